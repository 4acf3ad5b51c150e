package frame

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// countedLoop is a loop with a single path through it, whose exits all test counters. Its
// trip count is then a formula in the values with which it is entered. A turn is one iteration.
type countedLoop struct {
	*ir.Loop
	known  *bounds.Result
	loops  *ir.Forest
	steps  map[*ir.Value]int64 // of the header's phis that count
	others []*ir.Value         // the header's other phis
	exits  []exit
	// pointers holds the counters that each turn truncates before it adds to them, as
	// b = b[2:] does. The key is the truncated value. Such a phi counts only while the
	// truncation changes nothing, which the user of the loop must prove.
	pointers map[*ir.Value]*ir.Value
	// entered maps each phi of the header to its value in the first turn.
	entered map[*ir.Value]*ir.Value
}

// exit is a branch that stays in the loop while margin is positive.
type exit struct {
	block  *ir.Block
	margin bounds.Linear
	step   int64 // what a turn adds to margin
}

// asCountedLoop returns l as a countedLoop, or nil.
func asCountedLoop(l *ir.Loop, loops *ir.Forest, known *bounds.Result) *countedLoop {
	for i, b := range l.Blocks[1:] {
		if len(b.Preds) != 1 || b.Preds[0] != l.Blocks[i] || slices.Contains(l.Blocks[i].Succs, l.Header) {
			return nil
		}
	}
	c := &countedLoop{Loop: l, known: known, loops: loops, steps: map[*ir.Value]int64{}, pointers: map[*ir.Value]*ir.Value{}}
	for _, phi := range l.Header.Phis() {
		next := known.Linear(c.next(phi))
		switch from := next.Terms[0].Value; {
		case next.Terms == bounds.Terms{{Value: phi, Factor: 1}}:
			c.steps[phi] = next.Offset
		case next.Terms == bounds.Terms{{Value: from, Factor: 1}} && next.Offset > 0 && c.isTruncationOf(from, phi):
			c.steps[phi], c.pointers[from] = next.Offset, phi
		default:
			c.others = append(c.others, phi)
		}
	}
	for _, b := range l.Blocks {
		if b.Kind != ir.If {
			continue
		}
		margin, ok := c.margin(b.Controls[0], c.contains(b.Succs[0]))
		step, linear := c.step(margin)
		if !ok || !linear || step < 0 && bits.OnesCount64(uint64(-step)) != 1 {
			return nil
		}
		c.exits = append(c.exits, exit{b, margin, step})
	}
	if !slices.ContainsFunc(c.exits, func(e exit) bool { return e.step < 0 }) {
		return nil
	}
	return c
}

// isTruncationOf reports whether low is phi's low bits, enough of them to address a frame
// and to hold phi's first value.
func (c *countedLoop) isTruncationOf(low, phi *ir.Value) bool {
	if low.Op != ir.Extract || low.Aux != 0 || low.Args[0] != phi || low.Width < ir.FrameBits {
		return false
	}
	for edge, pred := range c.Header.Preds {
		if pred != c.latch() && c.known.Arg(phi, edge).UnsignedBits() > low.Width {
			return false
		}
	}
	return true
}

// linear returns v as a sum. If its one term is a truncated pointer, the pointer's phi takes its place.
func (c *countedLoop) linear(v *ir.Value) bounds.Linear {
	sum := c.known.Linear(v)
	if pointer := c.pointers[sum.Terms[0].Value]; pointer != nil && sum.Terms.Len() == 1 {
		sum.Terms[0].Value = pointer
	}
	return sum
}

func (c *countedLoop) contains(b *ir.Block) bool { return c.loops.Contains(c.Loop, b) }

func (c *countedLoop) latch() *ir.Block { return c.Blocks[len(c.Blocks)-1] }

// next returns what a phi of the header becomes in the next turn.
func (c *countedLoop) next(phi *ir.Value) *ir.Value {
	return phi.Args[slices.Index(c.Header.Preds, c.latch())]
}

