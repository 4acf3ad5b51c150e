// Package opt improves IR, for a back end that chains operations across blocks
// and counts its area in LUTs.
package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// maxRounds bounds each repetition of passes, to keep compile time linear.
const maxRounds = 10

// repeat runs the passes in turn until they no longer change f's size.
func repeat(f *ir.Func, passes ...func(*ir.Func)) {
	for range maxRounds {
		before := size(f)
		for _, pass := range passes {
			pass(f)
		}
		if size(f) == before {
			return
		}
	}
}

// Simplify folds constants and branches, merges blocks, removes dead and
// repeated code, and promotes Local memories to SSA values. It adds and
// renumbers no memory.
func Simplify(f *ir.Func) {
	repeat(f, fold, promote, trivialPhis, deadCode, mergeBlocks)
}

// Options are the choices of Run.
type Options struct {
	// After, if set, is called after each pass.
	After func(pass string, f *ir.Func)
}

// Run optimises a function whose lowering has ended.
func Run(f *ir.Func, o Options) {
	Simplify(f)
	deadMemories(f)
	if o.After != nil {
		o.After("simplify", f)
	}
}
