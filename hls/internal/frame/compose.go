package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// The sender has one splice, but a path may move the frame twice, as when it pops
// a tag and pushes another. Beyond the offset at which both copies have begun,
// called the seam, they act as one copy by the sum of their distances. The few bytes
// before the seam become patches.
//
//	arrived    | a | b b | c c c c |
//	popped     | a | c c c c |                 by -2
//	pushed     | a | x x x | c c c c |         by +3
//	                       ^ the seam: from here on, by +1
//
// This is exact on two conditions. The later copy must read no further than the earlier
// one wrote. And it must write at least as far, unless nothing reads or sends the bytes
// between the two ends.

// maxTotalShifts is the most different distances that the copies on one path may add up to.
// Each is an input of the sender's shifter. With more, the earlier copies use the slot's write port.
const maxTotalShifts = 2 * maxShifts

// composeSplices works out each splice's seam and total distances, and h.shifts.
// If some splice cannot absorb those before it, it returns them instead.
func (h *history) composeSplices() (unabsorbed []*write) {
	for v := range h.f.Values() {
		w := h.writes[v]
		if w == nil || w.layer != toSplice {
			continue
		}
		earlier, mayBeFirst := h.before[v].splice.lastWrites()
		var totals []int
		if mayBeFirst {
			totals = slices.Clone(w.shifts)
		}
		for _, e := range earlier {
			for _, before := range e.totals {
				for _, shift := range w.shifts {
					totals = append(totals, before+shift)
				}
			}
		}
		slices.Sort(totals)
		w.totals = slices.Compact(totals)
		if earlier != nil && !h.absorbs(w, earlier) {
			return earlier
		}
	}
	for _, s := range h.sentStates() {
		last, _ := s.splice.lastWrites()
		for _, w := range last {
			h.shifts = append(h.shifts, w.totals...)
		}
	}
	slices.Sort(h.shifts)
	if h.shifts = slices.DeleteFunc(slices.Compact(h.shifts), func(shift int) bool { return shift == 0 }); len(h.shifts) == 0 {
		h.shifts = nil
	}
	return nil
}

// lastWrites returns the Moves that can have made a version of the splice, and
// whether there can have been none.
func (v *version) lastWrites() (last []*write, none bool) {
	for work, i := []*version{v}, 0; i < len(work); i++ {
		switch v := work[i]; {
		case v == nil:
			none = true
		case v.write != nil:
			last = append(last, v.write)
		default:
			for _, from := range v.from {
				if !slices.Contains(work, from) {
					work = append(work, from)
				}
			}
		}
	}
	return last, none
}

// findSeam sets w.front, the bytes from the start of the splices to their seam, which become patches.
func (h *history) findSeam(w *write, earlier []*write) {
	latestStart := func(w *write) int { return max(w.front.end, int(min(h.known.Arg(w.op, 0).UMax, uint64(h.mem.Len)))) }
	w.front = extent{first: w.first, end: latestStart(w)}
	for _, e := range earlier {
		w.front.first = min(w.front.first, e.first)
		w.front.end = max(w.front.end, latestStart(e)+slices.Max(w.shifts))
	}
	w.composite = true
}

// absorbs reports whether w and each earlier splice act as one.
func (h *history) absorbs(w *write, earlier []*write) bool {
	source, after := extentRead(w.op, h.known), h.after(w.op, h.before[w.op])
	if !w.composite || !w.hasStop || !source.hasStop || len(w.totals) > maxTotalShifts || !fitsShift(w.totals[0]) || !fitsShift(w.totals[len(w.totals)-1]) {
		return false
	}
	for i := w.front.first; i < w.front.end; i++ {
		if after.baseAt(i) == unknown {
			return false
		}
	}
	for _, e := range earlier {
		between := laterCodeOf(e.op, h.known)
		readsWithin := between.holdsOnAllPaths(source.stop, func(stop bounds.Linear) bool { return atMost(stop, e.stop) })
		covers := between.holdsOnAllPaths(w.stop, func(stop bounds.Linear) bool { return atMost(e.stop, stop) })
		if !e.hasStop || !readsWithin || !covers && !h.endsFrame(w) {
			return false
		}
	}
	return true
}

// endsFrame reports whether neither the sender nor a port looks past the bytes that w writes.
func (h *history) endsFrame(w *write) bool {
	later := laterCodeOf(w.op, h.known)
	usesPort := func(v *ir.Value) bool {
		if !reads(v) || v.Op == ir.Move {
			return false // A later Move has a test of its own.
		}
		return v.Op == ir.Sum || !h.readsHeader(v, h.before[v])
	}
	return !later.has(usesPort) && later.allSentLengths(func(length bounds.Linear) bool { return atMost(length, w.stop) })
}
