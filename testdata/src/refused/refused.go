// Package refused has a top for each construct that is not synthesisable.
package refused

import (
	"crypto/sha256"
	"fmt"
	"sync"
	"unsafe"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/testdata/src/refused/helper"
)

var seen = map[int]bool{}

func remember(i int) {
	seen[i] = true // want `a map is not synthesisable; use an array, .*runtime/sume/table \(in Maps -> remember\)`
}

//phd:top
func Maps(i int) int {
	remember(i)
	return helper.Look(i) + len(seen) // want `a map .*\(in Maps -> helper.Look, at .*helper.go:7\)` `a map .*\(in Maps\)`
}

//phd:top
func Floats(i int) int {
	return int(float64(i) * 1.5) // want `floating point is not synthesisable; use scaled integers`
}

func even(n uint) bool { return n == 0 || odd(n-1) }

func odd(n uint) bool {
	return n != 0 && even(n-1) // want `recursion .* even is called while it runs.*\(in Recursion -> even -> odd\)`
}

//phd:top
func Recursion(n uint) bool { return even(n) }

//phd:top
func RecursiveClosure(n int) int {
	var sum func(int) int
	sum = func(n int) int {
		if n == 0 {
			return 0
		}
		return n + sum(n-1) // want `recursion is not synthesisable`
	}
	return sum(n)
}

var queue = make(chan int, 1)

//phd:top
func Concurrency(i int) int {
	go remember(i) // want `a goroutine is not synthesisable`
	queue <- i     // want `a channel is not synthesisable`
	return <-queue // want `a channel is not synthesisable`
}

var log []byte

//phd:top
func Growth(n int) int {
	log = append(log, byte(n)) // want `append may outgrow its slice`
	return len(make([]int, n)) // want `make with a capacity that is not constant`
}

type node struct{ next *node }

var head *node

//phd:top
func Escape(n int) bool {
	head = &node{head} // want `this value outlives the call in a package-level variable, which is heap allocation`
	return head.next == nil
}

//phd:top
func EscapeInLoop(n int) (sum int) {
	var last *int
	for i := range n { // want `this variable i is still in use`
		if last != nil {
			sum += *last
		}
		last = &i
	}
	return sum
}

//phd:top
func OldLoopVariable(n int) (sum int) {
	var kept [2]func() int
	for i := 0; i < 2; i++ { // want `this variable i is still in use`
		kept[i] = func() int { return i } // want `this closure is still in use`
	}
	return kept[n&1]()
}

var payload []byte

//phd:top
func OldFrame(f *sume.Frame) { // want `a pointer into this frame is still in use`
	copy(f.Data[:], payload)
	payload = f.Data[14:]
}

//phd:top
func ThisFrame(f *sume.Frame) {
	payload = f.Data[14:]
	copy(f.Data[:], payload)
}

type shape interface{ area() int }

type (
	square int
	line   int
)

func (s square) area() int { return int(s * s) }
func (line) area() int     { return 0 }

var preset shape = square(2)

//phd:top
func Dispatch(n int) int {
	var s shape = square(n)
	if n > 3 {
		s = line(n)
	}
	a := s.area()            // want `calling area through an interface is dynamic dispatch`
	return a + preset.area() // want `calling area through an interface is dynamic dispatch`
}

type pair struct{ at, code int }

var last any

//phd:top
func Boxing(n int) {
	last = pair{n, 1} // want `putting a refused.pair in an interface is heap allocation`
}

var text [8]byte

//phd:top
func Strings(n int) int {
	s := string(rune(n))                           // want `converting between runes and a string is heap allocation`
	return copy(text[:], "a"+"bc"[n:]) + int(s[0]) // want `joining strings is heap allocation`
}

var mu sync.Mutex

//phd:top
func Hosted(n int) uint8 {
	mu.Lock()                               // want `sync.Mutex.Lock needs Go's runtime`
	fmt.Println(n)                          // want `fmt.Println needs Go's runtime.*use //phd:trace`
	return *(*uint8)(unsafe.Pointer(&text)) // want `package unsafe is not synthesisable`
}

//phd:top
func Defers(n int) (failed bool) {
	defer func() { failed = recover() != nil }() // want `recover is not synthesisable`
	for range n {
		defer clear(text[:]) // want `defer in a loop`
	}
	return false
}

var huge [1 << 30]byte

//phd:top
func Huge(n int) byte {
	return huge[n] // want `huge is larger than the limit of 64 Mbit`
}

func scale(by int) func(int) int { return func(n int) int { return n * by } }

var (
	triple   = scale(3)
	handlers = []func(uint8) uint8{func(n uint8) uint8 {
		return uint8(float32(n) / 3) // want `floating point .*\(in Tables -> init.func2\)`
	}}
)

//phd:top
func Tables(n int) uint8 {
	return handlers[n](uint8(triple(n))) // want `hardware cannot use a closure`
}

var digest = sha256.Sum256([]byte("initialisation may use all of Go"))

//phd:top
func Accepted(n int) byte { return digest[n] }
