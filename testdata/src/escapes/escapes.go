package escapes

import "unsafe"

type counter int

func (c *counter) add() { *c++ }

func (c counter) get() int { return int(c) }

type totals struct {
	counter
	hits, misses int
	buf          [4]byte
}

func (t *totals) reset() {}

//phd:watch
var watched counter

//phd:trace stats.hits
//phd:count reads stats.counter
//phd:print stats.buf
var stats totals

//phd:set
var shown counter

var early = &watched // want `&watched takes the address of watched, which is watched, traced or counted`

//go:linkname linked other.linked // want `//go:linkname takes the address of linked`
var linked int //phd:watch

func f() {
	_ = &(watched)  // want `takes the address of watched`
	watched.add()   // want `the pointer method watched.add takes the address of watched`
	_ = watched.add // want `the pointer method`
	watched.get()
	_ = unsafe.Slice(&watched, 1) // want `takes the address of watched`
	_ = unsafe.Sizeof(&watched)

	_ = &stats      // want `&stats takes the address of stats.hits`
	_ = &stats.hits // want `takes the address of stats.hits`
	stats.reset()   // want `takes the address of stats.hits`
	stats.add()     // want `takes the address of stats.counter`
	_, _ = &stats.misses, stats.buf[:]

	_ = &shown
	shown.add()

	local := 0 //phd:count writes
	func() {
		_ = &local // want `takes the address of local`
	}()
	//phd:assert &local != nil // want `takes the address of local`
	local++
}
