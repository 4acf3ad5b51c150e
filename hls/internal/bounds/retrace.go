package bounds

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/scope"
)

// A flag carries facts past a join. After
//
//	ok := n <= 1500 && valid(f)
//
// nothing is known of n, but wherever ok is true, control came by the edge on
// which n <= 1500. So the analysis keeps what it knew on each edge into a small
// join, and takes that up again when it learns something of one of the phis.

// Limits on the joins whose edges are remembered.
const (
	maxPaths      = 16
	maxPathLength = 1024
)

type marks struct{ spans, facts int }

// path is what was learnt between a join's dominator and one edge into the join.
type path struct {
	spans []noted[Span]
	facts []noted[*fact]
}

type noted[T Span | *fact] struct {
	id   int
	what T
}

func since[T Span | *fact](t *scope.Table[T], mark int) (list []noted[T]) {
	for id := range t.Since(mark) {
		list = append(list, noted[T]{id, t.At[id]})
	}
	return list
}

func (a *analysis) isRetraceable(join *ir.Block) bool {
	in := a.loops.Of(join)
	return len(join.Preds) <= maxPaths && (in == nil || in.Header != join && !in.Irreducible)
}

func (a *analysis) remember(join *ir.Block, edge int) {
	if !a.isRetraceable(join) {
		return
	}
	if a.paths[join.ID] == nil {
		a.paths[join.ID] = make([]path, len(join.Preds))
	}
	from, p := a.marks[a.dom.Idom(join).ID], &a.paths[join.ID][edge]
	if *p = (path{}); a.spans.Mark()-from.spans <= maxPathLength {
		*p = path{since(&a.spans, from.spans), since(&a.facts, from.facts)}
	}
}

// replay assumes that control came by an edge on which phi got a value in s.
func (a *analysis) replay(phi *ir.Value, edge int, s Span) bool {
	p := a.paths[phi.Block.ID][edge]
	if p.spans == nil && a.own(phi.Args[edge]).Empty() {
		return true // The path was too long to remember.
	}
	a.inference -= len(p.spans) / 16
	for _, n := range p.spans {
		if now := a.spans.At[n.id]; !now.Empty() {
			if n.what = n.what.meet(now); n.what.Empty() {
				return false
			}
		}
		a.spans.Set(n.id, n.what)
	}
	for _, n := range p.facts {
		a.facts.Set(n.id, &fact{n.what.sum, a.facts.At[n.id]})
	}
	return a.restrict(phi.Args[edge], s)
}

// retrace draws the consequences of a phi's lying in s, and reports whether it can.
func (a *analysis) retrace(phi *ir.Value, s Span) bool {
	join := phi.Block
	if !a.isRetraceable(join) {
		return true
	}
	all := a.entries(join)
	edges := slices.DeleteFunc(slices.Clone(all), func(i int) bool { return s.meet(a.Arg(phi, i)).Empty() })
	if len(edges) == len(all) && phi.Width > 1 {
		return true
	}
	phis := join.Phis()
	spans := make([]Span, len(phis))
	edges = slices.DeleteFunc(edges, func(edge int) (impossible bool) {
		a.nested(func() {
			if impossible = !a.replay(phi, edge, s); !impossible {
				for i, other := range phis {
					spans[i] = spans[i].join(a.passed(other, edge))
				}
			}
		})
		return impossible
	})
	if len(edges) == 0 || len(edges) == 1 && !a.replay(phi, edges[0], s) {
		return false
	}
	for i, other := range phis {
		narrowed := a.own(other).meet(spans[i])
		if narrowed.Empty() {
			return false
		}
		a.spans.Set(other.ID, narrowed)
	}
	return true
}

// passed returns what phi got on an edge that has been replayed.
func (a *analysis) passed(phi *ir.Value, edge int) Span {
	if arg := phi.Args[edge]; !a.own(arg).Empty() {
		return a.get(arg)
	}
	return a.Arg(phi, edge)
}
