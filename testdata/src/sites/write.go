package main

import "fmt"

//phd:trace
var a, b = 7, pair() // an initialiser is not a write

func pair() int {
	a = 8 // → a=8
	return 9
}

func two() (int, int) { return 3, 4 }

type flag bool

var ready flag //phd:trace

func assignments() {
	a = 1       // → a=1
	a = 1       // → a=1
	a++         // → a=2
	(a) <<= 2   // → a=8
	a, b = b, a // → a=9+b=8
	a, b = two() // → a=3+b=4
	a, a = 5, 6 // → a=6
	_, ready = map[int]int{1: 1}[1] // → ready=true
	b = 1 + // → b=3
		2
	a = 1; a = 2 // → a=1 a=2
	{
		a := 10
		a++
	}
	fmt.Println(a, b, ready)
}

type inner struct{ depth int8 }

type totals struct {
	inner
	hits, misses uint32
	next         *totals
}

func (t totals) sum() uint32 { return t.hits + t.misses }

//phd:trace stats.hits
//phd:count reads stats.hits
//phd:trace stats.depth
var stats totals

func fields() {
	stats.hits++ // → stats.hits=1+stats.hits
	stats.misses++
	p := &stats.misses
	*p = 4
	stats.inner = inner{-1}     // → stats.depth=-1
	stats.inner.depth--         // → stats.depth=-2
	stats = totals{hits: 5}     // → stats.hits=5+stats.depth=0
	stats.next = &totals{}
	stats.next.hits = 9
	fmt.Println(stats.sum()) // → stats.hits
	copied := stats          // → stats.hits

	local := copied //phd:trace local.hits // → local.hits=5
	local.misses++
	local.hits++ // → local.hits=6
}

//phd:trace n
func parameter(n int, _ string, more ...int) { // → n=1
	n += len(more) // → n=3
}

type count int

//phd:trace c
func (c count) next() count { // → c=4
	c++ // → c=5
	return c
}

func declarations() {
	//phd:trace
	var x int // → x=0
	//phd:trace y
	y := 2 // → y=2
	y, z := 3, 4 // → y=3
	var ( // → second=4
		first  = z
		second = first //phd:trace
	)
	_ = second
	fmt.Println(x, y)
	parameter(1, "", []int{1, 2}...)
	count(4).next()
	for range 2 {
		var x uint8 //phd:trace // → x_2=0 x_2=0
		x--         // → x_2=255 x_2=255
	}
}

//phd:trace r
func named(n int) (r int, _ error) {
	if n == 0 {
		return
	}
	if r := n; r > 1 {
		return r, nil // → r=2
	}
	defer func() { r++ }() // → r=2
	return n, // → r=1
		fmt.Errorf("one")
}

//phd:trace x
//phd:trace y
func swapped() (x, y int) {
	x, y = 1, 2 // → x=1+y=2
	return y, x // → x=2+y=1
}

//phd:trace y
func forwarded() (_, y int) { return two() } // → y=4

//phd:watch r
//phd:set r
func overridden() (r int) {
	return 1 // → r=1
}

func results() {
	fmt.Println(named(0))
	fmt.Println(named(1))
	fmt.Println(named(2))
	fmt.Println(swapped())
	fmt.Println(forwarded())
	a = overridden() // → a=100
}

func counter() func() int {
	n := 0 //phd:trace // → n=0
	return func() int {
		n++ // → n=1 n=2
		return n
	}
}

//phd:trace n
func factorial(n int) int { // → n=2 n=1 n=0
	if n == 0 {
		return 1
	}
	product := n * factorial(n-1)
	//phd:break unwound
	return product // → unwound(n=1) unwound(n=2)
}

var initialised = func() int {
	v := 5 //phd:trace // → v=5
	return v
}()

func closures() {
	next := counter()
	fmt.Println(next(), next(), factorial(2), initialised)

	var later []func()
	for i := 0; i < 2; i++ { //phd:trace // → i=0 i=1 i=2
		later = append(later, func() {
			i += 10 // → i=10 i=11
			fmt.Println(i)
		})
	}
	for _, f := range later {
		f()
	}

	shown := 1 //phd:print
	p := &shown
	*p = 2
	var table [1]uint8 //phd:print
	copy(table[:], "\x07")
	//phd:break aliased
	fmt.Println(shown) // → aliased(shown=2,table=[7])
}
