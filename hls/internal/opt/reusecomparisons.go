package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// reuseComparisons moves a comparison with a constant into the arms of a select, if
// it folds to a constant in one arm, and in the other is constant or exists already:
//
//	(c ? 3 : best) < 0   =>   c ? false : best < 0
//
// So a search that tests "best < 0" after each step keeps a flag instead.
func reuseComparisons(f *ir.Func) {
	old := f.NumValues()
	made := map[*ir.Value]*ir.Value{} // the replacement of each comparison that has been moved
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		i := slices.IndexFunc(v.Args, func(a *ir.Value) bool { return unresized(a).Op == ir.Select })
		if !v.Op.Compares() || i < 0 || v.Args[1-i].Op != ir.Const || v.Op != ir.Eq && !isSignTest(v) {
			return nil
		}
		choice := unresized(v.Args[i])
		var arms []*ir.Value
		for _, arm := range choice.Args[1:] {
			x := withArg(b, v, i, resizeLike(b, v.Args[i], arm))
			switch l := literalOf(x); {
			case made[l.Value] != nil && !l.negated:
				x = made[x]
			case l.Op != ir.Const && l.ID >= old:
				return nil
			}
			arms = append(arms, x)
		}
		if arms[0].Op != ir.Const && arms[1].Op != ir.Const {
			return nil
		}
		with := b.Select(choice.Args[0], arms[0], arms[1])
		made[emitOriginal(b, v)] = with
		return with
	})
}

func isSignTest(v *ir.Value) bool {
	return v.Op == ir.Slt && (v.Args[1].IsConst(0) || v.Args[0].IsConst(^uint64(0)))
}

// withArg returns the pure op v with another argument i.
func withArg(b *ir.Builder, v *ir.Value, i int, arg *ir.Value) *ir.Value {
	args := slices.Clone(v.Args)
	args[i] = arg
	return b.Pure(v.Op, v.Width, v.Aux, args...)
}
