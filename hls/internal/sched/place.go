package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxMultipliers is how many multiplications get a circuit of their own before
// the rest share the Multiplier.
const maxMultipliers = 8

// place gives v the earliest state that it can have.
func (s *scheduler) place(v *ir.Value) {
	switch unit := s.unitFor(v); {
	case v.Op == ir.Param:
		s.settle(v, slot{state: s.States[0], early: true})
	case Wiring(v):
		s.placeWiring(v)
	case unit != NoUnit:
		s.placeOnUnit(v, unit)
	case v.Op == ir.Load:
		s.placeLoad(v)
	case v.Op.Effect():
		s.placeEffect(v)
	default:
		s.placePure(v, 0)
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

// deepest returns the depth at which the last of the values is ready.
func (s *scheduler) deepest(values []*ir.Value) int {
	depth := 0
	for _, v := range values {
		depth = max(depth, s.slots[v.ID].state.depth)
	}
	return depth
}

func (s *scheduler) placeWiring(v *ir.Value) {
	at := slot{state: s.path[s.deepest(v.Args)]}
	at.time, _ = s.arrival(at.state, v.Args...)
	at.early = !slices.ContainsFunc(v.Args, func(arg *ir.Value) bool {
		return s.Home(arg) == at.state && !s.slots[arg.ID].early
	})
	s.settle(v, at)
}

func (s *scheduler) placePure(v *ir.Value, least int) {
	for depth := max(least, s.deepest(v.Args)); ; depth++ {
		st := s.stateAt(depth)
		ready, _ := s.arrival(st, v.Args...)
		if end := ready + s.cost(v); s.fits(st, ready, end) {
			s.settle(v, slot{state: st, time: end})
			return
		}
	}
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
		s.placePure(v, least)
		return
	}

	// The address goes in on the edge that enters the state.
	address := s.slots[v.Args[0].ID]
	switch {
	case address.early:
		least = max(least, address.state.depth)
	case s.fits(address.state, address.time, address.time+s.address(v.Mem)):
		least = max(least, address.state.depth+1)
	default:
		least = max(least, address.state.depth+2)
	}
	for s.stateAt(least).reads[v.Mem] == s.plan[v.Mem].Ports {
		least++
	}
	st := s.path[least]
	s.settle(v, slot{state: st, time: s.cost(v), port: st.reads[v.Mem]})
	st.reads[v.Mem]++
	st.Delay = max(st.Delay, s.cost(v))
}

// firstSegment returns the first segment of the block, at a depth of at least
// least, that has time for v and that free accepts.
func (s *scheduler) firstSegment(v *ir.Value, least int, free func(*Segment) bool) *Segment {
	top := s.segments[0].State.depth
	for depth := max(least, top, s.deepest(v.Args)); ; depth++ {
		st := s.stateAt(depth)
		seg := s.segments[depth-top]
		ready, _ := s.arrival(st, v.Args...)
		end := max(ready+s.effect(v), seg.guard.time()+s.predicate(v))
		if free(seg) && s.fits(st, max(ready, seg.guard.time()), end) {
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
			least = max(least, s.Home(before).depth+gap)
		}
	}
	seg := s.firstSegment(v, least, func(seg *Segment) bool { return s.admits(seg, v) })
	switch {
	case v.Op == ir.Point:
		seg.passed = true
	case s.plan.Ported(v):
		seg.State.writes[v.Mem] = true
	}
	s.slots[v.ID] = slot{state: seg.State}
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
	for _, other := range st.Segments {
		for _, w := range other.Effects {
			if w.Op == ir.Store && overlap(w, v) && s.plan.Ported(w) != s.plan.Ported(v) {
				return false
			}
		}
	}
	return true
}

// placeOnUnit starts a unit under the block's predicate, as starting it stalls
// the machine. The result is there in the block's next cycle.
func (s *scheduler) placeOnUnit(v *ir.Value, unit Unit) {
	seg := s.sameDivision(v)
	if seg == nil {
		seg = s.firstSegment(v, 0, func(seg *Segment) bool { return !seg.State.starts[unit] })
		seg.State.starts[unit] = true
	}
	s.settle(v, slot{state: s.stateAt(seg.State.depth + 1), unit: unit})
}

// sameDivision returns where the block already divides v's operands, or nil.
func (s *scheduler) sameDivision(v *ir.Value) *Segment {
	if v.Op == ir.Mul {
		return nil
	}
	for _, seg := range s.segments[max(0, s.deepest(v.Args)-s.segments[0].State.depth):] {
		for _, other := range seg.Effects {
			if s.Unit(other) == Divider && slices.Equal(other.Args, v.Args) {
				return seg
			}
		}
	}
	return nil
}
