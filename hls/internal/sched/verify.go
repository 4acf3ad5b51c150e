package sched

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Verify checks a finished schedule, without the reasoning that made it:
//
//   - Each operand is computed in a state that dominates its use.
//   - No port is used twice in one cycle.
//   - Accesses that may touch one element keep their order, and so do a Point and
//     the accesses to what a director can see or set there.
//   - No chain of operations within a state is longer than the period.
func Verify(s *Schedule) error {
	c := &verifier{Schedule: s, alias: alias.Analyze(s.Func), timing: newTiming(s.Func, s.options), segmentOf: map[*ir.Value]*Segment{}}
	for _, st := range s.States {
		for _, seg := range st.Segments {
			for _, v := range seg.Effects {
				c.segmentOf[v] = seg
			}
		}
	}
	for _, st := range s.States {
		c.checkPorts(st)
		c.checkPeriod(st)
	}
	for _, b := range s.Func.Blocks {
		c.checkOperands(b)
		c.checkOrder(b)
	}
	return c.err
}

type verifier struct {
	*Schedule
	*timing
	alias     *alias.Analysis
	segmentOf map[*ir.Value]*Segment // of each effect, and each start of a unit
	err       error
}

func (c *verifier) require(ok bool, v *ir.Value, problem string) {
	if !ok && c.err == nil {
		c.err = fmt.Errorf("in the schedule, %v (%v in %v) %s", v, v.Op, v.Block, problem)
	}
}

// ready reports whether v can be used in st.
func (c *verifier) ready(v *ir.Value, st *State) bool {
	return v.Op == ir.Const || c.Home(v) != nil && c.Home(v).Dominates(st)
}

func (c *verifier) checkOperands(b *ir.Block) {
	end := c.last[b.ID].State
	for _, v := range b.Controls {
		c.require(c.ready(v, end), v, "is not ready for the end of a block")
	}
	for _, v := range b.Values {
		c.require(c.ready(v, end), v, "outlasts its block")
		c.require(!v.Op.Effect() || c.segmentOf[v] != nil && c.segmentOf[v].Block == b, v, "has left its block")
		for i, arg := range v.Args {
			use := c.Home(v)
			switch {
			case v.Op == ir.Phi:
				use = c.last[b.Preds[i].ID].State
			case c.segmentOf[v] != nil:
				use = c.segmentOf[v].State
			case v.Op == ir.Load && c.Plan.Ported(v):
				c.require(c.Depth(arg) < c.Depth(v) || c.slots[arg.ID].onEntry, v, "has no address on the edge into its state")
			}
			c.require(use != nil && c.ready(arg, use), v, "runs before its operand")
		}
	}
}

func (c *verifier) checkPorts(st *State) {
	type port struct {
		mem *ir.Memory
		id  int
	}
	used := map[port]bool{}
	for _, v := range st.Values {
		if v.Op == ir.Load && c.Plan.Ported(v) {
			p := port{v.Mem, c.Port(v)}
			c.require(!used[p] && p.id < c.Plan[v.Mem].Ports, v, "has no read port of its own")
			used[p] = true
		}
	}
	for _, seg := range st.Segments {
		for _, v := range seg.Effects {
			if v.Op == ir.Store && c.Plan.Ported(v) {
				other := func(w *ir.Value) bool { return w != v && w.Op == ir.Store && w.Mem == v.Mem }
				c.require(!c.hasEffectBy(seg, map[*Segment]bool{}, other), v, "shares a write port with another store")
			}
		}
	}
}

// checkPeriod adds up the logic alone, so it is a lower bound on what the scheduler
// must allow for. One operation that is slower than the period may still have a cycle.
func (c *verifier) checkPeriod(st *State) {
	times := map[*ir.Value]float64{}
	var arrival func(v *ir.Value) float64
	arrival = func(v *ir.Value) float64 {
		if _, known := times[v]; !known && v.Op.Wiring() && c.Depth(v) == st.depth {
			times[v] = 0
			for _, arg := range v.Args {
				times[v] = max(times[v], arrival(arg))
			}
		}
		return times[v]
	}
	for _, v := range st.Values {
		chained := slices.ContainsFunc(v.Args, func(arg *ir.Value) bool { return arrival(arg) > 0 })
		switch {
		case v.Op == ir.Load:
			times[v], chained = c.logicDelay(v), false
		case v.Op.Pure() && c.Unit(v) == NoUnit:
			times[v] = delay.Finish(v, arrival)
		}
		c.require(!chained || times[v] <= c.budget+1e-9, v, "ends after the period")
	}
}

// checkOrder compares each access of b with those before it. A load may have been
// scheduled above b, so it is also compared with the effects of the blocks that it has passed.
func (c *verifier) checkOrder(b *ir.Block) {
	var earlier []*ir.Value
	for _, v := range b.Values {
		if v.Mem == nil && v.Op != ir.Point || v.Op == ir.Load && c.Plan[v.Mem].Constant {
			continue
		}
		for _, before := range earlier[max(0, len(earlier)-maxOrdered):] {
			c.checkPair(before, v)
		}
		earlier = append(earlier, v)
		if v.Op == ir.Load {
			c.checkHoistedLoad(v)
		}
	}
}

func (c *verifier) checkHoistedLoad(load *ir.Value) {
	home, seen := c.Home(load), map[*ir.Block]bool{}
	for work := []*ir.Block{load.Block}; len(work) > 0 && len(seen) < maxSinkBlocks; work = work[1:] {
		if first := c.first[work[0].ID]; first.State.depth < home.depth || first.State == home && first.Head() {
			continue
		}
		for _, pred := range work[0].Preds {
			if seen[pred] {
				continue
			}
			seen[pred], work = true, append(work, pred)
			for _, w := range pred.Values {
				if w.Op.Effect() {
					c.checkPair(w, load)
				}
			}
		}
	}
}

// checkPair checks the cycles of two accesses or Points, where before precedes v in the program.
func (c *verifier) checkPair(before, v *ir.Value) {
	start := c.Depth(v)
	if v.Op == ir.Sum {
		start = c.segmentOf[v].State.depth
	}
	gap := start - c.Depth(before)
	switch {
	case before.Op == ir.Point && v.Op == ir.Point:
		c.require(gap >= 1 || gap == 0 && c.Follows(v) && !c.Follows(before), v, "shares a cycle with the point before it")
	case before.Op == ir.Point:
		c.require(gap >= 1 || !v.Mem.Settable && !(v.Mem.Visible && v.Op == ir.Store), v, "does not wait for a point")
	case v.Op == ir.Point:
		c.require(gap >= 0 || !before.Mem.Settable && !(before.Mem.Visible && before.Op == ir.Store), v, "overtakes an access")
	case before.Op != ir.Store && v.Op != ir.Store:
	case v.Op == ir.Store:
		c.require(gap >= 0 || !c.alias.Overlap(before, v), v, "overtakes an access")
	case v.Op == ir.Load && v.Mem.Class == ir.Frame:
		c.require(gap >= 2 || !c.alias.Overlap(before, v), v, "reads the frame before a store has landed")
	default:
		c.require(gap >= 1 || !c.alias.Overlap(before, v), v, "reads before a store has landed")
	}
}
