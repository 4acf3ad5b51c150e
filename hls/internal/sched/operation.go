package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxMultipliers is how many multiplications get a circuit of their own before
// the rest share the Multiplier, which trades cycles for DSP blocks. Where frames
// overlap there is no limit, since a shared unit would set the rate.
const maxMultipliers = 8

// scheduleValue gives v the earliest state that it can have.
func (s *scheduler) scheduleValue(v *ir.Value) {
	switch unit := s.unitFor(v); {
	case v.Op.Input():
		s.assign(v, slot{onEntry: true})
	case v.Op.Wiring():
		s.scheduleWiring(v)
	case v.Op == ir.Sum:
		s.scheduleSum(v)
	case unit != NoUnit:
		s.scheduleOnUnit(v, unit)
	case v.Op == ir.Load:
		s.scheduleLoad(v)
	case v.Op.Effect():
		s.scheduleEffect(v)
	default:
		s.assign(v, s.earliest(v, 0))
	}
}

// unitFor returns the unit that must compute v, or NoUnit. It counts each multiplication
// that gets a circuit of its own, so it must be called only once for each value.
func (s *scheduler) unitFor(v *ir.Value) Unit {
	oneDSP := delay.Product(delay.DSPWide, delay.DSPNarrow) // the unit's own step is no faster
	switch {
	case v.Op == ir.Div || v.Op == ir.Rem:
		return Divider
	case v.Op != ir.Mul:
		return NoUnit
	case s.logicDelay(v) > max(s.budget, oneDSP) || s.multipliers >= maxMultipliers && (!s.options.Overlap || s.inJob[v.Block]):
		return Multiplier
	}
	s.multipliers++
	return NoUnit
}

func (s *scheduler) scheduleWiring(v *ir.Value) {
	depth := s.deepest(v.Args)
	late := slices.ContainsFunc(v.Args, func(arg *ir.Value) bool { return s.Depth(arg) == depth && !s.slots[arg.ID].onEntry })
	s.assign(v, slot{depth: depth, time: s.arrival(depth, v.Args...), onEntry: !late})
}

// earliest returns the first slot whose depth is least or more, and whose cycle has time left for v.
func (s *scheduler) earliest(v *ir.Value, least int) slot {
	for depth := max(least, s.deepest(v.Args)); ; depth++ {
		ready := s.arrival(depth, v.Args...)
		if end := s.readyTime(v, depth); s.fits(depth, ready, end) {
			return slot{depth: depth, time: end}
		}
	}
}

// readyTime returns when v is ready, if it is computed at a depth.
func (s *scheduler) readyTime(v *ir.Value, depth int) float64 {
	if v.Op == ir.Load {
		return s.arrival(depth, v.Args...) + s.logicDelay(v)
	}
	return delay.Finish(v, func(arg *ir.Value) float64 { return s.arrival(depth, arg) })
}

// readableFrom returns the least depth at which a Load or Sum finds the right
// contents. A write shows in the cycle after it.
func (s *scheduler) readableFrom(v *ir.Value) int {
	least := max(1, s.earliestDepth[v])
	if s.isolated[v.Block] && v.Mem.Class == ir.Global && !s.plan[v.Mem].Constant {
		least = max(least, s.segments[0].State.depth)
	}
	if s.inJob[v.Block] {
		// A load's address is presented in the state before its own, which must be one that frames never run.
		least = max(least, s.first[s.jobEntry.ID].State.depth+1)
	}
	switch b := s.alias.Barrier(v); {
	case b.After != nil:
		return max(least, s.deepest(b.After)+1)
	case b.Join != nil && s.first[b.Join.ID].Head():
		return max(least, s.first[b.Join.ID].State.depth)
	case b.Join != nil:
		return max(least, s.first[b.Join.ID].State.depth+1)
	}
	return least
}

func (s *scheduler) scheduleLoad(v *ir.Value) {
	least := s.readableFrom(v)
	s.ordered = append(s.ordered, v)
	if !s.plan.Ported(v) {
		s.assign(v, s.earliest(v, least))
		return
	}

	// The address goes in on the edge that enters the state.
	address := s.slots[v.Args[0].ID]
	switch {
	case address.onEntry:
		least = max(least, address.depth)
	case s.fits(address.depth, address.time, address.time+s.addressSetup(v.Mem)):
		least = max(least, address.depth+1)
	default:
		least = max(least, address.depth+2)
	}
	for s.stateAt(least).reads[v.Mem] == s.plan[v.Mem].Ports || v.Mem.Class == ir.Frame && s.WrittenOnEntry(s.path[least], v.Mem) {
		least++
	}
	st := s.path[least]
	s.assign(v, slot{depth: least, time: s.logicDelay(v), port: st.reads[v.Mem]})
	st.reads[v.Mem]++
	st.Delay = max(st.Delay, s.logicDelay(v))
}

