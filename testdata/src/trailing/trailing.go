package trailing

func f(n int) {
	n++ //phd:break L // want `give it a line of its own`
}