// margin returns a sum that is positive just when cond has the given value.
func (c *countedLoop) margin(cond *ir.Value, holds bool) (bounds.Linear, bool) {
	if !cond.Op.Compares() {
		return bounds.Linear{}, false
	}
	x, y := c.known.Arg(cond, 0), c.known.Arg(cond, 1)
	difference, ok := c.known.Difference(cond)
	if !ok || x.Width == 64 && max(x.SignedBits(), y.SignedBits()) == 64 {
		return difference, false // The margin might not fit 64 bits.
	}
	if cond.Op == ir.Eq {
		// x != y is the same as x > y if x is never below y, and as x < y if x is never above y.
		xMin, xMax := x.Numbers()
		yMin, yMax := y.Numbers()
		switch {
		case holds:
			return difference, false
		case xMin >= yMax:
			return bounds.Linear{}.Plus(-1, difference)
		}
		return difference, xMax <= yMin
	}
	if holds {
		return difference, true
	}
	return bounds.Linear{Offset: 1}.Plus(-1, difference)
}

// invariant reports whether v is the same in every turn, and can be computed before the first.
func (c *countedLoop) invariant(v *ir.Value, depth int) bool {
	return !c.contains(v.Block) || v.Op.Pure() && depth > 0 &&
		!slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return !c.invariant(a, depth-1) })
}

// maxInvariantDepth bounds the search through a value's operands. It trades compile time for
// recognising loops that recompute a longer invariant in each turn.
const maxInvariantDepth = 6

// step returns what a turn adds to a sum, if that is constant.
func (c *countedLoop) step(sum bounds.Linear) (step int64, ok bool) {
	for _, t := range sum.Terms[:sum.Terms.Len()] {
		by, counts := c.steps[t.Value]
		if !counts && !c.invariant(t.Value, maxInvariantDepth) {
			return 0, false
		}
		step += t.Factor * by
	}
	return step, true
}

// atEntry computes an invariant, or a counter's first value, at the start of the header.
func (c *countedLoop) atEntry(b *ir.Builder, v *ir.Value) *ir.Value {
	switch {
	case c.entered[v] != nil:
		return c.entered[v]
	case !c.contains(v.Block):
		return v
	}
	args := make([]*ir.Value, len(v.Args))
	for i, a := range v.Args {
		args[i] = c.atEntry(b, a)
	}
	return b.Pure(v.Op, v.Width, v.Aux, args...)
}

// sumAtEntry computes what a sum is in the first turn.
func (c *countedLoop) sumAtEntry(b *ir.Builder, sum bounds.Linear) *ir.Value {
	x := const64(b, 0)
	for _, t := range sum.Terms[:sum.Terms.Len()] {
		x = b.Binary(ir.Add, x, b.WithConst(ir.Mul, b.ZExt(c.atEntry(b, t.Value), 64), uint64(t.Factor)))
	}
	return plus(b, x, int(sum.Offset))
}

// tripCount computes how often the loop takes its back edge: the least that any exit allows.
func (c *countedLoop) tripCount(b *ir.Builder) (least *ir.Value) {
	zero := const64(b, 0)
	for _, e := range c.exits {
		if e.step >= 0 {
			continue
		}
		// The margin is rounded up. For i+1 < n in steps of 2, that gives n/2.
		rounded := e.margin
		rounded.Offset += -e.step - 1
		distance := c.sumAtEntry(b, rounded)
		n := b.WithConst(ir.Div, b.Select(b.Binary(ir.Slt, distance, zero), zero, distance), uint64(-e.step))
		if least == nil {
			least = n
		}
		least = b.Select(b.Binary(ir.Ult, n, least), n, least)
	}
	for _, e := range c.exits {
		if e.step >= 0 { // A margin that never falls ends the loop in its first turn or not at all.
			least = b.Select(b.Binary(ir.Slt, zero, c.sumAtEntry(b, e.margin)), least, zero)
		}
	}
	return least
}

// leavesBefore reports whether the loop can be left before v runs, other than to fault.
func (c *countedLoop) leavesBefore(v *ir.Value) bool {
	return slices.ContainsFunc(c.exits, func(e exit) bool {
		return slices.Index(c.Blocks, e.block) < slices.Index(c.Blocks, v.Block) && !isBareFault(e.block.Succs[c.exitSide(e)])
	})
}

// exitSide returns which successor of an exit lies outside the loop.
func (c *countedLoop) exitSide(e exit) int {
	if c.contains(e.block.Succs[0]) {
		return 1
	}
	return 0
}

// removeBackEdge leaves only the loop's last turn. That must end at some exit, so the last exit needs no test.
func (c *countedLoop) removeBackEdge() {
	e := c.exits[len(c.exits)-1]
	b, side := e.block, c.exitSide(e)
	b.Succs[1-side].RemovePred(b)
	b.Kind, b.Succs, b.Controls = ir.Jump, []*ir.Block{b.Succs[side]}, nil
}
