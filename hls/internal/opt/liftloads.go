package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// liftLoads looks for a join that writes nothing and jumps straight to another join. It
// moves each load of that block up to its immediate dominator, if the load reads the same
// data there. Without its loads the block may be cheap enough for copyJoins to remove.
func liftLoads(f *ir.Func) {
	dropUnreachable(f)
	var aliases *alias.Analysis
	for _, b := range f.Blocks {
		if b.Kind != ir.Jump || len(b.Preds) < 2 || len(b.Succs[0].Preds) < 2 ||
			slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op.Effect() }) ||
			!slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op == ir.Load }) {
			continue
		}
		if aliases == nil {
			aliases = analyzeAliases(f)
		}
		above := aliases.Dom.Idom(b)
		if aliases.Loops.Of(above) != aliases.Loops.Of(b) {
			continue
		}
		b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool {
			if v.Op != ir.Load || v.Args[0].Block == b || aliases.Before(v).Join == b {
				return false
			}
			adopt(above, []*ir.Value{v})
			return true
		})
	}
}
