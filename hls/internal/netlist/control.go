package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// when returns the predicate of a segment: its state holds a frame, whose path goes through it.
func (c *core) when(seg *sched.Segment) v.Expr {
	switch {
	case seg.State.ID == 0:
		return c.admit
	case seg.Head():
		return c.occupies[c.p.Node(seg.State)]
	case c.predicates[seg] == nil:
		var edges []v.Expr
		for _, e := range c.p.Into(seg) {
			edges = append(edges, c.taken(e))
		}
		c.predicates[seg] = c.name("at_"+c.origin(seg.Block.Pos)+"_"+seg.Block.String(), v.Or(edges...))
	}
	return c.predicates[seg]
}

// sourceIn returns a value that is on offer under seg's predicate.
func (c *core) sourceIn(seg *sched.Segment, value v.Expr) source {
	return source{c.p.Node(seg.State), c.when(seg), value}
}

// taken is high when the path of the frame in e's state goes along e.
func (c *core) taken(e sched.Edge) v.Expr {
	from := e.From.Block
	if e.Pred < 0 || from.Kind != ir.If {
		return c.when(e.From)
	}
	test := c.read(from.Controls[0], c.p.Node(e.From.State))
	if from.Succs[0] != e.To.Block {
		test = v.Not(test)
	}
	return v.And(c.when(e.From), test)
}

// stepped is high when a frame will take a step, once its stage advances.
func (c *core) stepped(step stages.Step) v.Expr {
	if step.From.Kind == stages.Transit {
		return c.occupies[step.From]
	}
	return c.taken(step.Edge)
}

// buildPhis drives the registers of the phis at the head of a state.
func (c *core) buildPhis(st *sched.State) {
	head := st.Segments[0]
	if c.p.First(head.Block) != head || len(head.Block.Phis()) == 0 {
		return
	}
	var updates []v.Stmt
	for _, phi := range head.Block.Phis() {
		updates = append(updates, c.merge(c.wires[phi], c.p.Node(st), func(step stages.Step) v.Expr {
			if arg := phi.Args[step.Edge.Pred]; arg != phi {
				return c.read(arg, step.From)
			}
			return nil
		}))
	}
	c.Heading("Entering " + c.States[st.ID] + ".")
	c.Always(c.clk, updates...)
}
