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

// liveCalls returns the calling goroutine's innermost call, or nil.
//
//go:norace
func liveCalls() *Call {
	g := currentGoroutine()
	if g.innermost == &g.base {
		g.release()
		return nil
	}
	return g.innermost
}
