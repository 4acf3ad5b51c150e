package opt

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxTracked is the most elements whose liveness is followed one by one. The rest
// share a bit for their memory, which keeps a few dead stores and bounds compile time.
const maxTracked = 1 << 12

// deadStores removes the writes that no path goes on to read. A Point reads the
// Visible memories, a Fault the Globals, and a Return the Frame as well. The
// controller can also look while a loop runs, so its header counts as a Point.
//
// It is a backward liveness analysis, repeated until no set changes. Only a store with a
// constant index and no mask ends the life of an element.
func deadStores(f *ir.Func) {
	dropUnreachable(f)
	l := newLiveness(f)
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(f.Blocks) {
			if live := l.through(b, func(*ir.Value) {}); live.Cmp(&l.in[b.ID]) != 0 {
				l.in[b.ID].Set(live)
				changed = true
			}
		}
	}
	dead := newSubstitution(f)
	for _, b := range f.Blocks {
		l.through(b, func(v *ir.Value) { dead[v.ID] = dropped })
	}
	dead.apply(f)
}

// liveness holds sets of live elements, as bits. Each element that is stored at a constant
// index has a bit of its own. Each memory also has a bit, numbered by its ID, which is set
// if any of its elements may be live.
type liveness struct {
	loops                      *ir.Forest
	bit                        map[element]int
	whole                      []big.Int // by memory ID: all of its bits
	atPoint, atFault, atReturn big.Int
	in                         []big.Int // by block ID
	scratch                    big.Int
}

func newLiveness(f *ir.Func) *liveness {
	l := &liveness{loops: ir.Loops(f), bit: map[element]int{}, whole: make([]big.Int, len(f.Mems)), in: make([]big.Int, f.NumBlocks())}
	for v := range f.Values() {
		if v.Op == ir.Store && hasConstantIndex(v) && l.bit[elementOf(v)] == 0 && len(l.bit) < maxTracked {
			n := len(f.Mems) + len(l.bit)
			l.bit[elementOf(v)] = n
			l.whole[v.Mem.ID].SetBit(&l.whole[v.Mem.ID], n, 1)
		}
	}
	for id, m := range f.Mems {
		whole := l.whole[id].SetBit(&l.whole[id], id, 1)
		if m.Visible || m.Settable {
			l.atPoint.Or(&l.atPoint, whole)
		}
		if m.Class == ir.Global {
			l.atFault.Or(&l.atFault, whole)
		}
		if m.Class != ir.Local {
			l.atReturn.Or(&l.atReturn, whole)
		}
	}
	return l
}

// through returns what is live at the start of b, and reports its dead writes.
func (l *liveness) through(b *ir.Block, dead func(*ir.Value)) *big.Int {
	live := l.scratch.SetInt64(0)
	switch b.Kind {
	case ir.Return:
		live.Set(&l.atReturn)
	case ir.Fault:
		live.Set(&l.atFault)
	}
	for _, next := range b.Succs {
		live.Or(live, &l.in[next.ID])
	}
	for _, v := range slices.Backward(b.Values) {
		if v.Op == ir.Point {
			live.Or(live, &l.atPoint)
		} else if v.Mem != nil {
			l.access(v, live, dead)
		}
	}
	if l.loops.IsHeader(b) {
		live.Or(live, &l.atPoint)
	}
	return live
}

func (l *liveness) access(v *ir.Value, live *big.Int, dead func(*ir.Value)) {
	own := 0
	if hasConstantIndex(v) {
		own = l.bit[elementOf(v)]
	}
	switch {
	case v.Op == ir.Load && hasConstantIndex(v):
		live.SetBit(live, cmp.Or(own, v.Mem.ID), 1).SetBit(live, v.Mem.ID, 1)
	case isWrite(v) && live.Bit(cmp.Or(own, v.Mem.ID)) == 0:
		dead(v)
	case readsFrom(v) != nil:
		live.Or(live, &l.whole[readsFrom(v).ID])
	case own != 0 && maskOf(v) == nil:
		live.SetBit(live, own, 0)
	}
}
