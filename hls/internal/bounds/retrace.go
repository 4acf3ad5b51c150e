package bounds

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Facts can outlive a join. After
//
//	ok := n <= 1500 && valid(f)
//
// nothing is known of n, but wherever ok is true, control came by the edge on
// which n <= 1500. So the analysis keeps what it knew on each edge into a small
// join. When it later learns more of one of the phis, or of the condition on which the
// paths parted, it drops the edges that contradict this. If one edge is left, all
// that was known on it holds again.

// These limit the joins whose edges are remembered: maxPaths their predecessors, and
// maxPathLength the spans learnt on one edge. Higher limits would prove more checks after
// large joins, but each edge is replayed whenever a condition bears on the join.
const (
	maxPaths      = 16
	maxPathLength = 512
)

// spansPerInference is how many replayed spans count as one step of maxInference.
// Replaying a span is about that much cheaper than inferring one.
const spansPerInference = 16

type marks struct{ spans, facts int }

// path is what was learnt between a join's dominator and one edge into the join.
type path struct {
	spans []notedSpan // in order of ID
	facts []notedFact
}

type notedSpan struct {
	id   int
	span Span
}

type notedFact struct {
	id   int
	fact *fact
}

// keepsPaths reports whether the analysis remembers what it knew on each forward edge into
// a join.
func (a *analysis) keepsPaths(join *ir.Block) bool {
	in := a.loops.Of(join)
	return len(join.Preds) > 1 && len(join.Preds) <= maxPaths && (in == nil || !in.Irreducible)
}

func (a *analysis) isRetraceable(join *ir.Block) bool {
	return a.keepsPaths(join) && !a.loops.IsHeader(join)
}

func (a *analysis) recordPath(join *ir.Block, edge int) {
	if a.paths[join.ID] == nil {
		a.paths[join.ID] = make([]path, len(join.Preds))
	}
	from, p := a.marks[a.dom.Idom(join).ID], &a.paths[join.ID][edge]
	if p.spans, p.facts = p.spans[:0], p.facts[:0]; a.spans.Mark()-from.spans > maxPathLength {
		return
	}
	for _, id := range a.spans.Since(from.spans) {
		s := a.spans.At[id]
		if chosen := a.chosen.At[id]; chosen != nil {
			s = cmp.Or(s.meet(a.current(chosen)), s)
		}
		p.spans = append(p.spans, notedSpan{id, s})
	}
	for _, id := range a.facts.Since(from.facts) {
		p.facts = append(p.facts, notedFact{id, a.facts.At[id]})
	}
}

// keepCommon narrows each value from before a join to what all its incoming edges agree on.
func (a *analysis) keepCommon(join *ir.Block, edges []int) {
	paths := a.paths[join.ID]
	for _, n := range paths[edges[0]].spans {
		old := a.spans.At[n.id]
		for _, edge := range edges[1:] {
			spans := paths[edge].spans
			i, found := slices.BinarySearchFunc(spans, n.id, func(n notedSpan, id int) int { return n.id - id })
			if !found {
				old = Span{}
				break
			}
			n.span = n.span.join(spans[i].span)
		}
		if s := old.meet(n.span); !s.Empty() && s != old {
			a.spans.Set(n.id, s)
		}
	}
}

// replay assumes that control came to a join by an edge, and reports whether it can have.
func (a *analysis) replay(join *ir.Block, edge int) bool {
	p := a.paths[join.ID][edge]
	a.inferenceLeft -= len(p.spans) / spansPerInference
	for _, n := range p.spans {
		if now := a.spans.At[n.id]; !now.Empty() {
			if n.span = n.span.meet(now); n.span.Empty() {
				return false
			}
		}
		a.spans.Set(n.id, n.span)
	}
	for _, n := range p.facts {
		a.facts.Set(n.id, &fact{n.fact.sum, a.facts.At[n.id]})
	}
	for _, phi := range join.Phis() {
		// An argument is unknown if the path was too long to remember.
		if arg := phi.Args[edge]; !a.recorded(arg).Empty() {
			if a.chosen.Set(phi.ID, arg); !a.restrict(arg, a.recorded(phi)) {
				return false
			}
		}
	}
	return true
}

// restrictPhi draws the consequences of the fact that phi lies in s, and reports whether
// that is possible.
func (a *analysis) restrictPhi(phi *ir.Value, s Span) bool {
	if arg := a.chosen.At[phi.ID]; arg != nil {
		return a.restrict(arg, s)
	}
	excludes := func(edge int) bool { return s.meet(a.Arg(phi, edge)).Empty() }
	if !a.isRetraceable(phi.Block) || phi.Width > 1 && !slices.ContainsFunc(a.entries(phi.Block), excludes) {
		return true
	}
	return a.retrace(phi.Block)
}

// retrace narrows the phis of a join to the edges that are still possible, and
// reports whether any is.
func (a *analysis) retrace(join *ir.Block) bool {
	phis := join.Phis()
	if a.retracing[join.ID] || a.inferenceLeft < 0 {
		return true
	}
	a.retracing[join.ID] = true
	a.inferenceLeft -= len(phis) * len(join.Preds) / spansPerInference
	defer func() { a.retracing[join.ID] = false }()

	spans := make([]Span, len(phis))
	edges := slices.DeleteFunc(a.entries(join), func(edge int) (impossible bool) {
		if slices.ContainsFunc(phis, func(phi *ir.Value) bool { return a.recorded(phi).meet(a.Arg(phi, edge)).Empty() }) {
			return true
		}
		a.scoped(func() {
			if impossible = !a.replay(join, edge); !impossible {
				for i, phi := range phis {
					spans[i] = spans[i].join(a.current(phi).meet(a.Arg(phi, edge)))
				}
			}
		})
		return impossible
	})
	if len(edges) == 0 || len(edges) == 1 && !a.replay(join, edges[0]) {
		return false
	}
	for i, phi := range phis {
		if spans[i].Empty() {
			return false
		}
		a.spans.Set(phi.ID, spans[i])
	}
	return true
}
