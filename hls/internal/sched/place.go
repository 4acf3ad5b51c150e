package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxMultipliers is how many multiplications get a circuit of their own before
// the rest share the Multiplier.
const maxMultipliers = 8

// place gives v the earliest state that it can have.
func (s *scheduler) place(v *ir.Value) {
	switch unit := s.unitFor(v); {
	case v.Op == ir.Param:
		s.settle(v, slot{early: true})
	case Wiring(v):
		s.placeWiring(v)
	case unit != NoUnit:
		s.placeOnUnit(v, unit)
	case v.Op == ir.Load:
		s.placeLoad(v)
	case v.Op.Effect():
		s.placeEffect(v)
	default:
		s.settle(v, s.earliest(v, 0))
	}
}

func (s *scheduler) unitFor(v *ir.Value) Unit {
	switch {
	case v.Op == ir.Div || v.Op == ir.Rem:
		return Divider
	case v.Op != ir.Mul:
		return NoUnit
	case s.cost(v) > s.budget || s.multipliers == maxMultipliers:
		return Multiplier
	}
	s.multipliers++
	return NoUnit
}

func (s *scheduler) placeWiring(v *ir.Value) {
	depth := s.deepest(v.Args)
	late := slices.ContainsFunc(v.Args, func(arg *ir.Value) bool { return s.Depth(arg) == depth && !s.slots[arg.ID].early })
	s.settle(v, slot{depth: depth, time: s.arrival(depth, v.Args...), early: !late})
}

// earliest returns the first slot, at a depth of at least least, with time for v.
func (s *scheduler) earliest(v *ir.Value, least int) slot {
	for depth := max(least, s.deepest(v.Args)); ; depth++ {
		ready := s.arrival(depth, v.Args...)
		if end := s.finish(v, depth); s.fits(depth, ready, end) {
			return slot{depth: depth, time: end}
		}
	}
}

// longCarry is the width past which an adder's carry outweighs the rest of it.
const longCarry = 32

// finish returns when v is ready, if it is computed at a depth. A long carry is
// paid once by adders in a row, and in full by one that any other logic feeds.
func (s *scheduler) finish(v *ir.Value, depth int) float64 {
	adds := func(v *ir.Value) bool { return (v.Op == ir.Add || v.Op == ir.Sub) && v.Width > longCarry }
	if !adds(v) {
		return s.arrival(depth, v.Args...) + s.cost(v)
	}
	alone, end := delay.Of(delay.Carry, v.Width), 0.0
	for _, arg := range v.Args {
		cost := alone
		if adds(arg) && s.Depth(arg) == depth {
			cost = 2*s.cost(v) - alone
		}
		end = max(end, s.arrival(depth, arg)+cost)
	}
	return end
}

func (s *scheduler) placeLoad(v *ir.Value) {
	// A write shows in the cycle after it.
	least := 1
	switch b := s.hazards.barrier(v, s.effects); {
	case b.after != nil:
		least = s.deepest(b.after) + 1
	case b.join != nil && s.first[b.join.ID].Head():
		least = s.first[b.join.ID].State.depth
	case b.join != nil:
		least = s.first[b.join.ID].State.depth + 1
	}
	s.ordered = append(s.ordered, v)
	if !s.plan.Ported(v) {
		at := s.earliest(v, least)
		s.stateAt(at.depth) // memory changes, so a load cannot float
		s.settle(v, at)
		return
	}

	// The address goes in on the edge that enters the state.
	address := s.slots[v.Args[0].ID]
	switch {
	case address.early:
		least = max(least, address.depth)
	case s.fits(address.depth, address.time, address.time+s.address(v.Mem)):
		least = max(least, address.depth+1)
	default:
		least = max(least, address.depth+2)
	}
	for s.stateAt(least).reads[v.Mem] == s.plan[v.Mem].Ports {
		least++
	}
	st := s.path[least]
	s.settle(v, slot{depth: least, time: s.cost(v), port: st.reads[v.Mem]})
	st.reads[v.Mem]++
	st.Delay = max(st.Delay, s.cost(v))
}

// firstSegment returns the first segment of the block, at a depth of at least
// least, that has time for v and that free accepts.
func (s *scheduler) firstSegment(v *ir.Value, least int, free func(*Segment) bool) *Segment {
	top := s.segments[0].State.depth
	for depth := max(least, top, s.deepest(v.Args)); ; depth++ {
		s.stateAt(depth)
		seg := s.segments[depth-top]
		ready := s.arrival(depth, v.Args...)
		end := max(ready+s.effect(v), seg.guard.time()+s.predicate(v))
		if free(seg) && s.fits(depth, max(ready, seg.guard.time()), end) {
			seg.Effects = append(seg.Effects, v)
			return seg
		}
	}
}

func (s *scheduler) placeEffect(v *ir.Value) {
	if len(s.ordered) > searchLimit {
		s.floor, s.ordered = len(s.path), s.ordered[:0]
	}
	least := s.floor
	for _, before := range s.ordered {
		if gap, ordered := s.order(before, v); ordered {
			least = max(least, s.Depth(before)+gap)
		}
	}
	seg := s.firstSegment(v, least, func(seg *Segment) bool { return s.admits(seg, v) })
	switch {
	case v.Op == ir.Point:
		seg.passed = true
	case s.plan.Ported(v):
		seg.State.writes[v.Mem] = true
	}
	s.settle(v, slot{depth: seg.State.depth})
	s.ordered = append(s.ordered, v)
	s.effects++
}

// order says whether the effect v must follow an earlier load or effect of its
// block, and by how many cycles.
func (s *scheduler) order(before, v *ir.Value) (gap int, ordered bool) {
	switch {
	case before.Op == ir.Point:
		return 1, v.Op == ir.Point || v.Mem.Visible
	case v.Op == ir.Point && before.Op == ir.Load:
		return 0, before.Mem.Settable
	case v.Op == ir.Point:
		return 0, before.Mem.Visible
	}
	return 0, overlap(before, v)
}

// admits reports whether seg's state has room for the effect v. This covers the
// effects of the blocks that came before v's in that state too.
func (s *scheduler) admits(seg *Segment, v *ir.Value) bool {
	st := seg.State
	switch {
	case seg.passed && (v.Op == ir.Point || v.Mem.Visible):
		return false
	case v.Op == ir.Point:
		return true
	case s.plan.Ported(v) && st.writes[v.Mem]:
		return false
	case v.Mem.Class != ir.Frame:
		return true
	}
	// The frame's registers and its port have no priority between them.
	return !s.follows(seg, map[*Segment]bool{}, func(w *ir.Value) bool {
		return w.Op == ir.Store && overlap(w, v) && s.plan.Ported(w) != s.plan.Ported(v)
	})
}

// placeOnUnit starts a unit under the block's predicate, as starting it stalls
// the machine. The result is there in the block's next cycle.
func (s *scheduler) placeOnUnit(v *ir.Value, unit Unit) {
	job := unitJob{v.Block, unit, v.Args[0], v.Args[1]} // one division gives both its results
	seg := s.started[job]
	if seg == nil {
		seg = s.firstSegment(v, 0, func(seg *Segment) bool { return !seg.State.starts[unit] })
		seg.State.starts[unit], s.started[job] = true, seg
	}
	s.settle(v, slot{depth: s.stateAt(seg.State.depth + 1).depth, unit: unit})
}

type unitJob struct {
	block *ir.Block
	unit  Unit
	x, y  *ir.Value
}
