package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Finish chooses for each Undef the value that needs least logic, and removes the
// patches and the splice if other passes have shown that they are never used.
func Finish(f *ir.Func) {
	if memoryOf(f) == nil {
		return
	}
	f.Blocks = f.ReversePostorder()
	dom, loops, replaced := ir.Dominators(f), ir.Loops(f), map[*ir.Value]*ir.Value{}
	current := func(v *ir.Value) *ir.Value {
		for replaced[v] != nil {
			v = replaced[v]
		}
		return v
	}
	for _, v := range slices.Collect(f.Values()) {
		for i, a := range v.Args {
			v.Args[i] = current(a)
		}
		switch {
		case v.Op == ir.Select && isUndef(v.Args[1]):
			replaced[v] = v.Args[2]
		case v.Op == ir.Select && isUndef(v.Args[2]):
			replaced[v] = v.Args[1]
		case v.Op == ir.Phi && slices.ContainsFunc(v.Args, isUndef):
			replaced[v] = resolvePhi(v, dom, loops)
		}
	}
	entry := f.Entry()
	for i, v := range entry.Values {
		if isUndef(v) {
			entry.Values[i] = entry.Make(nil, ir.Const, v.Width)
			replaced[v] = entry.Values[i]
		}
	}
	replaceUses(f, replaced)
	dropUnusedResults(f)
}

func isUndef(v *ir.Value) bool { return v.Op == ir.Undef }

// resolvePhi returns a value that can stand for a phi with an Undef argument, or nil.
func resolvePhi(phi *ir.Value, dom *ir.DomTree, loops *ir.Forest) *ir.Value {
	defined := slices.DeleteFunc(slices.Clone(phi.Args), isUndef)
	if len(defined) == 0 {
		return phi.Args[0]
	}
	above := dom.Idom(phi.Block)
	if only := defined[0]; len(slices.Compact(defined)) == 1 && !loops.IsHeader(phi.Block) && hoist(only, above, dom, loops) {
		return only
	}
	return nil
}

// maxHoisted bounds the ops that are moved above a branch for one patch. Moving them saves
// the patch a multiplexer, but paths that do not use them may then wait for them.
const maxHoisted = 64

// hoist moves v to the end of a block, with the ops that it needs, unless one of
// those must stay where it is. It reports whether v is available there.
func hoist(v *ir.Value, to *ir.Block, dom *ir.DomTree, loops *ir.Forest) bool {
	var moving []*ir.Value
	var collect func(v *ir.Value, depth int) bool
	collect = func(v *ir.Value, depth int) bool {
		if dom.Dominates(v.Block, to) || slices.Contains(moving, v) {
			return true
		}
		needsUnit := v.Op == ir.Mul || v.Op == ir.Div || v.Op == ir.Rem
		if !v.Op.Pure() || needsUnit || depth+len(moving) > maxHoisted || loops.Of(v.Block) != loops.Of(to) || !dom.Dominates(to, v.Block) {
			return false
		}
		for _, a := range v.Args {
			if !collect(a, depth+1) {
				return false
			}
		}
		moving = append(moving, v)
		return true
	}
	if !collect(v, 0) {
		return false
	}
	for _, v := range moving {
		v.Block.Values = slices.DeleteFunc(v.Block.Values, func(x *ir.Value) bool { return x == v })
		adopt(to, v)
	}
	return true
}

func dropUnusedResults(f *ir.Func) {
	returns := slices.DeleteFunc(slices.Clone(f.Blocks), func(b *ir.Block) bool { return b.Kind != ir.Return })
	// dropIfUnused removes n results from index first, if the second of them is 0 wherever a frame
	// is sent. That result is a patch's enable, or the splice's length.
	dropIfUnused := func(first, n int) bool {
		if slices.ContainsFunc(returns, func(b *ir.Block) bool { return !b.Controls[first+1].IsConst(0) && !dropsFrame(b) }) {
			return false
		}
		for _, b := range returns {
			b.Controls = slices.Delete(b.Controls, first, first+n)
		}
		f.Results = slices.Delete(f.Results, first, first+n)
		return true
	}
	first := len(f.Results) - len(resultWidths(f))
	if f.Shifts != nil && dropIfUnused(first+2*len(f.Patches), 3) {
		f.Shifts = nil
	}
	for i := len(f.Patches) - 1; i >= 0; i-- {
		if dropIfUnused(first+2*i, 2) {
			f.Patches = slices.Delete(f.Patches, i, i+1)
		}
	}
}
