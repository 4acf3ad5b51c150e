package sched

import (
	"cmp"
	"maps"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

const (
	// harmlessRecurrence is the longest recurrence, in cycles, that is not worth the latency
	// of padding. The shortest frame takes as many cycles to arrive on the default bus.
	harmlessRecurrence = 2
	// maxPaddings is how many recurrences are tried, the longest first. It trades compile
	// time for rate: each trial schedules the function up to four times.
	maxPaddings = 8
)

// recurrence is the accesses to a variable that is written, from the first cycle in
// which a frame may touch it to the last.
type recurrence struct {
	firstAccesses []*ir.Value // the accesses in the first cycle
	first, last   int         // cycles from the start of the input, on the longest path
}

func (r recurrence) cycles() int { return r.last - r.first + 1 }

// shortenRecurrences schedules the function with the accesses to each variable as close
// together as it can, in two steps. First, each load moves as late as it can without
// delaying anything. Second, for each of the longest recurrences, it tries delaying the
// first accesses even though that delays all that follows them. Such padding costs
// latency but no rate, and gives the operands of the later accesses time to be computed.
func (s *scheduler) shortenRecurrences() {
	padding := map[*ir.Value]int{}
	s.runPadded(padding)
	tried := map[*ir.Value]bool{}
	for range maxPaddings {
		all := s.recurrences()
		var long recurrence
		for _, r := range all {
			if r.cycles() > max(harmlessRecurrence, long.cycles()) && !tried[r.firstAccesses[0]] {
				long = r
			}
		}
		if long.firstAccesses == nil {
			return
		}
		// The fields and banks of a table move together.
		var accesses []*ir.Value
		for _, r := range all {
			if r.first == long.first && r.last == long.last {
				accesses = append(accesses, r.firstAccesses...)
			}
		}
		for _, v := range accesses {
			tried[v] = true
		}
		padding = s.tryPadding(padding, accesses, long.cycles()-1)
	}
}

// tryPadding delays accesses by at most the given cycles, if that shortens the recurrences.
// It returns the padding to keep, new or old, and leaves in s the schedule that goes with it.
func (s *scheduler) tryPadding(padding map[*ir.Value]int, accesses []*ir.Value, cycles int) map[*ir.Value]int {
	before, length := s.Schedule, s.length()
	cost := s.recurrenceCost()
	delayed := func(cycles int) map[*ir.Value]int {
		trial := maps.Clone(padding)
		for _, v := range accesses {
			trial[v] = before.Depth(v) + cycles
		}
		s.runPadded(trial)
		return trial
	}
	full := delayed(cycles)
	if s.recurrenceCost() >= cost {
		s.Schedule = before
		return padding
	}
	// Any cycles by which the whole schedule has grown did not shorten the recurrence, so try without them.
	padded, cost := s.Schedule, s.recurrenceCost()
	if needed := cycles - (s.length() - length); needed > 0 && needed < cycles {
		if trimmed := delayed(needed); s.recurrenceCost() <= cost {
			return trimmed
		}
	}
	s.Schedule = padded
	return full
}

// runPadded schedules the function with each access in padding at its given depth or later.
// It does so twice: the first schedule shows how late each load can be, and the second puts it there.
func (s *scheduler) runPadded(padding map[*ir.Value]int) {
	s.earliestDepth = padding
	s.run()
	s.earliestDepth = s.delayedLoads()
	for v, depth := range padding {
		s.earliestDepth[v] = max(s.earliestDepth[v], depth)
	}
	s.run()
}

// cycles returns, by state ID, the most cycles that can come before the state, if no loop repeats.
func (s *Schedule) cycles() []int { return s.longestPaths(func(*State) int { return 1 }) }

// longestPaths returns, by state ID, the greatest weight of the states on a way to the
// state, itself included. States are numbered after those that lead to them.
func (s *Schedule) longestPaths(weight func(*State) int) []int {
	total := make([]int, len(s.States))
	for _, st := range s.States[1:] {
		for _, e := range s.Into(st.Segments[0]) {
			if from := e.From.State; from.ID < st.ID {
				total[st.ID] = max(total[st.ID], total[from.ID]+weight(st))
			}
		}
	}
	return total
}

func (s *Schedule) length() int { return slices.Max(s.cycles()) }

// recurrences lists the recurrences whose first access is outside every loop, in a fixed
// order. Each is counted only as far as the next loop, since no wait before a loop would
// bring an access much closer to one after it.
func (s *scheduler) recurrences() (all []recurrence) {
	cycle := s.cycles()
	loopStatesBefore := s.longestPaths(func(st *State) int {
		if s.alias.Loops.Of(st.Segments[0].Block) != nil {
			return 1
		}
		return 0
	})
	for _, accesses := range s.Func.Accesses() {
		byLocation := map[ElementRange][]*ir.Value{}
		indexed := slices.ContainsFunc(accesses, func(v *ir.Value) bool { return v.Args[0].Op != ir.Const })
		for _, v := range accesses {
			if at := RangeOf(v); v.Mem.Class != ir.Frame && !s.plan[v.Mem].Display && !s.inJob[v.Block] {
				if indexed {
					at = Whole(v.Mem)
				}
				byLocation[at] = append(byLocation[at], v)
			}
		}
		for _, at := range slices.SortedFunc(maps.Keys(byLocation), func(a, b ElementRange) int { return cmp.Or(cmp.Compare(a.First, b.First), cmp.Compare(a.Last, b.Last)) }) {
			if r := s.recurrenceOf(byLocation[at], cycle, loopStatesBefore); r.firstAccesses != nil {
				all = append(all, r)
			}
		}
	}
	return all
}

// recurrenceOf returns the recurrence of the accesses to one location. It has no
// firstAccesses if the location is never written, or is first accessed in a loop.
func (s *scheduler) recurrenceOf(accesses []*ir.Value, cycle, loopStatesBefore []int) recurrence {
	if !slices.ContainsFunc(accesses, func(v *ir.Value) bool { return v.Op == ir.Store }) {
		return recurrence{}
	}
	r := recurrence{first: len(s.States)}
	for _, v := range accesses {
		r.first = min(r.first, cycle[s.Home(v).ID])
	}
	for _, v := range accesses {
		if cycle[s.Home(v).ID] == r.first && s.alias.Loops.Of(v.Block) == nil {
			r.firstAccesses = append(r.firstAccesses, v)
		}
	}
	for _, v := range accesses {
		if id := s.Home(v).ID; r.firstAccesses != nil && loopStatesBefore[id] == loopStatesBefore[s.Home(r.firstAccesses[0]).ID] {
			r.last = max(r.last, cycle[id])
		}
	}
	return r
}

// recurrenceCost scores a schedule's recurrences; less is better. The longest sets the rate,
// so each counts by the square of its length.
func (s *scheduler) recurrenceCost() (score int) {
	for _, r := range s.recurrences() {
		over := max(0, r.cycles()-harmlessRecurrence)
		score += over * over
	}
	return score
}
