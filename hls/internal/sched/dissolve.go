package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
)

// maxCopiedEffects bounds the effects of a dissolved block, times its copies. Each copy
// needs a predicate of its own, so this trades logic for the cycle that the join would take.
const maxCopiedEffects = 32

// dissolveJoins gives each path its own copy of a join that would spend a cycle and
// compute nothing: one that only branches, returns, passes a Point or stores
// what is ready to a register. The copies fit into the states before, and add no
// logic but their predicates. This is what makes most Points free.
//
//	a   b        a     b
//	 \ /    =>   |     |
//	  j          j     j
//	  |           \   /
//	 loop         loop
func dissolveJoins(f *ir.Func, o Options) {
	splitAfterFirstPoint(f)
	for range maxRounds {
		s, dom, escapes := schedule(f, o), ir.Dominators(f), escaping(f)
		changed := map[*ir.Block]bool{} // the blocks that this round alters, whose schedule is out of date
		gone := map[*ir.Block]bool{}
		var joins []*ir.Block
		for _, st := range s.States {
			b := st.Segments[0].Block
			if changed[b] || gone[dom.Idom(b)] || !s.isEmptyJoin(st, escapes) {
				continue
			}
			s.hoist(b, dom.Idom(b))
			for _, next := range b.Succs {
				changed[next] = true
			}
			joins, gone[b] = append(joins, b), true
		}
		if len(joins) == 0 {
			return
		}
		opt.CopyJoins(f, joins)
	}
}

// splitAfterFirstPoint ends a join after its first Point if it has another, which needs a
// later cycle in any case, so that the first can still be dissolved.
func splitAfterFirstPoint(f *ir.Func) {
	point := func(v *ir.Value) bool { return v.Op == ir.Point }
	for _, b := range f.Blocks {
		if after := slices.IndexFunc(b.Values, point) + 1; len(b.Preds) > 1 && slices.ContainsFunc(b.Values[after:], point) {
			b.AddEdge(splitAt(b, after))
			b.Kind = ir.Jump
		}
	}
}

// isEmptyJoin reports whether st begins with a join that can be dissolved, and has
// nothing but phis to compute.
func (s *Schedule) isEmptyJoin(st *State, escapes []bool) bool {
	head := st.Segments[0]
	b := head.Block
	if len(b.Preds) < 2 || head != s.first[b.ID] || head.Next != nil || len(head.Effects)*len(b.Preds) > maxCopiedEffects {
		return false
	}
	return !slices.ContainsFunc(b.Preds, func(pred *ir.Block) bool {
		return pred.ID >= len(s.last) || s.last[pred.ID].State.ID >= st.ID // a loop
	}) && !slices.ContainsFunc(st.Values, func(v *ir.Value) bool {
		return v.Op != ir.Phi
	}) && !slices.ContainsFunc(b.Values, func(v *ir.Value) bool {
		return s.Depth(v) >= st.depth && escapes[v.ID] || v.Op == ir.Store && s.Plan.Ported(v)
	})
}

// escaping marks, by ID, the values that are used outside their block, other
// than by a phi on an edge out of it.
func escaping(f *ir.Func) []bool {
	escapes := make([]bool, f.NumValues())
	for _, b := range f.Blocks {
		for _, v := range b.Controls {
			escapes[v.ID] = escapes[v.ID] || v.Block != b
		}
		for _, v := range b.Values {
			for i, arg := range v.Args {
				user := b
				if v.Op == ir.Phi {
					user = b.Preds[i]
				}
				escapes[arg.ID] = escapes[arg.ID] || arg.Block != user
			}
		}
	}
	return escapes
}

// hoist moves to a dominator of b those of its values that are scheduled before its first
// state, so that they are not copied with b.
func (s *Schedule) hoist(b, to *ir.Block) {
	b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool {
		if s.Depth(v) >= s.first[b.ID].State.depth {
			return false
		}
		v.Block, to.Values = to, append(to.Values, v)
		return true
	})
}
