package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// MergeOddBytes lets a Sum of whole words take in the odd byte that the program
// adds after it, which would otherwise need a port of its own.
//
//	s += sum(at, n/2*2)
//	if n%2 == 1 { s += frame[at+n-1] << 8 }      =>      s += sum(at, n)
func MergeOddBytes(f *ir.Func) {
	sums := sumsOf(f)
	if sums == nil {
		return
	}
	known, uses, replaced := analyze(f), f.UseCounts(), map[*ir.Value]*ir.Value{}
	for _, sum := range sums {
		w, ok := wholeWords(sum, known)
		if !ok {
			continue
		}
		if with, without := w.oddByte(uses); with != nil {
			rebuild(sum, func(b *ir.Builder) {
				sum.Args[1] = b.ZExt(w.n, 64)
				adopt(b.Block, sum)
			})
			replaced[with] = without
		}
	}
	replaceUses(f, replaced)
}

// wordSum is a Sum whose count is n without its lowest bit.
type wordSum struct {
	sum   *ir.Value
	n     *ir.Value
	odd   bounds.Linear // that bit: n less the count
	known *bounds.Result
}

func wholeWords(sum *ir.Value, known *bounds.Result) (w wordSum, ok bool) {
	count := known.Linear(sum.Args[1])
	half := count.Terms[0].Value
	if half == nil || count != (bounds.Linear{Terms: bounds.Terms{{Value: half, Factor: 2}}}) || half.Op != ir.Extract || half.Aux != 1 ||
		known.Arg(half, 0).UnsignedBits() > min(half.Width+1, 63) {
		return w, false
	}
	w = wordSum{sum: sum, n: half.Args[0], known: known}
	w.odd, ok = known.Linear(w.n).Plus(-1, count)
	return w, ok
}

// oddByte finds a phi that chooses between the total with the odd byte and without it, and returns those two.
func (w wordSum) oddByte(uses []int) (with, without *ir.Value) {
	fork := w.sum.Block
	if fork.Kind != ir.If || slices.ContainsFunc(fork.Values[slices.Index(fork.Values, w.sum):], writes) {
		return nil, nil
	}
	for side, arm := range fork.Succs {
		join := fork.Succs[1-side]
		if arm = pastChecks(arm); arm == nil || arm.Succs[0] != join || !w.testsOdd(fork.Controls[0], side == 0) {
			continue
		}
		for _, phi := range join.Phis() {
			with, without := phi.Args[slices.Index(join.Preds, arm)], phi.Args[slices.Index(join.Preds, fork)]
			terms, ok := addends(with, without)
			if ok && len(terms) == 1 && terms[0].weight == weightAt(0) && terms[0].load.Block == arm && w.loadsOddByte(terms[0].load) &&
				with.Block == arm && slices.Contains(with.Args, without) && uses[with.ID] == 1 && uses[without.ID] == 2 && w.isAddend(without, uses) {
				return with, without
			}
		}
	}
	return nil, nil
}

// pastChecks follows b to a Jump, along a path that nothing joins, that can be left
// only to fault, and that does not write the frame. It returns nil if there is none.
func pastChecks(b *ir.Block) *ir.Block {
	for len(b.Preds) == 1 && !slices.ContainsFunc(b.Values, writes) {
		if b.Kind == ir.Jump {
			return b
		}
		failed := slices.IndexFunc(b.Succs, isBareFault)
		if failed < 0 {
			break
		}
		b = b.Succs[1-failed]
	}
	return nil
}

// valueGiven returns l's value when the odd bit is as given, if nothing else matters to it.
func (w wordSum) valueGiven(l bounds.Linear, odd int64) (int64, bool) {
	for factor := int64(-1); factor <= 1; factor++ {
		if rest, ok := l.Plus(-factor, w.odd); ok && rest.Terms.Len() == 0 {
			return rest.Offset + factor*odd, true
		}
	}
	return 0, false
}

// testsOdd reports whether cond has the given value just when n is odd.
func (w wordSum) testsOdd(cond *ir.Value, holds bool) bool {
	if cond.Op == ir.Extract && cond.Aux == 0 {
		apart, ok := w.known.Linear(cond.Args[0]).Plus(-1, w.known.Linear(w.n))
		return ok && apart.Terms.Len() == 0 && (apart.Offset%2 == 0) == holds
	}
	if !cond.Op.Compares() {
		return false
	}
	difference, ok := w.known.Difference(cond)
	gives := func(odd int64, want bool) bool {
		d, known := w.valueGiven(difference, odd)
		return known && want == (cond.Op == ir.Eq && d == 0 || cond.Op != ir.Eq && d > 0)
	}
	return ok && gives(1, holds) && gives(0, !holds)
}

// loadsOddByte reports whether, when n is odd, a load reads the byte after the words.
func (w wordSum) loadsOddByte(load *ir.Value) bool {
	e := extentRead(w.sum, w.known)
	gap, ok := w.known.Linear(load.Args[0]).Plus(-1, e.stop)
	bytes, known := w.valueGiven(gap, 1)
	return e.hasStop && ok && known && bytes == 0
}

// isAddend reports whether the Sum's only use is to be added into v.
func (w wordSum) isAddend(v *ir.Value, uses []int) bool {
	switch {
	case v == w.sum:
		return true
	case v.Op == ir.ZExt, v.Op == ir.Extract && v.Aux == 0:
		return v.Args[0] == w.sum && uses[w.sum.ID] == 1
	}
	return v.Op == ir.Add && slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return uses[a.ID] == 1 && w.isAddend(a, uses) })
}
