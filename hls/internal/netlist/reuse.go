package netlist

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	v "github.com/phd-hls/phd/verilog"
)

// A local that a director can print has a register, to which each of its values is
// stored. In a core of one stage, later states can read a value back from there, and
// it then needs no register of its own:
//
//	state1  x = a + b; store local x
//	state2  y = x * 3                    reads local, and not a copy of x
//
// That is right if the value is the last thing stored on every path into the state.

// maxReuseSteps bounds the segments that one question about a register may visit.
// More would save a few more registers, in compile time that is no longer linear.
const maxReuseSteps = 256

// findHolders records for each value the locals that may hold it: those that it is
// stored to, and for a phi those of its arguments.
func (c *core) findHolders() {
	if len(c.stages) > 1 {
		return
	}
	add := func(value *ir.Value, m *ir.Memory) {
		if value.Op != ir.Const && !slices.Contains(c.holders[value], m) {
			c.holders[value] = append(c.holders[value], m)
		}
	}
	for op := range c.p.Func.Values() {
		if op.Op == ir.Store && op.Mem.VisibleScalarLocal() {
			add(unextended(op.Args[1]), op.Mem)
		}
	}
	for _, b := range c.p.Func.ReversePostorder() {
		for _, phi := range b.Phis() {
			for _, arg := range phi.Args {
				for _, m := range c.holders[unextended(arg)] {
					add(phi, m)
				}
			}
		}
	}
}

func unextended(value *ir.Value) *ir.Value {
	for value.Op == ir.ZExt || value.Op == ir.SExt {
		value = value.Args[0]
	}
	return value
}

// held returns the register of a local that holds a value as st begins, or nil.
func (c *core) held(value *ir.Value, st *sched.State) v.Expr {
	for _, m := range c.holders[value] {
		search := holdSearch{c.p.Schedule, m, map[holdQuestion]bool{}}
		if m.Width >= value.Width && search.before(st.Segments[0], value) {
			return v.Slice(c.scalar(m), 0, value.Width)
		}
	}
	return nil
}

// holdSearch walks the schedule backwards, to find what the low bits of a local hold.
type holdSearch struct {
	*sched.Schedule
	local *ir.Memory
	// asked holds the questions so far. One that comes up again, round a loop, counts as
	// true: if it is not, the search fails where it was first asked.
	asked map[holdQuestion]bool
}

type holdQuestion struct {
	seg   *sched.Segment
	value *ir.Value
}

// before reports whether the local holds value on every edge into seg.
func (s holdSearch) before(seg *sched.Segment, value *ir.Value) bool {
	if s.asked[holdQuestion{seg, value}] {
		return true
	}
	s.asked[holdQuestion{seg, value}] = true
	chosen := value.Op == ir.Phi && s.First(value.Block) == seg
	computed := !chosen && value.Op != ir.Const && seg.Head() && s.Home(value) == seg.State // any earlier store is of an earlier turn
	if computed || seg.State.ID == 0 && seg.Head() || len(s.asked) > maxReuseSteps {
		return false
	}
	return !slices.ContainsFunc(s.Into(seg), func(e sched.Edge) bool {
		if chosen {
			return !s.after(e.From, value.Args[e.Pred])
		}
		return !s.after(e.From, value)
	})
}

// after reports whether the local holds value once the effects of seg have taken place.
func (s holdSearch) after(seg *sched.Segment, value *ir.Value) bool {
	for _, effect := range slices.Backward(seg.Effects) {
		switch {
		case effect.Op == ir.Point && s.local.Settable:
			return false
		case effect.Op == ir.Store && effect.Mem == s.local:
			return len(effect.Args) == 2 && beginsWith(effect.Args[1], value)
		}
	}
	return s.before(seg, value)
}

// beginsWith reports whether the low bits of whole are part.
func beginsWith(whole, part *ir.Value) bool {
	if whole.Op == ir.Const && part.Op == ir.Const {
		return whole.Aux&ir.Mask(part.Width) == part.Aux
	}
	return whole == part || (whole.Op == ir.ZExt || whole.Op == ir.SExt) && beginsWith(whole.Args[0], part)
}
