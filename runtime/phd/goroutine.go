package phd

// goroutine is one goroutine's stack of calls.
type goroutine struct {
	id        uintptr
	next      *goroutine // in its hash bucket
	base      Call       // stands below the outermost call
	innermost *Call
}

//go:norace
func newGoroutine(id uintptr) *goroutine {
	g := &goroutine{id: id}
	g.innermost = &g.base
	return g
}
