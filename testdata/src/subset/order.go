package subset

var (
	ticks   uint8
	letters [2]byte
	cells   [2]int
)

// ticker returns a function that changes everything that the operands beside its call read.
func ticker(held *any) func() uint64 {
	return func() uint64 {
		ticks++
		letters[0]++
		if _, pointer := (*held).(*int); pointer {
			*held = &cells[1]
		} else {
			*held = int(ticks)
		}
		return 10
	}
}

func low(x any, _ uint64) uint64 { return uint64(x.(uint8)) }

func assertAs[T ~int](held *any) uint64 { return uint64((*held).(T)) + ticker(held)() }

// EagerOperands has the operands that gc evaluates before a later call, beside similar ones that it evaluates after.
func EagerOperands(a, b uint64) (h uint64) {
	var held any = int(a)
	tick := ticker(&held)
	cells = [2]int{1, 2}
	h = mix(h, uint64(held.(int))+tick())
	h = mix(h, assertAs[int](&held))
	held = &cells[0]
	h = mix(h, uint64(*held.(*int))+tick())

	p, _ := new(ticks), tick()
	h = mix(h, uint64(*p))
	s, _ := string(letters[:]), tick()
	h = mix(h, uint64(s[0]))

	row := func() [2]uint8 { return [2]uint8{uint8(tick()) + ticks, ticks} }
	h = mix(h, uint64(row()[uint8(tick())&ticks>>1&1]))

	h = mix(h, low(ticks, tick()))
	h = mix(h, low(ticks+uint8(b), tick()))
	same, _ := [2]byte{ticks, 1} == [2]byte{letters[0], 1}, tick()
	changed, _ := [1]byte{ticks} != [1]byte{uint8(tick()) + ticks - 10}, 0
	return h<<2 | bit(same)<<1 | bit(changed)
}
