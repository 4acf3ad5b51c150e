package bounds

import (
	"math"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxInference bounds the steps taken to draw the consequences of one condition. More
// would prove a few more checks in a huge function, whose compile time they multiply.
const maxInference = 512

// assume records that cond is true or false, as holds says, and reports whether that is possible.
func (a *analysis) assume(cond *ir.Value, holds bool) bool {
	a.inferenceLeft = maxInference
	return a.restrict(cond, truth(holds))
}

// restrict records that v lies in s, narrows its arguments to match, and reports
// whether that is possible.
func (a *analysis) restrict(v *ir.Value, s Span) bool {
	old := a.recorded(v)
	if s = old.meet(s); s.Empty() {
		return false
	}
	if s == old || v.Op == ir.Const {
		return true
	}
	a.spans.Set(v.ID, s)
	a.inferenceLeft--
	if a.inferenceLeft < 0 {
		return true
	}
	join := a.decides.At[v.ID]
	return a.restrictArgs(v, s) && (join == nil || a.retrace(join))
}

func (a *analysis) restrictArgs(v *ir.Value, s Span) bool {
	if v.Op.Input() {
		return true
	}
	x, y := v.Args[0], v.Args[len(v.Args)-1]
	switch v.Op {
	case ir.Phi:
		return a.restrictPhi(v, s)
	case ir.Select:
		if s.meet(a.Arg(v, 1)).Empty() {
			return a.restrict(x, truth(false)) && a.restrict(y, s)
		}
		return !s.meet(a.Arg(v, 2)).Empty() || a.restrict(x, truth(true)) && a.restrict(v.Args[1], s)
	case ir.Not:
		return a.restrict(x, s.not())
	case ir.And:
		set := Any(v.Width).withBits(0, s.Ones)
		return a.restrict(x, set) && a.restrict(y, set)
	case ir.Or:
		unset := Any(v.Width).withBits(s.Zeros, 0)
		return a.restrict(x, unset) && a.restrict(y, unset)
	case ir.Add:
		return a.restrict(x, s.sub(a.recorded(y))) && a.restrict(y, s.sub(a.recorded(x)))
	case ir.Sub:
		return a.restrict(x, s.add(a.recorded(y), 0)) && a.restrict(y, a.recorded(x).sub(s))
	case ir.ZExt, ir.SExt:
		return a.restrict(x, s.extract(0, x.Width))
	case ir.Concat:
		return a.restrict(x, s.extract(y.Width, x.Width)) && a.restrict(y, s.extract(0, y.Width))
	case ir.Extract:
		return a.restrict(x, wholeOf(v, s, a.current(x)))
	case ir.Eq:
		return a.assumeEqual(x, y, s.UMin == 1)
	case ir.Ult, ir.Slt:
		if s.UMin == 1 {
			return a.assumeOrder(v.Op, x, y, 1)
		}
		return a.assumeOrder(v.Op, y, x, 0)
	}
	return true
}

// wholeOf narrows the span of an Extract's argument, given that of its result.
func wholeOf(v *ir.Value, part, whole Span) Span {
	if whole.UnsignedBits() <= int(v.Aux)+v.Width {
		whole = whole.meet(unsigned(whole.Width, part.UMin<<v.Aux, part.UMax<<v.Aux|ir.Mask(int(v.Aux))))
	}
	return whole.withBits(part.Zeros<<v.Aux, part.Ones<<v.Aux)
}

func (a *analysis) assumeEqual(x, y *ir.Value, equal bool) bool {
	xs, ys := a.current(x), a.current(y)
	if equal {
		return a.restrict(x, ys) && a.restrict(y, xs) && a.assumeGap(x, y, 0) && a.assumeGap(y, x, 0)
	}
	if k, ok := ys.Const(); ok {
		return a.restrict(x, xs.without(k))
	}
	if a.provesGap(x, y, 0) {
		return a.assumeGap(x, y, 1)
	}
	return !a.provesGap(y, x, 0) || a.assumeGap(y, x, 1)
}

// assumeOrder records that y exceeds x by at least the given amount, which is 0 or 1. The
// op says whether the order is signed. It reports whether that is possible.
func (a *analysis) assumeOrder(op ir.Op, x, y *ir.Value, least int64) bool {
	xs, ys, w := a.current(x), a.current(y), x.Width
	if never, ok := compare(op, xs, ys).Const(); least == 1 && ok && never == 0 {
		return false
	}
	below, above := signed(w, math.MinInt64, ys.SMax-least), signed(w, xs.SMin+least, math.MaxInt64)
	if op == ir.Ult {
		below, above = unsigned(w, 0, ys.UMax-uint64(least)), unsigned(w, xs.UMin+uint64(least), math.MaxUint64)
	}
	return a.restrict(x, below) && a.restrict(y, above) && (!ordersNumbers(op, a.current(x), a.current(y)) || a.assumeGap(x, y, least))
}

// ordersNumbers reports whether the comparison op agrees with the order of x and y as
// integers, read as in a Linear: signed at 64 bits, and unsigned at fewer.
func ordersNumbers(op ir.Op, x, y Span) bool {
	return op == ir.Eq || (op == ir.Slt) == (x.Width == 64) || x.SMin >= 0 && y.SMin >= 0
}

// compareByFacts decides a comparison by the linear facts, for when the spans alone do not.
func (a *analysis) compareByFacts(op ir.Op, x, y *ir.Value) Span {
	switch {
	case op != ir.Eq && a.provesGap(x, y, 1):
		return truth(true)
	case op != ir.Eq && a.provesGap(y, x, 0), op == ir.Eq && (a.provesGap(x, y, 1) || a.provesGap(y, x, 1)):
		return truth(false)
	case op == ir.Eq && a.provesGap(x, y, 0) && a.provesGap(y, x, 0):
		return truth(true)
	}
	return Any(1)
}
