package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Lower divides the frame into its layers. The Moves and Fills that it leaves are for the slot.
//
//	store frame 22 x              (nothing)
//	y = load frame 22      =>     y = x
//	z = load frame 23             z = header [23]
//	return len dst                return len dst x 1
func Lower(f *ir.Func) {
	if memoryOf(f) == nil {
		return
	}
	h := planUntilFeasible(f)
	l := newLayers(h)
	f.Patches, f.Shifts = h.sentPatches(), h.shifts
	f.Results = slices.Concat(f.Results, resultWidths(f))

	replaced := map[*ir.Value]*ir.Value{}
	for _, b := range f.Blocks {
		old := b.Values
		b.Values = nil
		l.moveTo(b)
		for _, v := range old {
			l.Pos = v.Pos
			l.lower(v, replaced)
		}
		if b.Kind == ir.Return {
			l.Pos = b.Pos
			b.Controls = slices.Concat(b.Controls, l.results(h.atEnd[b.ID]))
		}
	}
	l.completePhis()
	replaceUses(f, replaced)
	h.skipEmptyWrites()
	h.mem.Head = 0
}

// planUntilFeasible plans f. Splices that cannot be composed are then sent to the slot, and
// Sums that cannot have a unit become loops. It plans again until there are none of either.
func planUntilFeasible(f *ir.Func) *history {
	barred := map[*ir.Value]bool{}
	for {
		h := newHistory(newPlan(f, barred))
		unabsorbed := h.composeSplices()
		for _, w := range unabsorbed {
			barred[w.op] = true
		}
		if unabsorbed == nil && !h.loopSumsWithoutUnit() {
			return h
		}
	}
}

func (l *layers) lower(v *ir.Value, replaced map[*ir.Value]*ir.Value) {
	s := l.before[v]
	switch {
	case s == nil:
		adopt(l.Block, v)
	case v.Op == ir.Load:
		replaced[v] = l.load(v, s)
	case v.Op == ir.Sum && l.equalEarlierSum(v) != nil:
		replaced[v] = l.equalEarlierSum(v)
	case v.Op == ir.Sum:
		replaced[v] = l.sum(v, s)
	case !writes(v) || l.writes[v].layer == toSlot:
		for _, i := range s.patched(l.flushed(v)) {
			l.Effect(ir.Store, l.mem, l.const64(i), l.get(s.patches[i], patchValue, i), l.get(s.patches[i], patchEnable, i))
		}
		adopt(l.Block, v)
	}
}

// sentStates returns the state at each Return that may send the frame.
func (h *history) sentStates() (states []*state) {
	for _, b := range h.f.Blocks {
		if b.Kind == ir.Return && !dropsFrame(b) {
			states = append(states, h.atEnd[b.ID])
		}
	}
	return states
}

// sentPatches returns the offsets whose patches may be enabled at a Return.
func (h *history) sentPatches() (offsets []int) {
	for _, s := range h.sentStates() {
		offsets = append(offsets, s.patched(extent{end: h.mem.Len})...)
	}
	slices.Sort(offsets)
	return slices.Compact(offsets)
}

// resultWidths returns the widths of the results that f's patches and splice add.
func resultWidths(f *ir.Func) []int {
	widths := slices.Repeat([]int{8, 1}, len(f.Patches))
	if f.Shifts != nil {
		widths = append(widths, ir.FrameBits, ir.FrameBits, ir.FrameBits)
	}
	return widths
}

func (l *layers) results(s *state) (results []*ir.Value) {
	if dropsFrame(l.Block) {
		s = &state{}
	}
	for _, i := range l.f.Patches {
		results = append(results, l.get(s.patchAt(i), patchValue, i), l.get(s.patchAt(i), patchEnable, i))
	}
	if l.f.Shifts != nil {
		for _, f := range []field{spliceAt, spliceCount, spliceShift} {
			results = append(results, l.ZExt(l.get(s.splice, f, 0), ir.FrameBits))
		}
	}
	return results
}

// skipEmptyWrites branches round each Move and Fill of the slot when its count is
// 0. Its loop would run once even then, and take the write port from the loader.
func (h *history) skipEmptyWrites() {
	for _, v := range slices.Collect(h.f.Values()) {
		if w := h.writes[v]; w == nil || v.Op == ir.Store || !h.known.Arg(v, 2).Has(0) {
			continue
		}
		rebuild(v, func(b *ir.Builder) {
			some, after := h.f.NewBlock(ir.Jump, v.Pos), h.f.NewBlock(ir.Jump, v.Pos)
			b.Branch(exceeds(b, v.Args[2], 0), some, after)
			adopt(some, v)
			some.AddEdge(after)
			b.Block = after
		})
	}
}
