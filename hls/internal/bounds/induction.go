package bounds

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// stride bounds an amount that is added to a value, modulo 1<<Width.
type stride struct {
	lo, hi int64
	known  bool
}

func (s stride) plus(t stride) stride {
	lo, hi := s.lo+t.lo, s.hi+t.hi
	return stride{lo, hi, s.known && t.known && within(lo, maxOffset) && within(hi, maxOffset)}
}

func strideWithin(s Span) stride {
	return stride{s.SMin, s.SMax, within(s.SMin, maxOffset) && within(s.SMax, maxOffset)}
}

// strideFinder bounds the difference between a value in a loop and one phi of its header.
type strideFinder struct {
	*analysis
	loop *ir.Loop
	memo map[*ir.Value]stride
}

// strideOfPhi returns what one iteration adds to phi.
func (a *analysis) strideOfPhi(l *ir.Loop, phi *ir.Value, back []int) stride {
	f := strideFinder{a, l, map[*ir.Value]stride{phi: {known: true}}}
	return f.ofChoices(phi, back)
}

func (f strideFinder) ofChoices(v *ir.Value, args []int) (all stride) {
	for n, i := range args {
		s := f.strideOf(v.Args[i])
		if !s.known {
			return s
		}
		if n == 0 {
			all = s
		}
		all.lo, all.hi = min(all.lo, s.lo), max(all.hi, s.hi)
	}
	return all
}

func (f strideFinder) strideOf(v *ir.Value) stride {
	const maxMemo = 256 // values looked at for one phi, which bounds the time on a huge loop
	s, ok := f.memo[v]
	if !ok && len(f.memo) < maxMemo && f.loops.Contains(f.loop, v.Block) {
		f.memo[v] = stride{}
		s = f.ofOp(v)
		f.memo[v] = s
	}
	return s
}

func (f strideFinder) ofOp(v *ir.Value) stride {
	switch {
	case v.Op == ir.Add:
		if s := f.strideOf(v.Args[0]); s.known {
			return s.plus(strideWithin(f.Arg(v, 1)))
		}
		return f.strideOf(v.Args[1]).plus(strideWithin(f.Arg(v, 0)))
	case v.Op == ir.Sub:
		taken := strideWithin(f.Arg(v, 1))
		return f.strideOf(v.Args[0]).plus(stride{-taken.hi, -taken.lo, taken.known})
	case v.Op == ir.ZExt:
		// A truncation that loses no bits, and is extended again, leaves the value as it was.
		if cut := v.Args[0]; cut.Op == ir.Extract && cut.Aux == 0 && cut.Args[0].Width == v.Width && f.Arg(cut, 0).UnsignedBits() <= cut.Width {
			return f.strideOf(cut.Args[0])
		}
	case !f.isChoiceIn(f.loop, v):
	case v.Op == ir.Phi && f.loops.IsHeader(v.Block):
		return f.ofChoices(v, f.entries(v.Block)).plus(f.drift[v])
	default:
		return f.ofChoices(v, f.choices(v))
	}
	return stride{}
}

// limitByTrips bounds the counters and sums that no condition tests. If some phi moves
// in one direction through a bounded span, that limits the number of iterations. Any
// other phi then stays within that many of its own strides from its first value.
func (a *analysis) limitByTrips(l *ir.Loop, start, spans []Span, back []int) {
	phis := l.Header.Phis()
	strides := make([]stride, len(phis))
	trips := uint64(maxOffset)
	for i, phi := range phis {
		delete(a.drift, phi)
		s := a.strideOfPhi(l, phi, back)
		strides[i] = s
		_, length := spans[i].shorterInterval()
		least, most := max(s.lo, -s.hi), max(s.hi, -s.lo)
		if s.known && least > 0 && length < maxOffset && length+uint64(most) <= ir.Mask(phi.Width) {
			trips = min(trips, length/uint64(least))
		}
	}
	if trips == maxOffset {
		return
	}
	for i, phi := range phis {
		s := strides[i]
		lo, hi := mulAdd(0, min(s.lo, 0), int64(trips)), mulAdd(0, max(s.hi, 0), int64(trips))
		if s.known && within(lo, maxOffset) && within(hi, maxOffset) {
			a.drift[phi] = stride{lo, hi, true}
			spans[i] = spans[i].meet(start[i].add(wrappedInterval(phi.Width, uint64(lo), uint64(hi-lo)), 0))
		}
	}
}

// relatePhis records facts that order the phis of a loop's header against values from before the loop.
func (a *analysis) relatePhis(b *ir.Block) {
	if !a.loops.IsHeader(b) || a.isIrreducible(b) || a.guessDepth >= maxGuessDepth {
		return
	}
	entries := a.entries(b)
	if len(entries) != 1 || b.Preds[entries[0]] != a.dom.Idom(b) {
		return
	}
	a.inferenceLeft = maxInference
	for _, phi := range b.Phis() {
		first := phi.Args[entries[0]]
		a.relateToStart(phi, first)
		if len(b.Preds) == 2 {
			a.relateToLimit(phi, first, 1-entries[0])
		}
	}
}

// relateToStart notes that a phi which drifts one way stays on that side of its first value.
func (a *analysis) relateToStart(phi, first *ir.Value) {
	drift := a.drift[phi]
	lo, hi := a.current(first).Numbers()
	least, most := Any(phi.Width).Numbers()
	switch {
	case !drift.known || first.Op == ir.Const:
	case drift.lo == 0 && hi <= most-drift.hi:
		a.assumeGap(first, phi, 0)
	case drift.hi == 0 && lo >= least-drift.lo:
		a.assumeGap(phi, first, 0)
	}
}

// relateToLimit records phi < limit, for a loop that tests at the bottom. That holds if
// the first value is below the limit, and the loop repeats only when the next one is.
func (a *analysis) relateToLimit(phi, first *ir.Value, back int) {
	header := phi.Block
	latch := header.Preds[back]
	if latch.Kind != ir.If || slices.Index(latch.Succs, header) != 0 {
		return
	}
	test := latch.Controls[0]
	if test.Op != ir.Slt && test.Op != ir.Ult || test.Args[0] != phi.Args[back] {
		return
	}
	limit := test.Args[1]
	if !a.dom.Dominates(header, limit.Block) && ordersNumbers(test.Op, a.current(first), a.current(limit)) && a.provesGap(first, limit, 1) {
		a.assumeOrder(test.Op, phi, limit, 1)
	}
}
