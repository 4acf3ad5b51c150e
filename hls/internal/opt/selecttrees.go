package opt

import (
	"github.com/phd-hls/phd/hls/internal/ir"
)

// These are the shortest chains that selectTrees regroups, of selects and of single bits.
// A tree is faster than a chain but has more gates. The limit for bits is higher because
// synthesis packs several gates into a LUT, and so evens out a short chain itself.
const (
	minSelectChain = 4
	minGateChain   = 8
)

// selectTrees regroups a chain of selects into a tree whose depth is logarithmic. An
// unrolled search for the first match produces such a chain:
//
//	a ? w : b ? x : c ? y : z   =>   a|b ? (a ? w : x) : (c ? y : z)
//
// On single bits, And and Or are selects too.
func selectTrees(f *ir.Func) {
	dropUnreachable(f)
	uses := f.UseCounts()
	// For each link of a chain, next is the number of the argument that continues it, and
	// length counts the links from there on. inner marks all links but the outermost.
	next, length, inner := map[*ir.Value]int{}, map[*ir.Value]int{}, map[*ir.Value]bool{}
	for v := range f.Values() {
		var longest *ir.Value
		for _, i := range armsOf(v) {
			arm := v.Args[i]
			for isResize(arm) && uses[arm.ID] == 1 {
				arm = arm.Args[0]
			}
			if uses[arm.ID] != 1 || arm.Block != v.Block {
				arm = nil
			}
			if length[arm] >= length[v] {
				next[v], length[v], longest = i, length[arm]+1, arm
			}
		}
		inner[longest] = true
	}
	times := arrivals{}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		if inner[v] || length[v] < minSelectChain || v.Width == 1 && length[v] < minGateChain {
			return nil
		}
		var cases []selectCase
		rest := v
		for range length[v] {
			link := unresized(rest)
			i, ok := next[link]
			if !ok {
				break
			}
			c := caseBeside(b, link, i)
			c.value, rest = resizeLike(b, rest, c.value), resizeLike(b, rest, link.Args[i])
			cases = append(cases, c)
		}
		if tree := firstCase(b, append(cases, selectCase{b.Bool(true), rest})).value; times.of(tree) < readyTime(v, times.of) {
			return tree
		}
		return nil
	})
}

// armsOf returns the numbers of the arguments that v, seen as a select, may pass on.
func armsOf(v *ir.Value) []int {
	switch {
	case v.Op == ir.Select:
		return []int{1, 2}
	case v.Width == 1 && (v.Op == ir.And || v.Op == ir.Or):
		return []int{0, 1}
	}
	return nil
}

// selectCase is a value, and when it is chosen.
type selectCase struct{ when, value *ir.Value }

// caseBeside returns the condition under which v does not pass on its argument i, and the value that it gives then.
func caseBeside(b *ir.Builder, v *ir.Value, i int) selectCase {
	switch {
	case v.Op == ir.Or:
		return selectCase{v.Args[1-i], b.Bool(true)}
	case v.Op == ir.And:
		return selectCase{b.Not(v.Args[1-i]), b.Bool(false)}
	case i == 1:
		return selectCase{b.Not(v.Args[0]), v.Args[2]}
	}
	return selectCase{v.Args[0], v.Args[1]}
}

// firstCase returns whether any of the cases holds, and the value of the first that does.
func firstCase(b *ir.Builder, cases []selectCase) selectCase {
	if len(cases) == 1 {
		return cases[0]
	}
	x, y := firstCase(b, cases[:len(cases)/2]), firstCase(b, cases[len(cases)/2:])
	return selectCase{b.Binary(ir.Or, x.when, y.when), b.Select(x.when, x.value, y.value)}
}

func isResize(v *ir.Value) bool { return v.Op == ir.ZExt || v.Op == ir.SExt || v.Op == ir.Extract }

func unresized(v *ir.Value) *ir.Value {
	for isResize(v) {
		v = v.Args[0]
	}
	return v
}

// resizeLike applies to x the extensions and cuts that lead from unresized(model) to
// model.
func resizeLike(b *ir.Builder, model, x *ir.Value) *ir.Value {
	if !isResize(model) {
		return x
	}
	return b.Pure(model.Op, model.Width, model.Aux, resizeLike(b, model.Args[0], x))
}
