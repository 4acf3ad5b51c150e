package bounds

import (
	"math"
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/ir"
)

const (
	// maxTerms is the most terms in a Linear. More would describe longer sums, but make
	// every Linear larger and every proof slower.
	maxTerms = 4
	// The limits on factors and offsets keep arithmetic on sums far from overflow.
	maxFactorBits = 16
	maxFactor     = 1 << maxFactorBits
	maxOffset     = 1 << 40
)

// Linear is a sum of multiples of values, plus Offset, in true integers that do
// not wrap. A value of 64 bits counts as signed, and a narrower one as unsigned.
type Linear struct {
	Terms  Terms
	Offset int64
}

// Terms is ordered by value ID, with the unused ones last, so that equal sums compare equal.
type Terms [maxTerms]Term

// Term is a multiple of a value.
type Term struct {
	Value  *ir.Value
	Factor int64
}

// Len returns the number of terms in use.
func (t *Terms) Len() (n int) {
	for n < maxTerms && t[n].Value != nil {
		n++
	}
	return n
}

func (l *Linear) terms() []Term { return l.Terms[:l.Terms.Len()] }

func atom(v *ir.Value) Linear { return Linear{Terms: Terms{{v, 1}}} }

func (l Linear) factorOf(v *ir.Value) int64 {
	for _, t := range l.Terms {
		if t.Value == v {
			return t.Factor
		}
	}
	return 0
}

func (l Linear) negated() Linear {
	for i := range l.Terms {
		l.Terms[i].Factor *= -1
	}
	l.Offset *= -1
	return l
}

// Plus returns l + factor*m, unless that passes a limit.
func (l Linear) Plus(factor int64, m Linear) (sum Linear, ok bool) {
	if !within(factor, maxFactor) {
		return sum, false
	}
	x, y := l.terms(), m.terms()
	for n := 0; len(x)+len(y) > 0; {
		var t Term
		if len(y) == 0 || len(x) > 0 && x[0].Value.ID <= y[0].Value.ID {
			t, x = x[0], x[1:]
		}
		if len(y) > 0 && (t.Value == nil || t.Value == y[0].Value) {
			t, y = Term{y[0].Value, t.Factor + factor*y[0].Factor}, y[1:]
		}
		if t.Factor == 0 {
			continue
		}
		if n == maxTerms || !within(t.Factor, maxFactor) {
			return sum, false
		}
		sum.Terms[n] = t
		n++
	}
	sum.Offset = l.Offset + factor*m.Offset
	return sum, within(sum.Offset, maxOffset)
}

func within(x, limit int64) bool { return -limit <= x && x <= limit }

// Numbers returns the ends of s as the integers that a Linear takes them for: signed at 64
// bits, and unsigned at fewer.
func (s Span) Numbers() (lo, hi int64) {
	if s.Width == 64 {
		return s.SMin, s.SMax
	}
	return int64(s.UMin), int64(s.UMax)
}

// between is the inverse of Span.Numbers.
func between(width int, lo, hi int64) Span {
	switch {
	case width == 64:
		return signed(width, lo, hi)
	case hi < 0:
		return Span{}
	}
	return unsigned(width, uint64(max(lo, 0)), uint64(hi))
}

// unbounded is the lower bound of a sum that may be below every int64.
const unbounded = math.MinInt64

// mulAdd returns sum + a*b, or unbounded if that overflows, or if sum is unbounded.
func mulAdd(sum, a, b int64) int64 {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	product := int64(lo)
	high := int64(hi) - a>>63&b - b>>63&a
	result := sum + product
	if sum == unbounded || high != product>>63 || (sum^result)&(product^result) < 0 {
		return unbounded
	}
	return result
}

// lowerBoundBySpans bounds l from below by the spans of its terms.
func (a *analysis) lowerBoundBySpans(l Linear) int64 {
	sum := l.Offset
	for _, t := range l.terms() {
		end, hi := a.recorded(t.Value).Numbers()
		if t.Factor < 0 {
			end = hi
		}
		sum = mulAdd(sum, t.Factor, end)
	}
	return sum
}

// fact is a node in a list of sums that are known not to be negative.
type fact struct {
	sum  Linear
	next *fact
}

