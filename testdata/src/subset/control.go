package subset

import (
	"fmt"
	"iter"
)

// Switches falls through, breaks and continues.
func Switches(a, b uint64) (h uint64) {
rows:
	for i := range uint8(a % 7) {
		for j := 0; ; j++ {
			switch k := (b>>j + uint64(i)) % 8; k {
			case 0, 1:
				h += 3
				fallthrough
			default:
				h ^= k << j
			case 5:
				continue rows
			case 6:
				if j > 2 {
					break rows
				}
			}
			if j == 5 {
				break
			}
		}
	}
	return h
}

func enterLoop(n uint8, late bool) (h uint64) {
	if late {
		goto second
	}
first:
	h = h*2 + 1
second:
	h += uint64(n)
	if n /= 3; n > 0 {
		goto first
	}
	return h
}

// Gotos enters a loop in two places.
func Gotos(a, b uint64) uint64 {
	return enterLoop(uint8(a), b&1 == 0) + enterLoop(uint8(b), true)<<16 + enterLoop(uint8(b), false)<<32
}

// Ranges ranges over everything that it can.
func Ranges(a, b uint64) (h uint64) {
	words := [...]int16{int16(a), 2, int16(b), -4}
	for i, w := range words {
		words[3-i]++
		h = mix(h, uint64(w))
	}
	for i, w := range &words {
		words[3-i]--
		h = mix(h, uint64(w))
	}
	for _, w := range words[a%4:] {
		h = mix(h, uint64(w))
	}
	for i, r := range "aé\xff世\xf0\x9f\x98\x80\xed\xa0\x80z"[b%9:] {
		h = mix(h, uint64(i)<<32|uint64(r))
	}
	for i := range "héé"[a%3:] {
		h += uint64(i)
	}
	return h
}

var (
	pc    uint8
	stack [4]uint8
)

func fetch() uint8 {
	pc++
	stack[pc%4] += pc
	return pc * 3
}

func both() (uint8, uint8) { return pc, fetch() }

func minus(x, y uint8) uint8 { return x - y }

// EvaluationOrder depends on the order that the gc compiler chooses where Go leaves it open.
func EvaluationOrder(a, b uint64) uint64 {
	pc = pc + fetch()
	stack[pc%4] = fetch()
	x, y := both()
	pair := [2]uint8{pc, fetch()}
	h := uint64(minus(pc, fetch()) + minus(pc, 1) + fetch())
	h = mix(h, uint64(pc)+bit(a&1 == 0 && fetch() > pc))
	h = mix(h, uint64(stack[b%5]+fetch()))
	return mix(h, uint64(x)<<24|uint64(y)<<16|uint64(pair[0])<<8|uint64(pair[1]))
}

type ring[T ~uint8 | ~int32] struct {
	items [4]T
	next  int
}

func (r *ring[T]) push(x T) (old T) {
	old, r.items[r.next] = r.items[r.next], x
	r.next = (r.next + 1) % len(r.items)
	return old
}

var (
	byteRing ring[uint8]
	wordRing ring[int32]
)

// Generics instantiates one type twice.
func Generics(a, b uint64) uint64 {
	return uint64(byteRing.push(uint8(a))) ^ uint64(min(wordRing.push(int32(b)), max(7, int32(a), -3)))
}

func counter(step uint64) func() uint64 {
	var n uint64
	return func() uint64 {
		n += step
		return n
	}
}

func twice(f func(uint64) uint64, x uint64) uint64 { return f(f(x)) }

type adder uint64

func (k adder) add(x uint64) uint64 { return x + uint64(k) }

// Closures captures variables, and chooses among functions.
func Closures(a, b uint64) uint64 {
	up, down := counter(a), counter(-b)
	up()
	step := adder(b).add
	switch a % 4 {
	case 0:
		step = func(x uint64) uint64 { return twice(adder(1).add, x) + down() }
	case 1:
		step = nil
	}
	return twice(step, up()) ^ down()
}

func setBits(x uint8) iter.Seq[int] {
	return func(yield func(int) bool) {
		for i := range 8 {
			if x>>i&1 != 0 && !yield(i) {
				return
			}
		}
	}
}

// Iterators ranges over functions.
func Iterators(a, b uint64) (h uint64) {
outer:
	for i := range setBits(uint8(a)) {
		for j := range setBits(uint8(b)) {
			if i+j == 11 {
				return ^h
			}
			if j > i {
				continue outer
			}
			h = mix(h, uint64(8*i+j))
		}
	}
	return h
}

func bump(p *uint64, by uint64) { *p += by }

// LoopVariables captures a per-iteration variable, and takes its address.
func LoopVariables(a, b uint64) (h uint64) {
	for i, k := uint64(0), b; i < a%16; i++ {
		func() { h = mix(h, i+k) }()
		bump(&i, k&1)
		k >>= 1
	}
	return h
}

var cleanups uint64

func guarded(a, b uint64) (h uint64) {
	defer bump(&cleanups, a&0xff)
	if a&1 == 0 {
		defer func() { h += 100 / (b & 3) }()
	}
	a++
	defer func() { h *= 2 }()
	return 1000 / (a & 6)
}

// Defers runs deferred calls on return and on panic.
func Defers(a, b uint64) uint64 {
	defer func() { cleanups ^= 1 << 20 }()
	return guarded(a, b) + cleanups<<16
}

const verbose = false

var level = 1

func traced(x uint64, log bool) uint64 {
	if log || verbose || level > 1 {
		fmt.Println(map[uint64]float64{x: 0.5})
	}
	return x + 1
}

// DeadCode holds what is not synthesisable where it cannot run, or does not matter.
func DeadCode(a, b uint64) uint64 {
	options := struct {
		log  bool
		rate float64
	}{rate: 0.5}
	if b%5 == 0 {
		panic(fmt.Sprintf("%d is a multiple of %s", b, "five"))
	}
	return traced(a, false) + traced(b, options.log)
}

func churn(state *[4]uint16, x uint16) (uint16, bool) {
	for i := range state {
		state[i] += x ^ state[(i+1)%4]>>3
		state[(i+2)%4] ^= state[i]<<5 | state[(i+3)%4]>>11
		x += state[i]&state[(i+1)%4] | ^state[i]&state[(i+2)%4]
		state[(i+3)%4] -= x>>1 + state[x%4] + state[x>>2%4]
		state[x>>4%4] += state[x>>6%4] ^ state[x>>8%4] ^ state[x>>10%4]
		if x%64 == 0 {
			return state[x>>6%5], false
		}
	}
	return x, true
}

func churnMore(p, q *[4]uint16, x uint16) uint16 {
	y, _ := churn(p, x)
	z, ok := churn(q, y)
	if ok {
		z, _ = churn(p, z+x)
	}
	w, _ := churn(q, z)
	return w + y
}

// SharedBodies calls a large function from many places.
func SharedBodies(a, b uint64) uint64 {
	p, q := [4]uint16{uint16(a), 1}, [4]uint16{2, uint16(b)}
	x := churnMore(&p, &q, 1)
	y := churnMore(&q, &p, x)
	for range a % 3 {
		y += churnMore(&p, &p, y) - churnMore(&q, &q, x)
	}
	return uint64(x)<<48 | uint64(y)<<32 | uint64(churnMore(&p, &q, x+y))<<16 | uint64(p[0]^q[3])
}
