package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// pipelineLoops is software pipelining, in two stages. Some of the work in an iteration's first
// cycle depends on nothing that the rest of the loop computes, as the next read of a
// table does. That early work is done one iteration ahead, and its results wait in
// registers. The loop goes round once more than before, and skips its body the first time.
//
//	for {              for primed := false; ; primed = true {
//	    x := early()       next := early()
//	    late(x)      =>    if primed { late(x) }
//	}                      x = next
//	                   }
//
// Where the early work is small, a copy of it before the loop replaces that extra turn.
// Early work has no effect, so it does no harm to run it once too often. The change is
// first tried on a copy of the function, and is kept for the loops that get faster.
func pipelineLoops(f *ir.Func, o Options) {
	rejected := map[int]bool{} // by header
	for range maxRounds {
		splits := schedule(f, o).splits(rejected)
		if len(splits) == 0 {
			return
		}
		trial := f.Clone()
		runAhead(trial, splits, o)
		after := schedule(trial, o)
		for _, l := range ir.Loops(trial).Loops {
			if s, ok := splits[l.Header.ID]; ok && after.interval(l) >= s.interval {
				delete(splits, l.Header.ID)
				rejected[l.Header.ID] = true
			}
		}
		runAhead(f, splits, o)
	}
}

// loopSplit is what can run ahead in one loop.
type loopSplit struct {
	early    map[int]bool // the IDs of the early values, and of the header's phis that only they advance
	interval int          // before the change
}

// splits returns a loopSplit for each loop that has early work, by the ID of its header.
// A loop is left for a later round if one inside it is split in this round.
func (s *Schedule) splits(rejected map[int]bool) map[int]loopSplit {
	splits, containsSplit := map[int]loopSplit{}, map[*ir.Loop]bool{}
	for _, l := range slices.Backward(ir.Loops(s.Func).Loops) {
		if !containsSplit[l] && !rejected[l.Header.ID] && !l.Irreducible && s.interval(l) > 1 {
			if early := s.earlyValues(l); early != nil {
				splits[l.Header.ID], containsSplit[l] = loopSplit{early, s.interval(l)}, true
			}
		}
		containsSplit[l.Parent] = containsSplit[l.Parent] || containsSplit[l]
	}
	return splits
}

// interval returns the cycles of a loop's slowest turn.
func (s *Schedule) interval(l *ir.Loop) int { return slices.Max(s.turns(l)) }

// turns returns the cycles of each way round a loop, counting only the states that dominate its end.
func (s *Schedule) turns(l *ir.Loop) (cycles []int) {
	for _, pred := range l.Header.Preds {
		if slices.Contains(l.Blocks, pred) {
			cycles = append(cycles, s.last[pred.ID].State.depth-s.first[l.Header.ID].State.depth+1)
		}
	}
	return cycles
}

// earlyValues returns the values of l that can run ahead, or nil.
func (s *Schedule) earlyValues(l *ir.Loop) map[int]bool {
	inside, changed := map[*ir.Block]bool{}, map[*ir.Memory]bool{}
	for _, b := range l.Blocks {
		inside[b] = true
		for _, v := range b.Values {
			if v.Op.Effect() {
				changed[v.Mem] = true // nil for a Point
			}
		}
	}
	head := s.first[l.Header.ID].State
	var candidates []*ir.Value // each after its operands, phis aside
	early := map[int]bool{}
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			invariant := v.Op == ir.Load && !changed[v.Mem] && !(v.Mem.Settable && changed[nil])
			stepped := v.Op == ir.Phi && b == l.Header && len(stepsOf(v, inside)) == 1
			if s.Depth(v) <= head.depth && (v.Op.Pure() || invariant || stepped) {
				candidates, early[v.ID] = append(candidates, v), true
			}
		}
	}

	// A value cannot be early if one of its operands in the loop is not.
	behind := func(v *ir.Value) bool { return inside[v.Block] && !early[v.ID] }
	for size := -1; size != len(early); {
		size = len(early)
		for _, v := range candidates {
			if slices.ContainsFunc(v.Args, behind) {
				delete(early, v.ID)
			}
		}
	}
	if !slices.ContainsFunc(candidates, func(v *ir.Value) bool { return early[v.ID] && v.Op != ir.Phi && !v.Op.Wiring() }) {
		return nil
	}
	return early
}

// stepsOf returns the distinct values that a header's phi receives on the loop's back edges.
func stepsOf(phi *ir.Value, inside map[*ir.Block]bool) []*ir.Value {
	var steps []*ir.Value
	for i, arg := range phi.Args {
		if inside[phi.Block.Preds[i]] && !slices.Contains(steps, arg) {
			steps = append(steps, arg)
		}
	}
	return steps
}
