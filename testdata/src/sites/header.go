package main

import (
	"fmt"
	"slices"
)

//phd:trace
//phd:count reads
var h int

type point struct{ x, y int }

func sign(n int) int {
	if h = n; h < 0 { // → h=-1 h h=0 h h=1 h
		return -1
	}else if h++; (point{h, 0}) == (point{1, 0}) { // → h=1+h h h=2+h h
		return 0
	}else{
		return 1
	}
}

func headers() {
	fmt.Println(sign(-1), sign(0), sign(1))
	if v := 3; v > 0 { //phd:trace // → v=3
		v := "shadow"
		fmt.Println(v)
	}
	v := "outer"
	if fmt.Println(h); // → h
	// between the clauses
	h > 0 && // → h
		h < 5 /* last */ {
		fmt.Println(v)
	}
}

func forever() int {
	for h = 0; ; h++ { // → h=0 h=1+h
		if h == 1 { // → h h
			return 1
		}
	}
}

func loops() {
	for h = 0; h < 2; h++ { // → h=0 h h=1+h h h=2+h h
		continue
	}
outer:
	for i := 0; i < 3; i++ { //phd:trace // → i=0 i=1 i=2
		for j := 0; ; { //phd:trace // → j=0 j=0 j=0
			if j++; i < 2 { // → j=1 j=1 j=1
				continue outer
			}
			break outer
		}
	}
	for h > 0 { // → h h h
		h-- // → h=1+h h=0+h
	}
	for n := 0; // → n=0
	n < 1; // a comment
	n++ { // → n=1
		//phd:trace n

		n := "shadow"
		fmt.Println(n)
	}
	forever()

	more := flag(true) //phd:count reads
	for ; more; more = false { // → more more
	}

	again := true
both:
	for h = 0; h < 2; h++ { // → h=0 h h=0 h h=1+h h h=2+h h
		if again {
			again = false
			goto both
		}
		continue both
	}

	last := 0 //phd:print
	for last = 1; last < 5; last *= 2 {
	}
	//phd:break mirrored
	fmt.Println(last) // → mirrored(more=false,last=8)
}

//phd:trace found
func search() (found int) {
	for _, v := range slices.All([]int{4, 5, 6}) { //phd:trace // → v=4 v=5
		if v == 5 {
			return v // → found=5
		}
	}
	return -1
}

func ranges() {
	for h = range 2 { // → h=0 h=1
	}
	for i, c := range "aé" { //phd:trace c // → c=97 c=233
		fmt.Println(i, c)
	}
	for range h { // → h
	}
	var seen [2]int
	for seen[h] = range 2 { // → h h
	}
	for h = range []int{} {
	}
	fmt.Println(seen, search())
}

func classify(n int) string {
	h = n // → h=0 h=1 h=5
	switch {
	case h == 0: // → h h h
		fallthrough
	default:
		return "other"
	case n == 9, // → h h
		h == 1: // comment
		return "one"
	}
}

func switches() {
	fmt.Println(classify(0), classify(1), classify(5))
out:
	switch h = 2; h { // → h=2 h
	case 1, 2:
		h++ // → h=3+h
		fallthrough
	case 7:
		break out
	case h:
	}
	switch uint8(3) {
	case 1 << 2:
	case uint8(h): // → h
		fmt.Println("three")
	}
	switch h = 4; v := any(h).(type) { // → h=4 h
	case int: // → v=4
		//phd:trace v
		v++ // → v=5
		fmt.Println(v)
	case string:
	}
}

func selects() {
	c, none := make(chan int, 1), chan int(nil)
	c <- h // → h
	select {
	case h = <-c: // → h=4
	case none <- h: // → h
	}
	c <- 6
	select {
	case v, ok := <-c: //phd:trace // → v=6+ok=true
		fmt.Println(v, ok)
	default:
	}
	c <- 7
	var slots [5]int
	select {
	case slots[h] = <-c: // → h
	}
	c <- 8
	h = <-c // → h=8
}
