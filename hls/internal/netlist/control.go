package netlist

import (
	"fmt"
	"maps"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// leaves is high in a cycle whose work counts: for idle, one with a call.
func (c *core) leaves(st *sched.State) v.Expr {
	if st.ID == 0 {
		return v.And(c.states[0], c.start)
	}
	return c.states[st.ID]
}

// when returns the predicate of a segment.
func (c *core) when(seg *sched.Segment) v.Expr {
	if seg.Head() {
		return c.leaves(seg.State)
	}
	if c.active[seg] == nil {
		c.active[seg] = c.name("in_"+seg.Block.String(), c.entered(seg))
	}
	return c.active[seg]
}

// entered is high when any edge into seg is taken.
func (c *core) entered(seg *sched.Segment) v.Expr {
	var edges []v.Expr
	for _, e := range c.s.Into(seg) {
		edges = append(edges, c.taken(e))
	}
	return v.Or(edges...)
}

func (c *core) taken(e sched.Edge) v.Expr {
	from := e.From.Block
	if e.Pred < 0 || from.Kind != ir.If {
		return c.when(e.From)
	}
	test := c.read(from.Controls[0], e.From.State.Depth())
	if from.Succs[0] != e.To.Block {
		test = v.Not(test)
	}
	return v.And(c.when(e.From), test)
}

// buildPhis adds the registers of the phis at the head of a state.
func (c *core) buildPhis(st *sched.State) {
	head := st.Segments[0]
	if c.s.First(head.Block) != head {
		return
	}
	var updates []v.Stmt
	for _, phi := range head.Block.Phis() {
		var moves []source
		for _, e := range c.s.Into(head) {
			if arg := phi.Args[e.Pred]; arg != phi {
				moves = append(moves, source{e.From.State, c.taken(e), c.read(arg, e.From.State.Depth())})
			}
		}
		updates = append(updates, v.If(v.And(c.advance, anyOf(moves)), v.Update(c.wires[phi], c.choose(phi.Width, moves))))
	}
	if len(updates) > 0 {
		c.Heading("Entering " + st.Name() + ", at " + c.Where(head.Block.Phis()[0].Pos) + ".")
		c.Always(c.clk, updates...)
	}
}

// buildControl adds the state register, and the ports that begin and end a call.
func (c *core) buildControl(stalled v.Expr) {
	c.Heading("The state machine. A fault takes a state of its own, one for each line and cause.")
	var returns []*sched.Segment
	var returning []v.Expr
	faults := map[uint64][]v.Expr{}
	for _, st := range c.s.States {
		for _, seg := range st.Segments {
			switch {
			case seg.Next != nil:
			case seg.Block.Kind == ir.Return:
				returns, returning = append(returns, seg), append(returning, c.when(seg))
			case seg.Block.Kind == ir.Fault:
				fault := layout.Fault{Pos: c.faultPos(seg.Block.Pos)}
				if seg.Block.Pos != nil {
					fault.Cause = layout.Cause(seg.Block.Pos.Cause)
				}
				pos := fault.Pack()
				faults[pos] = append(faults[pos], c.when(seg))
			}
		}
	}

	var reset, step []v.Stmt
	next := func(state *v.Signal, initially, then v.Expr) {
		reset, step = append(reset, v.Update(state, initially)), append(step, v.Update(state, then))
	}
	for _, st := range c.s.States[1:] {
		next(c.states[st.ID], v.False, c.entered(st.Segments[0]))
	}
	var faulting []v.Expr
	var positions []v.Option
	for _, pos := range slices.Sorted(maps.Keys(faults)) {
		at := layout.Unpack(uint32(pos))
		state := c.Reg(fmt.Sprint("fault_line", at.Line), 1)
		state.Comment = fmt.Sprint(c.Layout.Files[at.File], ":", at.Line)
		next(state, v.False, v.Or(faults[pos]...))
		faulting, positions = append(faulting, state), append(positions, v.Option{When: state, Value: v.Lit(layout.FaultBits, pos)})
	}
	fault := c.name("faulting", v.Or(faulting...))
	ending := c.name("ending", v.Or(append(returning, fault)...))
	idle := c.states[0]
	next(idle, v.True, v.Or(ending, v.And(idle, v.Not(c.start))))
	c.Always(c.clk, v.IfElse(v.Not(c.rstN), reset, []v.Stmt{v.If(c.advance, step...)}))

	restoring := c.restore.finish(c)
	c.Assign(c.advance, v.And(v.Not(c.direct.hold), v.Not(stalled), v.Not(restoring)))
	c.Assign(c.Port("ready"), v.And(idle, c.advance))
	c.Assign(c.Port("done"), v.And(ending, c.advance))
	c.Assign(c.Port("fault"), v.And(fault, c.advance))
	c.Assign(c.Port("fault_pos"), v.OneHot(layout.FaultBits, positions...))
	for i, width := range c.s.Func.Results {
		var results []source
		for _, seg := range returns {
			results = append(results, source{seg.State, c.when(seg), c.read(seg.Block.Controls[i], seg.State.Depth())})
		}
		c.Assign(c.Port(fmt.Sprint("ret", i)), c.choose(width, results))
	}
	if c.Directed {
		c.Assign(c.Port("busy"), v.Not(idle))
		c.Assign(c.Port("restoring"), restoring)
	}
}

// faultPos returns the innermost of a position's calls that is in the user's source.
func (c *core) faultPos(pos *ir.Pos) layout.Pos {
	if calls := c.calls(pos); len(calls) > 0 {
		return calls[0]
	}
	return c.Top
}

// calls returns those of pos and its callers that are in the user's source.
func (c *core) calls(pos *ir.Pos) []layout.Pos {
	var calls []layout.Pos
	for ; pos != nil; pos = pos.Caller {
		if at, ok := c.Locate(pos); ok {
			calls = append(calls, at)
		}
	}
	return calls
}
