package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// shareAcrossBranches computes once, in a common dominator, a quick op that
// several branches repeat. In hardware each copy would be logic of its own.
func shareAcrossBranches(f *ir.Func) {
	r := &rewriter{}
	r.home = func(v ir.Value, twin *ir.Value) *ir.Block {
		if twin == nil || isSlow(twin) {
			return r.Block
		}
		common := r.dom.Common(twin.Block, r.Block)
		if !all(v.Args, func(a *ir.Value) bool { return r.dom.Dominates(a.Block, common) }) {
			return r.Block
		}
		return common
	}
	r.run(f)
}
