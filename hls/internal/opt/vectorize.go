package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxLaneLUTs is the most logic that a loop may need for each of its lanes. It admits
// a comparison that ignores case; more would cost over 256 LUTs a loop.
const maxLaneLUTs = 32

// vectorize speeds up a loop that walks over bytes, to search, compare or copy.
// A new loop goes ahead a word at a time, past every iteration that would come
// round again. The old body then runs once, to leave the loop as it always did.
//
//	for ; i < n && a[i] == b[i]; i++ {}
//
//	for ; i+7 < n && a[i:i+8] == b[i:i+8]; i += 8 {}
//	i += the number of leading lanes that passed
//	if i < n && a[i] == b[i] { unreachable }
func vectorize(f *ir.Func) {
	dropUnreachable(f)
	loops := ir.Loops(f)
	chains := slices.DeleteFunc(slices.Clone(loops.Loops), func(l *ir.Loop) bool { return !isChain(l) })
	if len(chains) == 0 {
		return
	}
	known := analyze(f, bounds.Options{})
	var chosen []*vectorLoop
	for _, l := range chains {
		vl := &vectorLoop{Loop: l, known: known, steps: map[*ir.Value]int64{}, varies: map[*ir.Value]bool{}, lanes: map[lane]*ir.Value{}}
		if vl.findSteps() && vl.isSuitable() {
			chosen = append(chosen, vl)
		}
	}
	for _, vl := range chosen {
		vl.build()
	}
	for _, vl := range chosen {
		cutEdge(vl.latch(), vl.Header)
	}
}

// isChain reports whether there is only one way round l, and it touches single bytes.
func isChain(l *ir.Loop) bool {
	for i, b := range l.Blocks[1:] {
		if len(b.Preds) != 1 || b.Preds[0] != l.Blocks[i] || slices.Contains(l.Blocks[i].Succs, l.Header) {
			return false
		}
	}
	return slices.ContainsFunc(l.Blocks, func(b *ir.Block) bool {
		return slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return isElementwise(v) && v.Mem.Wide() })
	})
}

type vectorLoop struct {
	*ir.Loop
	ir.Builder
	known  *bounds.Result
	steps  map[*ir.Value]int64 // of the header's phis
	varies map[*ir.Value]bool  // has an entry for each value of the loop
	lanes  map[lane]*ir.Value
}

// lane names a value of the old loop, n iterations ahead.
type lane struct {
	of *ir.Value
	n  int
}

func (l *vectorLoop) latch() *ir.Block { return l.Blocks[len(l.Blocks)-1] }

// findSteps reports whether every phi steps by 1 or -1, and some phi's range is at least a word.
func (l *vectorLoop) findSteps() bool {
	next, spansWord := phiArgs(l.Header, l.latch()), false
	for i, phi := range l.Header.Phis() {
		sum, s := l.known.Linear(next[i]), l.known.Of(phi)
		if sum.Terms != (bounds.Terms{{Value: phi, Factor: 1}}) || sum.Offset != 1 && sum.Offset != -1 {
			return false
		}
		l.steps[phi], spansWord = sum.Offset, spansWord || s.UMax-s.UMin >= ir.MaxLanes
	}
	return spansWord
}

// step returns what an iteration adds to a sum, if that is constant.
func (l *vectorLoop) step(sum bounds.Linear) (step int64, ok bool) {
	for _, t := range sum.Terms[:sum.Terms.Len()] {
		if l.varies[t.Value] && l.steps[t.Value] == 0 {
			return 0, false
		}
		step += t.Factor * l.steps[t.Value]
	}
	return step, true
}

// isSequential reports whether v is an access to one byte after another.
func (l *vectorLoop) isSequential(v *ir.Value) bool {
	if !isElementwise(v) || !v.Mem.Wide() {
		return false
	}
	step, _ := l.step(l.known.Linear(v.Args[0]))
	return step == 1 && alias.LocationOf(v, l.known).Least >= 0
}

// differenceStep returns how an iteration changes the difference that v tests: by 1 or -1, or else 0.
func (l *vectorLoop) differenceStep(v *ir.Value) int64 {
	const safeBits = 62 // The difference of operands this narrow cannot overflow 64 bits.
	if v.Op != ir.Ult && v.Op != ir.Slt {
		return 0
	}
	difference, ok := l.known.Difference(v)
	step, _ := l.step(difference)
	if !ok || step*step != 1 || v.Args[0].Width == 64 && max(l.known.Arg(v, 0).SignedBits(), l.known.Arg(v, 1).SignedBits()) > safeBits {
		return 0
	}
	return step
}

// isSuitable reports whether the lanes of the loop can run side by side: it walks over
// some memory in order, no iteration depends on the stores of another, and each lane needs
// little logic and no port or unit of its own.
func (l *vectorLoop) isSuitable() bool {
	var accesses []*ir.Value
	luts := 0
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			if l.known.Of(v).Empty() && v.Op != ir.Store || needsUnit(v) {
				return false // a Point, or code that never runs
			}
			l.varies[v] = v.Op == ir.Phi || slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return l.varies[a] })
			if v.Mem != nil {
				accesses = append(accesses, v)
			}
			if _, isCounter := l.step(l.known.Linear(v)); v.Op != ir.Store && l.varies[v] && !isCounter && !l.isSequential(v) && l.differenceStep(v) == 0 {
				luts += area(v, l.known)
				if v.Op == ir.Load && !isSmall(v.Mem) {
					return false // Each lane would need the port.
				}
			}
		}
	}
	return luts <= maxLaneLUTs && slices.ContainsFunc(accesses, l.isSequential) && l.areIndependent(accesses)
}

// areIndependent reports whether no iteration touches what an earlier one stored.
func (l *vectorLoop) areIndependent(accesses []*ir.Value) bool {
	for i, store := range accesses {
		if store.Op != ir.Store {
			continue
		}
		to := alias.LocationOf(store, l.known)
		for j, other := range accesses {
			at := alias.LocationOf(other, l.known)
			ahead := other.Op == ir.Load && j < i && at.Base == to.Base && at.Offset >= to.Offset
			if !l.isSequential(store) || j != i && at.MayEverOverlap(to) && !ahead {
				return false
			}
		}
	}
	return true
}
