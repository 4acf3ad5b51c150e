package bounds

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxScan is the most elements of a table that one load examines. A load of a wider
// range gets the span of the whole table, which is found once.
const maxScan = 32

// load returns what v can read. The IR lets a load out of range give any value, so it is
// assumed to give one that the memory holds.
func (a *analysis) load(v *ir.Value, index Span) Span {
	m := v.Mem
	switch {
	case v.Lanes() > 1:
		return Any(v.Width)
	case a.isROM[m.ID] && index.UMax < uint64(m.Len) && index.UMax-index.UMin < maxScan:
		return initial(m, int(index.UMin), int(index.UMax)+1)
	}
	return a.contents[m.ID]
}

// initial returns a span that covers the elements of m from start to end, as they are
// after reset.
func initial(m *ir.Memory, start, end int) (s Span) {
	if m.Class != ir.Global {
		return s
	}
	for i := start; i < min(end, len(m.Init)+1); i++ {
		s = s.join(Exactly(m.Width, m.At(i)))
	}
	if end > len(m.Init) {
		s = s.join(Exactly(m.Width, 0))
	}
	return s
}

// findContents bounds the elements of the memories that are never written. If written
// is set, it tries to bound those of the other memories too.
func (a *analysis) findContents(written bool) {
	writes := make([][]*ir.Value, len(a.f.Mems))
	for _, b := range a.f.Blocks {
		for _, v := range b.Values {
			if v.Mem != nil && v.Op.Effect() {
				writes[v.Mem.ID] = append(writes[v.Mem.ID], v)
			}
		}
	}
	a.contents, a.isROM = make([]Span, len(writes)), make([]bool, len(writes))
	var guessed []*ir.Memory
	for i, m := range a.f.Mems {
		a.contents[i] = Any(m.Width)
		switch {
		case m.Settable || m.Class == ir.Frame:
		case m.Class == ir.Global && writes[i] == nil:
			a.contents[i], a.isROM[i] = initial(m, 0, m.Len), true
		case written && m.Width >= minCounterWidth:
			a.contents[i] = unsigned(m.Width, 0, wideningThreshold(m.Width))
			guessed = append(guessed, m)
		}
	}
	a.confirmContents(guessed, writes)
}

// confirmContents tries the guess that some memories never hold a negative or huge number,
// which is what bounds a counter that lasts from input to input.
//
// The proof is by induction: if the initial values fit the guess, and every store does
// whenever every load does, then the guess always holds. A memory that fails may make
// others fail, so the rest are tried again without it.
func (a *analysis) confirmContents(guessed []*ir.Memory, writes [][]*ir.Value) {
	const maxRounds = 3 // More would confirm a few more guesses, at a pass over the function each.
	for round := 0; len(guessed) > 0 && round < maxRounds; round++ {
		if a.storesStayWithin(guessed, writes) {
			a.tightenContents(guessed, writes)
			return
		}
	}
	for _, m := range guessed {
		a.contents[m.ID] = Any(m.Width)
	}
}

// storesStayWithin reports whether every store stays within the guessed contents of its memory.
// It drops the guess for each memory that fails.
func (a *analysis) storesStayWithin(guessed []*ir.Memory, writes [][]*ir.Value) bool {
	a.visit(a.f.Entry(), nil, true)
	held := true
	for _, m := range guessed {
		if !a.contents[m.ID].covers(a.stored(m, writes[m.ID], Span.join)) {
			a.contents[m.ID], held = Any(m.Width), false
		}
	}
	return held
}

// tightenContents narrows confirmed guesses to what is really stored. Like
// retryDecremented, it also tries a bound that leaves out the results of decrements.
func (a *analysis) tightenContents(guessed []*ir.Memory, writes [][]*ir.Value) {
	sure := slices.Clone(a.contents)
	for _, m := range guessed {
		sure[m.ID] = a.stored(m, writes[m.ID], Span.join)
		a.contents[m.ID] = sure[m.ID]
		if lowered := a.stored(m, writes[m.ID], Span.joinIgnoringDecrements); lowered != sure[m.ID] {
			a.contents[m.ID] = signed(m.Width, lowered.SMin, lowered.SMax)
		}
	}
	if !slices.Equal(sure, a.contents) && !a.storesStayWithin(guessed, writes) {
		a.contents = sure
	}
}

// stored combines what m begins with and what the writes put there.
func (a *analysis) stored(m *ir.Memory, writes []*ir.Value, join func(s, t Span) Span) Span {
	s := initial(m, 0, m.Len)
	for _, v := range writes {
		if v.Op == ir.Move {
			return Any(m.Width)
		}
		s = join(s, a.Arg(v, 1))
	}
	return s
}
