package main

import (
	"fmt"
	"unsafe"
)

//phd:count reads
var r = 2

var doubled = r * 2 // an initialiser is not a read

func get() int { return r } // → r r

func fail() int {
	panic(r) // → r
}

func check(n int) {
	if n == 2 {
		panic("two")
	}
}

func recovering(f func()) {
	defer func() { fmt.Println(recover()) }()
	f()
}

func reads() {
	_ = r*r + r // → r
	r = 2
	r += 0 // → r
	_ = unsafe.Sizeof(r)
	_ = struct{ r int }{r: 1}
	_ = map[int]int{r: 1} // → r
	table := [3]int{}
	table[r] = get() + get() // → r
	defer fmt.Println(r)     // → r
	_ = func() int { return r }
	recovering(func() { fail() })
	recovering(func() { check(r) }) // → r
	fmt.Println(table, doubled)
}

type stack[T any] struct{ items []T }

//phd:count calls stack.push
//phd:count calls first
func (s *stack[T]) push(items ...T) { // → calls calls calls
	n := len(items) //phd:trace // → n=2 n=1 n=0
	s.items = append(s.items, items[:n]...)
}

func first[T any](items []T) T { return items[0] } // → calls calls

//phd:count calls
func init() {} // → calls

//phd:count calls
//phd:trace depth
func rescue(depth int) { // → depth=1+calls
	fmt.Println("recovered", recover())
}

func calls() {
	var s stack[int]
	s.push([]int{1, 2}...)
	push := s.push
	push(3)
	interface{ push(...int) }(&s).push()
	f := first[string]
	fmt.Println(first(s.items), f([]string{"a"}))

	recovering(func() {
		n := 0 //phd:print
		defer recover() // recovers nothing
		panic(n)
	})
	defer rescue(1)
	panic("still recovered")
}
