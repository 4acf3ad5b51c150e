package phd

import "github.com/phd-hls/phd/runtime/phd/layout"

// EnterDebug is [Enter] for a debug function, whose call passes the site exit as it returns.
//
//go:norace
func EnterDebug(function, exit int) *Call {
	c := Enter()
	if c != nil {
		c.function, c.exit = function, exit
	}
	return c
}

// Site converts a site's ID to uint16, the type of a layout.Statement variable, in code
// where that name may mean something else.
func Site(id uint16) uint16 { return id }

// Mirror is [Put] for a value of any type.
func Mirror[T any](c *Call, id int, v T) {
	if c != nil {
		mirror(c, id, v)
	}
}

//go:norace
func mirror[T any](c *Call, id int, v T) {
	l := c.declare(id)
	if l.addr == nil {
		l.variable = variableAt(new(T))
	}
	*(*T)(l.addr) = v
}

// Arrived records a copy of a frame top's frame.
func Arrived[Frame any](c *Call, id int, f *Frame) {
	if c != nil && f != nil {
		mirror(c, id, *f)
	}
}

// Keep returns an index, and saves it for [Wrote].
func Keep[T integer](saved *int, index T) T {
	*saved = int(index)
	return index
}

// Int converts an index for [Wrote], in code where the name int may mean something else.
func Int[T integer](index T) int { return int(index) }

// Each returns the value of a variable whose purpose is layout.Each. Only an armed site may call it.
func Each(id int) bool { return current.Load().program.globals[id].load() != 0 }

// Wrote records the index that a statement wrote, just before its site. It returns true.
func Wrote(c *Call, id, index int) bool {
	Put(c, id, index)
	return true
}

// Entry records where the next entry of a trace lies, given its first word. It returns true.
func Entry[T any](c *Call, id int, p *T) bool {
	Bind(c, id, p)
	return true
}

// word packs 64 bits of the entry that a Word variable belongs to.
func (p *program) word(id int) (word uint64) {
	of, first := p.layout.Vars[id].Of, id
	for before := p.layout.Vars[first-1]; before.Purpose == layout.Word && before.Of == of; before = p.layout.Vars[first-1] {
		first--
	}
	_, entry, _ := p.liveCalls().find(first)
	if entry.addr == nil {
		return 0
	}
	t, at := p.layout.Vars[of].Type.Entry(), -64*(id-first)
	for part, leaf := range t.Leaves() {
		for i := range leaf.Len {
			if bits := leaf.Type.Bits; at+bits > 0 && at < 64 {
				x := p.element(entry, &t, part, i, leaf.Len) << (64 - bits) >> (64 - bits)
				word |= x << max(at, 0) >> max(-at, 0)
			}
			at += leaf.Type.Bits
		}
	}
	return word
}

// outerLocal finds a local of a recursive function, in the call that has skip more calls of that function inside it.
//
//go:norace
func (c *Call) outerLocal(function, id, skip int) *local {
	for ; c != nil; c = c.outer {
		if c.function == function {
			if skip--; skip < 0 {
				return c.own(id)
			}
		}
	}
	return nil
}

// identify returns the goroutine of c, and the depth there of the innermost call of a debug function.
//
//go:norace
func (c *Call) identify(function int) (goroutine, depth uint64) {
	for ; c != nil; c = c.outer {
		if c.function == function && c.owner != nil {
			return uint64(c.owner.id), uint64(c.depth)
		}
	}
	return 0, 0
}
