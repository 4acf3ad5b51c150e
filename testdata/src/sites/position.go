package main

import (
	"fmt"
	"path/filepath"
	"runtime"
)

//phd:count writes
var p int

func here() int {
	_, file, line, _ := runtime.Caller(1)
	fmt.Println(filepath.Base(file), line)
	return 0
}

func panicked(f func()) {
	defer func() {
		recover()
		pcs := make([]uintptr, 16)
		for frames, more := runtime.CallersFrames(pcs[:runtime.Callers(1, pcs)]), true; more; {
			var frame runtime.Frame
			frame, more = frames.Next()
			fmt.Println(filepath.Base(frame.File), frame.Line)
		}
	}()
	f()
}

//phd:trace n
func deferred() (n int) {
	defer here()
	return here() + // → n=0


		here()
}

func positions() {
	defer here()
	p = here() // → p=0



	if p == 1 { here() } else if p = 0; p == 0 { here() }; here() // → p=0
	fmt.Println(`raw
	//line kept.go:1
		string`, here(),


		here(), /* a
		b */ here())
	for p = here(); // → p=0
	p < 1+here();


	p += 1 + here() { // → p=1
		here()
	}
	func() {


		p = 0 // → p=0


	}()
	deferred()
	panicked(func() {
		var s []int
		p = 0 // → p=0
		p = append(s,


			1,


		)[p+1]
	})
	generated()


}
