package bounds

import "github.com/phd-hls/phd/hls/internal/ir"

// Partition returns the terms that pass a test, and those that fail it.
func (t *Terms) Partition(test func(Term) bool) (passed, failed Terms) {
	for _, term := range t[:t.Len()] {
		if test(term) {
			passed[passed.Len()] = term
		} else {
			failed[failed.Len()] = term
		}
	}
	return passed, failed
}

// DivMod divides l by a positive n that divides all its factors. The remainder is not negative.
func (l Linear) DivMod(n int64) (quotient Linear, remainder int64) {
	for i := range l.Terms {
		l.Terms[i].Factor /= n
	}
	remainder = (l.Offset%n + n) % n
	l.Offset = (l.Offset - remainder) / n
	return l, remainder
}

// Range returns bounds on l at the place where an access runs. The terms of l must come
// from the index of that access, and the analysis must have had Options.IndexTerms.
func (r *Result) Range(access *ir.Value, l Linear) (lo, hi int64, ok bool) {
	lo, negatedHi := l.Offset, -l.Offset
	for _, t := range l.terms() {
		least, most := r.indexTerms[indexTerm{access, t.Value}].Numbers()
		if t.Factor < 0 {
			least, most = most, least
		}
		lo, negatedHi = mulAdd(lo, t.Factor, least), mulAdd(negatedHi, -t.Factor, most)
	}
	return lo, -negatedHi, within(lo, maxOffset) && within(negatedHi, maxOffset)
}

type indexTerm struct{ access, term *ir.Value }

func (a *analysis) noteIndexTerms(access *ir.Value) {
	index := a.Linear(access.Args[0])
	for _, t := range index.terms() {
		a.indexTerms[indexTerm{access, t.Value}] = a.current(t.Value)
	}
}

// Modulo returns a sum that equals l modulo 1<<width. It looks through each truncation,
// and each addition of a constant, whose result has at least width bits, since wrapping
// there does not change the low width bits.
func (r *Result) Modulo(l Linear, width int) Linear {
	for i := 0; i < l.Terms.Len(); i++ {
		t := l.Terms[i]
		v := t.Value
		if v.Width < width || !(v.Op == ir.Extract && v.Aux == 0 || v.Op == ir.Add && v.Args[1].Op == ir.Const) {
			continue
		}
		inner := r.Linear(v.Args[0])
		if v.Op == ir.Add {
			inner.Offset += ir.Signed(v.Args[1].Aux, width)
		}
		without, _ := l.Plus(-t.Factor, atom(v))
		if deeper, ok := without.Plus(t.Factor, inner); ok {
			l, i = deeper, -1
		}
	}
	if l.Terms.Len() > 0 {
		l.Offset = ir.Signed(uint64(l.Offset), width)
	}
	return l
}
