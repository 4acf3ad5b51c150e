package sched

import (
	"math"
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// This file shortens recurrences. A frame cannot read a variable until the frame
// before it has written it, so the cycles from the read to the write bound the interval.

// nextStores returns, for each load that a store to the same location may follow,
// the first such store in reverse postorder. Calls and timers run alone, so theirs do not count.
func nextStores(f *ir.Func) map[*ir.Value]*ir.Value {
	next, later := map[*ir.Value]*ir.Value{}, map[*ir.Memory][]*ir.Value{}
	inJob := f.JobBlocks()
	for _, b := range slices.Backward(f.ReversePostorder()) {
		if inJob[b] {
			continue
		}
		for _, v := range slices.Backward(b.Values) {
			switch {
			case v.Mem == nil || v.Mem.Class == ir.Frame:
			case v.Op == ir.Store:
				later[v.Mem] = append(later[v.Mem], v)
			case v.Op == ir.Load:
				stores := later[v.Mem]
				for _, store := range slices.Backward(stores[max(0, len(stores)-maxOrdered):]) {
					if RangeOf(store).Overlaps(RangeOf(v)) {
						next[v] = store
						break
					}
				}
			}
		}
	}
	return next
}

// scatteredUpdates finds the blocks that update a variable which other paths use too, as
// `dropped++` does before each of several returns. Such a block gets a state of its own.
// It then holds up only the frames that reach it, and package stages can move all those
// states into one stage.
func (s *scheduler) scatteredUpdates() map[*ir.Block]bool {
	dom, isolated := s.alias.Dom, map[*ir.Block]bool{}
	for _, accesses := range s.Func.Accesses() {
		accesses = slices.DeleteFunc(accesses, func(v *ir.Value) bool { return v.Mem.Class != ir.Global || s.inJob[v.Block] })
		if len(accesses) > maxOrdered {
			continue
		}
		for _, store := range accesses {
			b := store.Block
			if store.Op != ir.Store || s.alias.Loops.Of(b) != nil {
				continue
			}
			usedAbove, usedElsewhere := false, false
			for _, v := range accesses {
				if !dom.Dominates(b, v.Block) && RangeOf(v).Overlaps(RangeOf(store)) {
					usedAbove, usedElsewhere = usedAbove || dom.Dominates(v.Block, b), true
				}
			}
			isolated[b] = isolated[b] || usedElsewhere && !usedAbove
		}
	}
	return isolated
}

// delayedLoads returns, for each load that a store follows, the greatest depth that
// it can have without delaying any branch or effect of the present schedule.
//
// It is an as-late-as-possible pass. Branches, effects and the starts of units stay where
// they are, and set deadlines for their operands. The pass then visits users before operands,
// and takes each op's delay off its deadline. A deadline is in ns from the start of the
// input: time t in a state of depth d is d*budget + t.
func (s *scheduler) delayedLoads() map[*ir.Value]int {
	deadlines := slices.Repeat([]float64{math.Inf(1)}, s.Func.NumValues())
	at := func(depth int, time float64) float64 { return float64(depth)*s.budget + min(max(time, 0), s.budget) }
	need := func(deadline float64, values ...*ir.Value) {
		for _, v := range values {
			deadlines[v.ID] = min(deadlines[v.ID], deadline)
		}
	}
	order := s.Func.ReversePostorder()
	for _, b := range order {
		depth := s.last[b.ID].State.depth
		// A branch leaves half of its cycle to what it guards.
		need(at(depth, max(s.budget/2, s.arrival(depth, b.Controls...))), b.Controls...)
		for _, phi := range b.Phis() {
			for i, arg := range phi.Args {
				need(at(s.last[b.Preds[i].ID].State.depth, s.budget-s.phiSetup(phi)), arg)
			}
		}
	}

	depths, stores := map[*ir.Value]int{}, nextStores(s.Func)
	for _, b := range slices.Backward(order) {
		for _, v := range slices.Backward(b.Values) {
			deadline := min(deadlines[v.ID], at(s.last[b.ID].State.depth, s.budget))
			switch {
			case v.Op.Input() || s.HeadPhi(v):
			case v.Op == ir.Phi:
				need(min(deadline, at(s.Depth(v), s.budget))-delay.Choice(len(v.Args)), v.Args...)
			case v.Op.Effect():
				need(at(s.Depth(v), s.budget-s.operandSetup(v)), v.Args...)
			case s.Unit(v) != NoUnit:
				need(at(s.deepest(v.Args), s.arrival(s.deepest(v.Args), v.Args...)), v.Args...)
			default:
				depth, start := s.latestStart(deadline, s.logicDelay(v))
				if v.Op == ir.Load && s.plan.Ported(v) {
					start = -s.addressSetup(v.Mem)
				}
				need(float64(depth)*s.budget+start, v.Args...)
				if store := stores[v]; store != nil {
					depths[v] = min(depth, s.Depth(store))
				}
			}
		}
	}
	return depths
}

// latestStart returns the last depth, and time in that cycle, at which logic of some
// delay can start and meet a deadline.
func (s *scheduler) latestStart(deadline, ns float64) (depth int, time float64) {
	const rounding = 1e-6
	depth = int((deadline - rounding) / s.budget)
	if time = deadline - float64(depth)*s.budget - ns; time < -rounding && ns <= s.budget {
		return depth - 1, s.budget - ns
	}
	return depth, max(time, 0)
}
