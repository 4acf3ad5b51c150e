package bounds

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// stride bounds what is added to a value, but for multiples of 1<<Width.
type stride struct {
	lo, hi int64
	known  bool
}

func (s stride) plus(t stride) stride {
	lo, hi := s.lo+t.lo, s.hi+t.hi
	return stride{lo, hi, s.known && t.known && within(lo, maxOffset) && within(hi, maxOffset)}
}

func strideOf(s Span) stride {
	return stride{s.SMin, s.SMax, within(s.SMin, maxOffset) && within(s.SMax, maxOffset)}
}

// strideFinder finds how far values lie from a phi of a loop's header.
type strideFinder struct {
	*analysis
	loop *ir.Loop
	memo map[*ir.Value]stride
}

// strideOfPhi returns what one iteration adds to phi.
func (a *analysis) strideOfPhi(l *ir.Loop, phi *ir.Value, back []int) stride {
	f := strideFinder{a, l, map[*ir.Value]stride{phi: {known: true}}}
	return f.either(phi, back)
}

func (f strideFinder) either(v *ir.Value, args []int) (all stride) {
	for n, i := range args {
		s := f.to(v.Args[i])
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

func (f strideFinder) to(v *ir.Value) stride {
	const maxMemo = 256 // values looked at for one phi, which bounds the time on a huge loop
	s, ok := f.memo[v]
	if !ok && len(f.memo) < maxMemo && f.loops.Contains(f.loop, v.Block) {
		f.memo[v] = stride{}
		s = f.through(v)
		f.memo[v] = s
	}
	return s
}

func (f strideFinder) through(v *ir.Value) stride {
	switch {
	case v.Op == ir.Add:
		if s := f.to(v.Args[0]); s.known {
			return s.plus(strideOf(f.Arg(v, 1)))
		}
		return f.to(v.Args[1]).plus(strideOf(f.Arg(v, 0)))
	case v.Op == ir.Sub:
		taken := strideOf(f.Arg(v, 1))
		return f.to(v.Args[0]).plus(stride{-taken.hi, -taken.lo, taken.known})
	case v.Op == ir.ZExt:
		// A mask that changes nothing.
		if cut := v.Args[0]; cut.Op == ir.Extract && cut.Aux == 0 && cut.Args[0].Width == v.Width && f.Arg(cut, 0).UnsignedBits() <= cut.Width {
			return f.to(cut.Args[0])
		}
	case !f.isChoiceIn(f.loop, v):
	case v.Op == ir.Phi && f.loops.IsHeader(v.Block):
		return f.either(v, f.entries(v.Block)).plus(f.drift[v])
	default:
		return f.either(v, f.choices(v))
	}
	return stride{}
}

// limitByTrips bounds the counters and sums that no condition does. A phi that
// moves one way through a bounded span limits the iterations, and so how far
// the others can drift.
func (a *analysis) limitByTrips(l *ir.Loop, start, spans []Span, back []int) {
	phis := l.Header.Phis()
	strides := make([]stride, len(phis))
	trips := uint64(maxOffset)
	for i, phi := range phis {
		delete(a.drift, phi)
		s := a.strideOfPhi(l, phi, back)
		strides[i] = s
		_, length := spans[i].arc()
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
			spans[i] = spans[i].meet(start[i].add(around(phi.Width, uint64(lo), uint64(hi-lo)), 0))
		}
	}
}

// relatePhis notes how the phis of a loop's header stand to values from before the loop.
func (a *analysis) relatePhis(b *ir.Block) {
	if !a.loops.IsHeader(b) || a.isIrreducible(b) || a.trials >= maxTrials {
		return
	}
	entries := a.entries(b)
	if len(entries) != 1 || b.Preds[entries[0]] != a.dom.Idom(b) {
		return
	}
	a.inference = maxInference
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
	lo, hi := a.get(first).Numbers()
	least, most := Any(phi.Width).Numbers()
	switch {
	case !drift.known || first.Op == ir.Const:
	case drift.lo == 0 && hi <= most-drift.hi:
		a.assumeGap(first, phi, 0)
	case drift.hi == 0 && lo >= least-drift.lo:
		a.assumeGap(phi, first, 0)
	}
}

// relateToLimit serves a loop that tests at the bottom: if each value of phi is
// below a limit when it is passed in, then phi is.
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
	if !a.dom.Dominates(header, limit.Block) && ordersNumbers(test.Op, a.get(first), a.get(limit)) && a.provesGap(first, limit, 1) {
		a.assumeOrder(test.Op, phi, limit, 1)
	}
}
