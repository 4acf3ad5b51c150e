package main

import (
	"fmt"
	"strings"
)

func labels() {
	n := 0 //phd:print
	//phd:break above
again:
	//phd:extend below counters=1
	n++ // → above(n=0)+below(n=0)+extend above(n=1)+below(n=1)+extend
	if n < 2 {
		goto again
	}
	goto skip
skip:
	for i := 0; i < 1; i++ { //phd:trace // → i=0 i=1
		//phd:break inside
		inner := i //phd:print // → inside(n=2,i=0)
		_ = inner
		//phd:break last // → last(n=2,i=0,inner=0)
	}
	//phd:break once
loop:
	for range 2 { // → once(n=2)
		continue loop
	}
	switch n {
	case 2:
		n++
		//phd:break ends // → ends(n=3)
	case 3:
		//phd:break empty
	}
	if n > 0 { //phd:break opens
		goto end // → opens(n=3)
	}
end:
}

//phd:trace total
func positive(n int) (total int) {
	{
		total := n
		//phd:assert total > 0 && strings.HasPrefix("a // b", "a") // why
		//phd:assert !ready
		return total // → assert assert total=0 assert total=1
	}
}

func asserts() {
	fmt.Println(positive(0), positive(1), strings.ToUpper("x"))
	//phd:assert r != 2
	fmt.Println() // → assert
}

//phd:step
func steps() {
	const limit = 2
	var n int // → step
	for i := 0; i < limit; i++ { // → step
		n += i // → step step
	}
	//phd:break stepped
	switch n { // → stepped()+step
	case 1:
		fallthrough // → step
	default:
		{
			n++ // → step
		}
	}
	if n == 0 { // → step
	} else if n == 2 {
		return // → step
	}
}
