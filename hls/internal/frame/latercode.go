package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// laterCode is the code that can run after an op that is in no loop.
type laterCode struct {
	op      *ir.Value
	known   *bounds.Result
	blocks  []*ir.Block // the op's own first
	reached map[*ir.Block]bool
}

func laterCodeOf(v *ir.Value, known *bounds.Result) *laterCode {
	t := &laterCode{v, known, []*ir.Block{v.Block}, map[*ir.Block]bool{v.Block: true}}
	for i := 0; i < len(t.blocks); i++ {
		for _, next := range t.blocks[i].Succs {
			if !t.reached[next] {
				t.reached[next], t.blocks = true, append(t.blocks, next)
			}
		}
	}
	return t
}

// has reports whether some later op matches.
func (t *laterCode) has(match func(*ir.Value) bool) bool {
	own := t.op.Block.Values
	return slices.ContainsFunc(own[slices.Index(own, t.op)+1:], match) ||
		slices.ContainsFunc(t.blocks[1:], func(b *ir.Block) bool { return slices.ContainsFunc(b.Values, match) })
}

// maxJoins is the most phis in a row through which holdsOnAllPaths follows a value. It trades
// compile time, which can grow exponentially with it, for proofs across more branches.
const maxJoins = 4

// holdsOnAllPaths reports whether a sum that is computed later satisfies holds on every
// path from the op. If the sum is a phi plus a constant, as a length is after an if that
// may change it, each argument that such a path can bring is tested.
func (t *laterCode) holdsOnAllPaths(sum bounds.Linear, holds func(bounds.Linear) bool) bool {
	var follow func(sum bounds.Linear, depth int) bool
	follow = func(sum bounds.Linear, depth int) bool {
		if holds(sum) {
			return true
		}
		phi := sum.Terms[0].Value
		if depth == 0 || sum.Terms != (bounds.Terms{{Value: phi, Factor: 1}}) || phi.Op != ir.Phi || phi.Block == t.op.Block || !t.reached[phi.Block] {
			return false
		}
		for edge, pred := range phi.Block.Preds {
			arg := t.known.Linear(phi.Args[edge])
			if arg.Offset += sum.Offset; t.reached[pred] && !follow(arg, depth-1) {
				return false
			}
		}
		return true
	}
	return follow(sum, maxJoins)
}

// allSentLengths reports whether every frame that is sent has a length that satisfies short.
func (t *laterCode) allSentLengths(short func(length bounds.Linear) bool) bool {
	return sendsFrame(t.op.Block.Func) && !slices.ContainsFunc(t.blocks, func(b *ir.Block) bool {
		return b.Kind == ir.Return && !dropsFrame(b) && !t.holdsOnAllPaths(t.known.Linear(b.Controls[ir.ResultLen]), short)
	})
}
