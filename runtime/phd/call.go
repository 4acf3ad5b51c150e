package phd

import (
	"sync/atomic"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// tracking is set once a controller runs, and locals are worth recording.
var tracking atomic.Bool

// Call holds the directed locals of one live call. The calls of a goroutine
// form a stack whose entries are reused, so that entering allocates nothing.
//
// The runtime hands a finished goroutine's identity, and so its stack of calls,
// to a new one by a path that the race detector does not see. Hence go:norace.
type Call struct {
	owner        *goroutine
	outer, inner *Call
	locals       []local
	targets      []extent // the memory that the statement in progress assigns
	depth        int
	// A debug function's ID, and its exit site. They are layout.None in any other.
	function, exit int
}

// local is a variable's address or, if that is nil, a copy of its value.
type local struct {
	id    int
	value uint64
	variable
}

// Enter begins a call. It returns nil when no controller runs.
func Enter() *Call {
	if !tracking.Load() {
		return nil
	}
	return enter()
}

//go:norace
func enter() *Call {
	g := currentGoroutine()
	outer := g.innermost
	if outer.inner == nil {
		outer.inner = &Call{owner: g, outer: outer, depth: outer.depth + 1}
	}
	outer.inner.function, outer.inner.exit = layout.None, layout.None
	g.innermost = outer.inner
	return outer.inner
}

// Leave ends the call. It must be deferred.
//
//go:norace
func (c *Call) Leave() {
	if returning := c.exit != layout.None && Armed(c.exit); returning || catching() {
		switch by := unwinding(); {
		case by == panicking && catching():
			value := recover()
			catch(value)
			c.end()
			rethrow(value)
		case returning && by != panicking && by != "runtime.Goexit":
			Pass(c.exit)
		}
	}
	c.end()
}

//go:norace
func (c *Call) end() {
	for i := range c.locals {
		c.locals[i].addr = nil // the variable may now be collected
	}
	c.locals, c.targets = c.locals[:0], c.targets[:0]
	c.owner.innermost = c.outer
	if c.outer == &c.owner.base {
		c.owner.release()
	}
}

type integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~uintptr
}

// Put records the value of a local, which can thus stay in a register.
func Put[T integer](c *Call, id int, v T) {
	if c != nil {
		c.put(id, uint64(v))
	}
}

// PutBool is [Put] for booleans.
func PutBool[T ~bool](c *Call, id int, v T) {
	if c != nil {
		c.put(id, bit(bool(v)))
	}
}

// Bind records where a local is.
func Bind[T any](c *Call, id int, p *T) {
	if c != nil {
		c.bind(id, variableAt(p))
	}
}

//go:norace
func (c *Call) put(id int, v uint64) { c.declare(id).value = v }

//go:norace
func (c *Call) bind(id int, v variable) { c.declare(id).variable = v }

//go:norace
func (c *Call) declare(id int) *local {
	if l := c.own(id); l != nil {
		return l
	}
	if len(c.locals) == cap(c.locals) {
		// The slice is grown by hand, since the race detector would see append's copy despite go:norace.
		grown := make([]local, len(c.locals), 2*len(c.locals)+4)
		for i, l := range c.locals {
			grown[i] = local{l.id, l.value, l.variable}
		}
		c.locals = grown
	}
	c.locals = append(c.locals, local{id: id})
	return &c.locals[len(c.locals)-1]
}

//go:norace
func (c *Call) own(id int) *local {
	for i := range c.locals {
		if c.locals[i].id == id {
			return &c.locals[i]
		}
	}
	return nil
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}

// find returns the value and the address of a local, from the innermost call that has recorded it.
//
//go:norace
func (c *Call) find(id int) (value uint64, v variable, ok bool) {
	for ; c != nil; c = c.outer {
		if l := c.own(id); l != nil {
			return l.value, l.variable, true
		}
	}
	return 0, variable{}, false
}