// firstSegment adds v to the first segment of the block whose depth is least or more,
// which has time left for v, and which free accepts. It returns that segment.
func (s *scheduler) firstSegment(v *ir.Value, least int, free func(*Segment) bool) *Segment {
	top := s.segments[0].State.depth
	for depth := max(1, least, top, s.deepest(v.Args)); ; depth++ {
		s.stateAt(depth)
		seg := s.segments[depth-top]
		ready := s.arrival(depth, v.Args...)
		end := max(ready+s.operandSetup(v), seg.guard.time()+s.predicateSetup(v))
		if free(seg) && s.fits(depth, max(ready, seg.guard.time()), end) {
			seg.Effects = append(seg.Effects, v)
			return seg
		}
	}
}

// maxOrdered is how many earlier accesses of its block an effect is compared with. Past
// that it waits for them all, which costs a cycle and keeps compile time linear. The other
// searches through pairs of accesses, in recurrence.go and verify.go, stop at the same number.
const maxOrdered = 2000

// scheduleEffect puts a Store or a Point in the first segment of its block that keeps it
// in order with the block's earlier accesses, and that has room and time for it.
func (s *scheduler) scheduleEffect(v *ir.Value) {
	if len(s.ordered) > maxOrdered {
		s.floor, s.ordered = len(s.path), s.ordered[:0]
	}
	least := max(s.floor, s.earliestDepth[v])
	for _, before := range s.ordered {
		if gap, ordered := s.order(before, v); ordered {
			least = max(least, s.Depth(before)+gap)
		}
	}
	seg := s.segments[0]
	if least == 0 && seg.State.depth == 0 && s.bindsParameter(v) {
		seg.Effects = append(seg.Effects, v)
	} else {
		seg = s.firstSegment(v, least, func(seg *Segment) bool { return s.hasRoomFor(seg, v) })
	}
	follows := v.Op == ir.Point && seg.points > 0
	switch {
	case v.Op == ir.Point:
		seg.points++
	case s.plan.Ported(v):
		seg.State.writes[v.Mem] = true
	}
	s.assign(v, slot{depth: seg.State.depth, follows: follows})
	s.ordered = append(s.ordered, v)
}

// bindsParameter reports whether v stores an argument of a function top to a local's register.
// The idle state can do that, and the argument then needs no register of its own.
func (s *scheduler) bindsParameter(v *ir.Value) bool {
	return v.Op == ir.Store && v.Mem.VisibleScalarLocal() && len(v.Args) == 2 && v.Args[0].Op == ir.Const && v.Args[1].Op == ir.Param &&
		!s.options.Frame && !s.options.Overlap
}

// order says whether the effect v must follow an earlier load or effect of its
// block, and by how many cycles.
func (s *scheduler) order(before, v *ir.Value) (gap int, ordered bool) {
	switch {
	case before.Op == ir.Point && v.Op == ir.Point:
		return 0, true // hasRoomFor decides whether they share a cycle
	case before.Op == ir.Point:
		return 1, v.Mem.Visible
	case v.Op == ir.Point && !before.Op.Effect():
		return 0, before.Mem.Settable
	case v.Op == ir.Point:
		return 0, before.Mem.Visible
	}
	return 0, s.alias.Overlap(before, v)
}

// hasRoomFor reports whether seg's state has room for the effect v. This covers the
// effects of the blocks that came before v's in that state too.
func (s *scheduler) hasRoomFor(seg *Segment, v *ir.Value) bool {
	if v.Op == ir.Point {
		return seg.points == 0 || seg.points == 1 && s.isExtension(v)
	}
	return !(seg.points > 0 && v.Mem.Visible) && !(s.plan.Ported(v) && s.Writes(seg, v.Mem))
}

func (s *Schedule) isExtension(point *ir.Value) bool {
	return int(point.Aux) < len(s.options.Extension) && s.options.Extension[point.Aux]
}

// scheduleSum starts v's unit under the block's predicate, and takes the result in a
// later segment of the same block, so that each start has exactly one result. A state
// starts at most one sum, so sums can share a unit and get their results in order.
func (s *scheduler) scheduleSum(v *ir.Value) {
	start := s.firstSegment(v, s.readableFrom(v), func(seg *Segment) bool { return !seg.State.starts[Summer] })
	start.State.starts[Summer] = true
	s.ordered = append(s.ordered, v)
	s.assign(v, slot{depth: start.State.depth + max(1, s.options.SumLatency), time: delay.Choice(2), unit: Summer})
}

// scheduleOnUnit starts a unit under the block's predicate, as starting it stalls
// the machine. The result is there in the block's next cycle.
func (s *scheduler) scheduleOnUnit(v *ir.Value, unit Unit) {
	key := unitOperation{v.Block, unit, v.Args[0], v.Args[1]} // one division gives both its results
	seg := s.started[key]
	if seg == nil {
		seg = s.firstSegment(v, 0, func(seg *Segment) bool { return !seg.State.starts[unit] })
		seg.State.starts[unit], s.started[key] = true, seg
	}
	s.assign(v, slot{depth: s.stateAt(seg.State.depth + 1).depth, unit: unit})
}

// unitOperation identifies one run of a unit. The ops of a block that have the same key share that run.
type unitOperation struct {
	block *ir.Block
	unit  Unit
	x, y  *ir.Value
}