// maxFacts is how many facts about a value are tried, the latest first. More would let a
// proof use older checks, but its work grows with the square of this number.
const maxFacts = 6

// maxProofDepth is how many facts one proof may combine. More would prove longer chains
// of inequalities, but the work is exponential in it.
const maxProofDepth = 2

// lowerBound bounds l from below, using up to depth facts. The sum in a fact is never
// negative, so l is at least l minus any positive multiple of that sum. It subtracts the
// multiple that cancels a term of l, and bounds what is left.
func (a *analysis) lowerBound(l Linear, depth int) int64 {
	best := a.lowerBoundBySpans(l)
	if depth == 0 || l.Terms.Len() < 2 {
		return best
	}
	for _, t := range l.terms() {
		f := a.facts.At[t.Value.ID]
		for n := 0; f != nil && n < maxFacts; f, n = f.next, n+1 {
			if times := t.Factor / f.sum.factorOf(t.Value); times > 0 {
				if rest, ok := l.Plus(-times, f.sum); ok {
					best = max(best, a.lowerBound(rest, depth-1))
				}
			}
		}
	}
	return best
}

// interval bounds l from both sides. An upper bound that is unknown is math.MaxInt64.
func (a *analysis) interval(l Linear, depth int) (lo, hi int64, finite bool) {
	lo, hi = a.lowerBound(l, depth), a.lowerBound(l.negated(), depth)
	if hi == unbounded {
		return lo, math.MaxInt64, false
	}
	return lo, -hi, lo != unbounded
}

// gap returns y - x - least.
func (a *analysis) gap(x, y *ir.Value, least int64) (Linear, bool) {
	l, ok := a.Linear(y).Plus(-1, a.Linear(x))
	l.Offset -= least
	return l, ok
}

// provesGap reports whether y - x >= least.
func (a *analysis) provesGap(x, y *ir.Value, least int64) bool {
	l, ok := a.gap(x, y, least)
	return ok && a.lowerBound(l, maxProofDepth) >= 0
}

// assumeGap notes that y - x >= least, and reports whether that can be.
func (a *analysis) assumeGap(x, y *ir.Value, least int64) bool {
	l, ok := a.gap(x, y, least)
	if !ok {
		return true
	}
	for _, t := range l.terms() {
		if l.Terms.Len() > 1 {
			a.facts.Set(t.Value.ID, &fact{l, a.facts.At[t.Value.ID]})
		}
		// The term is at least minus the greatest value of the other terms.
		rest, _ := l.negated().Plus(t.Factor, atom(t.Value))
		need := a.lowerBoundBySpans(rest)
		if need == unbounded {
			continue
		}
		s := between(t.Value.Width, ceilDiv(need, max(t.Factor, 1)), math.MaxInt64)
		if t.Factor < 0 {
			s = between(t.Value.Width, math.MinInt64, -ceilDiv(need, -t.Factor))
		}
		if !a.restrict(t.Value, s) {
			return false
		}
	}
	return true
}

func ceilDiv(x, by int64) int64 {
	if x%by > 0 {
		return x/by + 1
	}
	return x / by
}

// modular returns a sum that equals v modulo 1<<v.Width, if v has one.
func (a *analysis) modular(v *ir.Value) (Linear, bool) {
	x, y := v.Args[0], v.Args[len(v.Args)-1]
	switch {
	case v.Op == ir.Add && y.Op == ir.Const && within(ir.Signed(y.Aux, y.Width), maxOffset):
		return a.Linear(x).Plus(1, Linear{Offset: ir.Signed(y.Aux, y.Width)})
	case v.Op == ir.Add:
		return a.Linear(x).Plus(1, a.Linear(y))
	case v.Op == ir.Sub:
		return a.Linear(x).Plus(-1, a.Linear(y))
	case v.Op == ir.Mul && y.Op == ir.Const:
		return Linear{}.Plus(ir.Signed(y.Aux, y.Width), a.Linear(x))
	case v.Op == ir.Concat && y.Width <= maxFactorBits && y.Op == ir.Const:
		return a.Linear(y).Plus(1<<y.Width, a.Linear(x))
	case v.Op == ir.ZExt, v.Op == ir.Extract && v.Aux == 0, v.Op == ir.SExt && a.current(x).SMin >= 0:
		return a.Linear(x), true
	}
	return Linear{}, false
}
