package opt

import (
	"maps"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// funnel leads the edges that leave an outermost loop, and those that bypass it, through
// one block, which then branches to where each was going. In a pipeline every input spends
// a cycle at the end of the loop's stage, whether it has been round the loop or not. The
// funnel does useful work in that cycle, and predicate can make one region of what follows.
//
//	  a ──────┐             a ────┐
//	  loop    │             loop  │
//	 /    \   │     =>       \ \  │
//	x      y  │              funnel
//	 \    /   │             /  |   \
//	   z ◀────┘            x   y    z
//
// An edge is left alone if it leads to no further access or loop. So is one that bypasses
// this loop and also a later loop or a write to a variable, which it would then have to wait for.
func funnel(f *ir.Func) {
	dropUnreachable(f)
	job := f.JobBlocks()
	loops := slices.DeleteFunc(ir.Loops(f).Loops, func(l *ir.Loop) bool { return l.Parent != nil || job[l.Header] })
	for _, l := range loops[:min(len(loops), maxFunnels)] {
		if c := cutAfter(l, loops); c.needsFunnel() {
			c.passValues(f)
			c.gather(f)
			dropUnreachable(f)
			restoreSSA(f)
		}
	}
}

const (
	// maxFunnels is the most loops that get a funnel. Each costs a pass over the function, and
	// a pipeline has too few stages to gain from many more.
	maxFunnels = 32
	// maxFunnelEdges is the most edges into a funnel. More would make its phis slow
	// multiplexers.
	maxFunnelEdges = 12
)

type edge struct{ from, to *ir.Block }

// loopCut divides a function into the blocks that can follow a loop, and the rest.
type loopCut struct {
	after    []*ir.Block
	edges    []edge // into those blocks
	gathered []edge // those that lead to further work
}

func cutAfter(l *ir.Loop, loops []*ir.Loop) *loopCut {
	c := &loopCut{after: slices.Collect(ir.Reach(l.Blocks, ir.Succs))[len(l.Blocks):]}
	follows := setOf(c.after)
	var withWork, beyond []*ir.Block // beyond holds the blocks just past a later loop or write
	inLoop := map[*ir.Block]bool{}
	for _, other := range loops {
		if follows[other.Header] {
			own := setOf(other.Blocks)
			maps.Copy(inLoop, own)
			withWork = append(withWork, other.Header)
			for _, b := range other.Blocks {
				beyond = append(beyond, slices.DeleteFunc(slices.Clone(b.Succs), func(next *ir.Block) bool { return own[next] })...)
			}
		}
	}
	for _, b := range c.after {
		if slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Mem != nil || v.Op == ir.Point }) {
			withWork = append(withWork, b)
		}
		if !inLoop[b] && writesGlobal(b) {
			beyond = append(beyond, b.Succs...)
		}
	}
	pastObstacle := setOf(slices.Collect(ir.Reach(beyond, ir.Succs)))
	leadsToWork := setOf(slices.Collect(ir.Reach(withWork, ir.Preds)))
	for _, b := range c.after {
		for _, from := range b.Preds {
			if follows[from] {
				continue
			}
			if c.edges = append(c.edges, edge{from, b}); leadsToWork[b] && (!pastObstacle[b] || slices.Contains(l.Blocks, from)) {
				c.gathered = append(c.gathered, edge{from, b})
			}
		}
	}
	return c
}

func (c *loopCut) needsFunnel() bool {
	return len(c.gathered) <= maxFunnelEdges && slices.ContainsFunc(c.gathered, func(e edge) bool { return e.to != c.gathered[0].to })
}

// passValues finds the values that are used after the cut but defined before only some of
// its edges. Their definitions will no longer dominate their uses, so each edge stores
// them in variables. An edge on which a value is not defined stores zero.
func (c *loopCut) passValues(f *ir.Func) {
	dom, common := ir.Dominators(f), c.edges[0].from
	for _, e := range c.edges {
		common = dom.Common(common, e.from)
	}
	var sources []*ir.Block
	for _, e := range c.edges {
		sources = append(sources, e.from)
	}
	before := slices.Collect(ir.Between(common, sources))
	d := newDemoter(f, [][]*ir.Block{before})
	for _, b := range c.after {
		d.reload(b)
	}
	var passed []*ir.Value
	for _, b := range before {
		passed = append(passed, slices.DeleteFunc(slices.Clone(b.Values), func(v *ir.Value) bool { return d.slotOf(v) == nil })...)
	}
	for _, e := range c.edges {
		for _, v := range passed {
			b, x := &ir.Builder{Block: e.from, Pos: v.Pos}, v
			if !dom.Dominates(v.Block, e.from) {
				x = b.Const(v.Width, 0)
			}
			b.Store(d.slotOf(v), d.zero, x)
		}
	}
}

// gather builds the funnel. A variable for each target says whether control is to go
// there, and others hold the arguments of its phis.
func (c *loopCut) gather(f *ir.Func) {
	zero, pos := constant(f, 1, 0), c.gathered[0].to.Pos
	variable := func(name string, width int) *ir.Memory {
		return f.AddMemory(&ir.Memory{Name: name, Width: width, Len: 1})
	}
	head := f.NewBlock(ir.Jump, pos)
	var targets []*ir.Block
	var edgeBuilders []*ir.Builder // one on each edge
	for _, e := range c.gathered {
		if !slices.Contains(targets, e.to) {
			targets = append(targets, e.to)
		}
		via := f.NewBlock(ir.Jump, e.from.Pos)
		e.from.Succs[slices.Index(e.from.Succs, e.to)], e.to.Preds[slices.Index(e.to.Preds, e.from)] = via, via
		via.Preds, via.Succs = []*ir.Block{e.from}, []*ir.Block{e.to}
		edgeBuilders = append(edgeBuilders, &ir.Builder{Block: via, Pos: via.Pos})
	}

	b := &ir.Builder{Block: head, Pos: pos}
	for n, to := range targets {
		isTarget, arm := variable("", 1), &ir.Builder{Block: f.NewBlock(ir.Jump, to.Pos), Pos: to.Pos}
		var variables []*ir.Memory
		var args []*ir.Value
		for i, phi := range to.Phis() {
			variables = append(variables, variable(phi.Name, phi.Width))
			args = append(args, arm.Load(variables[i], zero))
		}
		for i, via := range edgeBuilders {
			if via.Store(isTarget, zero, via.Bool(c.gathered[i].to == to)); c.gathered[i].to == to {
				for k, arg := range phiArgs(to, via.Block) {
					via.Store(variables[k], zero, arg)
				}
				redirect(via.Block, to, head, nil)
			}
		}
		arm.Block.Succs = []*ir.Block{to}
		addPred(to, arm.Block, args)
		if n == len(targets)-1 {
			b.Jump(arm.Block)
			return
		}
		next := f.NewBlock(ir.Jump, pos)
		b.Branch(b.Load(isTarget, zero), arm.Block, next)
		b.Block = next
	}
}

func setOf(blocks []*ir.Block) map[*ir.Block]bool {
	set := make(map[*ir.Block]bool, len(blocks))
	for _, b := range blocks {
		set[b] = true
	}
	return set
}
