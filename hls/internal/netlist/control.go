package netlist

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// segmentPredicate returns the predicate of a segment: its state holds a frame, whose path goes through it.
func (c *core) segmentPredicate(seg *sched.Segment) v.Expr {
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

// mayPass is high whenever seg's predicate is. It heeds only the branches whose conditions
// are in registers, so it is ready early in the cycle.
func (c *core) mayPass(seg *sched.Segment) v.Expr {
	node := c.p.Node(seg.State)
	may := v.Expr(c.occupies[node])
	for !seg.Head() && len(c.p.Into(seg)) == 1 {
		e := c.p.Into(seg)[0]
		if from := e.From.Block; from.Kind == ir.If && c.p.InRegisters(from.Controls[0], seg.State) {
			may = v.And(may, c.branchesAlong(e))
		}
		seg = e.From
	}
	return may
}

// sourceIn returns a value that is on offer under seg's predicate.
func (c *core) sourceIn(seg *sched.Segment, value v.Expr) source {
	return source{c.p.Node(seg.State), c.segmentPredicate(seg), value}
}

// taken is high when the path of the frame in e's state goes along e.
func (c *core) taken(e sched.Edge) v.Expr {
	if e.Pred < 0 || e.From.Block.Kind != ir.If {
		return c.segmentPredicate(e.From)
	}
	return v.And(c.segmentPredicate(e.From), c.branchesAlong(e))
}

// branchesAlong is high when the test before e has the outcome that leads along e.
func (c *core) branchesAlong(e sched.Edge) v.Expr {
	test := c.read(e.From.Block.Controls[0], c.p.Node(e.From.State))
	if e.From.Block.Succs[0] != e.To.Block {
		return v.Not(test)
	}
	return test
}

// takesStep is high when a frame will take a step, once its stage advances.
func (c *core) takesStep(step stages.Step) v.Expr {
	if step.From.Kind == stages.Transit {
		return c.occupies[step.From]
	}
	return c.taken(step.Edge)
}

// buildPhis drives the registers of the phis at the head of a state.
func (c *core) buildPhis(st *sched.State) {
	head := st.Segments[0]
	phis := slices.DeleteFunc(slices.Clone(head.Block.Phis()), func(phi *ir.Value) bool { return !c.phiRegisters[phi] })
	if c.p.First(head.Block) != head || len(phis) == 0 {
		return
	}
	var updates []v.Stmt
	for _, phi := range phis {
		updates = append(updates, c.loadOnEntry(c.wires[phi], c.p.Node(st), func(step stages.Step) v.Expr {
			if arg := phi.Args[step.Edge.Pred]; arg != phi {
				return c.read(arg, step.From)
			}
			return nil
		}))
	}
	c.Heading("Entering " + c.States[st.ID] + ".")
	c.Always(c.clk, updates...)
}
