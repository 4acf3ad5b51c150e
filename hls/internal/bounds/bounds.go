// Package bounds works out which values each op of a function can take.
//
// It is an abstract interpreter that walks the dominator tree. For each value it
// keeps a [Span], which the branches on the way narrow, and where it can a [Linear]
// form. A condition on linear forms, such as off+4 <= len, is kept as a fact from
// which others are proved. What a branch teaches is forgotten when the walk leaves
// the blocks that it dominates, except as retrace.go describes.
//
// At a loop it guesses the spans of the header's phis, runs the body, and widens the
// guess until the body gives nothing outside it. Each limit on effort may make a
// span larger than it need be, but never leaves out a value that can occur.
package bounds

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/scope"
)

// Result is what Analyze has found. It describes only the values that existed at that
// time.
type Result struct {
	values []valueInfo // by ID
	taken  [][2]bool   // by block ID and successor

	indexTerms map[indexTerm]Span // nil unless asked for
}

type valueInfo struct {
	span   Span
	args   []Span
	linear Linear
}

// Of returns what v can be. It is empty if v never runs.
func (r *Result) Of(v *ir.Value) Span {
	if v.Op == ir.Const {
		return Exactly(v.Width, v.Aux)
	}
	return r.values[v.ID].span
}

// Arg returns what argument i can be when v runs; for a phi, on edge i.
func (r *Result) Arg(v *ir.Value, i int) Span {
	if args := r.values[v.ID].args; args != nil {
		return args[i]
	}
	return Span{}
}

// Linear returns v as a sum of values that dominate it, or as itself.
func (r *Result) Linear(v *ir.Value) Linear {
	if v.Op == ir.Const {
		if n, _ := r.Of(v).Numbers(); within(n, maxOffset) {
			return Linear{Offset: n}
		}
	} else if info := &r.values[v.ID]; !info.span.Empty() {
		return info.linear
	}
	return atom(v)
}

// Difference returns v.Args[1] - v.Args[0] for the comparison v, and reports whether the
// sign of that difference alone decides v.
func (r *Result) Difference(v *ir.Value) (Linear, bool) {
	l, ok := r.Linear(v.Args[1]).Plus(-1, r.Linear(v.Args[0]))
	return l, ok && !r.Of(v).Empty() && ordersNumbers(v.Op, r.Arg(v, 0), r.Arg(v, 1))
}

// Taken reports whether control can pass from b to its successor next.
func (r *Result) Taken(b, next *ir.Block) bool { return r.taken[b.ID][slices.Index(b.Succs, next)] }

// Options are the choices of Analyze.
type Options struct {
	// Thorough asks for the spans of memories that are written, and of the phis of
	// irreducible loops. Both take several passes over the function.
	Thorough bool
	// IndexTerms asks for what [Result.Range] needs.
	IndexTerms bool
	// OnInnerLoop, if set, is called for each reducible innermost loop. It may
	// call step again and again, to follow the loop from its start. After each
	// call the Result describes that one iteration, and step reports whether
	// another can follow.
	OnInnerLoop func(l *ir.Loop, r *Result, step func() bool)
}

// Analyze examines f, all of whose blocks must be reachable.
func Analyze(f *ir.Func, o Options) *Result {
	n := f.NumValues()
	a := &analysis{
		Result: Result{values: make([]valueInfo, n), taken: make([][2]bool, f.NumBlocks())},
		f:      f, dom: ir.Dominators(f), loops: ir.Loops(f), onLoop: o.OnInnerLoop,
		spans: scope.New[Span](n), facts: scope.New[*fact](n), drift: map[*ir.Value]stride{},
		chosen: scope.New[*ir.Value](n), decides: scope.New[*ir.Block](n), retracing: make([]bool, f.NumBlocks()),
		marks: make([]marks, f.NumBlocks()), paths: make([][]path, f.NumBlocks()),
	}
	if o.IndexTerms {
		a.indexTerms = map[indexTerm]Span{}
	}
	a.findContents(o.Thorough)
	if o.Thorough {
		a.solveIrreducible()
	}
	a.visit(f.Entry(), nil, true)
	return &a.Result
}

type analysis struct {
	Result
	f      *ir.Func
	dom    *ir.DomTree
	loops  *ir.Forest
	onLoop func(*ir.Loop, *Result, func() bool)

	spans    scope.Table[Span]    // by value ID: what is known at the present point of the walk
	facts    scope.Table[*fact]   // by value ID: the facts in which the value is a term
	contents []Span               // by memory ID
	isROM    []bool               // by memory ID: it is never written
	marks    []marks              // by block ID: how far the logs of spans and facts had grown at the block's end
	paths    [][]path             // by block ID and edge
	drift    map[*ir.Value]stride // by the phi of a header: bounds on what all its loop's iterations add to it
	guesses  map[*ir.Value]Span   // by the phi of an irreducible loop; nil if there are none

	chosen    scope.Table[*ir.Value] // by the ID of a phi: the argument that it is known to have taken
	decides   scope.Table[*ir.Block] // by the ID of a condition: the latest join at which the two sides of its branch meet
	retracing []bool                 // by block ID

	inferenceLeft int // how many more spans the present assumption may narrow
	guessDepth    int // how many enclosing loops are being run on a guess
}

// scoped runs do, and then forgets what that assumed.
func (a *analysis) scoped(do func()) {
	spans, facts, chosen, decides := a.spans.Mark(), a.facts.Mark(), a.chosen.Mark(), a.decides.Mark()
	do()
	a.chosen.Restore(chosen)
	a.decides.Restore(decides)
	a.spans.Restore(spans)
	a.facts.Restore(facts)
}

// recorded returns the span that is stored for v.
func (a *analysis) recorded(v *ir.Value) Span {
	if v.Op == ir.Const {
		return Exactly(v.Width, v.Aux)
	}
	return a.spans.At[v.ID]
}

// current returns v's recorded span, narrowed by what has since been learnt of the
// terms of its linear form, or of the argument that a phi is known to have taken.
func (a *analysis) current(v *ir.Value) Span {
	s := a.recorded(v)
	if v.Op == ir.Phi && a.chosen.At[v.ID] != nil {
		return cmp.Or(s.meet(a.current(a.chosen.At[v.ID])), s)
	}
	if l := &a.values[v.ID].linear; v.Op != ir.Const && l.Terms[0].Value != v {
		lo, hi, _ := a.interval(*l, 1)
		if least, most := s.Numbers(); lo > least || hi < most {
			return cmp.Or(s.meet(between(v.Width, lo, hi)), s)
		}
	}
	return s
}

// visit examines b and the blocks that it dominates. If only is set, it skips the blocks
// outside that loop. If live is false, b cannot run, and its values get empty spans.
func (a *analysis) visit(b *ir.Block, only *ir.Loop, live bool) {
	a.scoped(func() {
		if live = live && a.enter(b); live {
			a.setPhis(b, a.phiSpans(b))
			a.relatePhis(b)
			if fork := a.dom.Idom(b); a.isRetraceable(b) && fork.Kind == ir.If && len(b.Phis()) > 0 {
				a.decides.Set(fork.Controls[0].ID, b)
			}
		}
		a.visitBody(b, only, live)
	})
}

// visitBody is the part of visit that follows the phis.
func (a *analysis) visitBody(b *ir.Block, only *ir.Loop, live bool) {
	for _, v := range b.Values {
		if !live {
			a.values[v.ID] = valueInfo{}
		} else if v.Op != ir.Phi && v.Op != ir.Const {
			a.evaluate(v)
		}
	}
	a.marks[b.ID] = marks{a.spans.Mark(), a.facts.Mark()}
	for i, next := range b.Succs {
		a.taken[b.ID][i] = false
		if live {
			a.scoped(func() { a.leave(b, i, next) })
		}
	}
	for _, c := range a.dom.Children(b) {
		if only == nil || a.loops.Contains(only, c) {
			a.visit(c, only, live)
		}
	}
}

func (a *analysis) assumeEdge(b, next *ir.Block) bool {
	return b.Kind != ir.If || a.assume(b.Controls[0], next == b.Succs[0])
}

// leave records whether b's edge number i can be taken, and what it gives to the phis of next.
func (a *analysis) leave(b *ir.Block, i int, next *ir.Block) {
	if a.taken[b.ID][i] = a.assumeEdge(b, next); !a.taken[b.ID][i] {
		return
	}
	edge := slices.Index(next.Preds, b)
	for _, phi := range next.Phis() {
		a.argsOf(phi)[edge] = a.current(phi.Args[edge])
	}
	if a.keepsPaths(next) && !a.dom.Dominates(next, b) {
		a.recordPath(next, edge)
	}
}

func (a *analysis) argsOf(v *ir.Value) []Span {
	info := &a.values[v.ID]
	if info.args == nil {
		info.args = make([]Span, len(v.Args))
	}
	return info.args
}

func (a *analysis) isIrreducible(b *ir.Block) bool {
	return a.loops.IsHeader(b) && a.loops.Of(b).Irreducible
}

// entries returns the numbers of the edges by which control can come to b, leaving out back edges.
func (a *analysis) entries(b *ir.Block) (edges []int) {
	for i, p := range b.Preds {
		if !(a.loops.IsHeader(b) && a.loops.Contains(a.loops.Of(b), p)) && a.Taken(p, b) {
			edges = append(edges, i)
		}
	}
	return edges
}

// enter reports whether b can run, and assumes the branch that leads to it.
func (a *analysis) enter(b *ir.Block) bool {
	if b == a.f.Entry() || a.isIrreducible(b) {
		return true
	}
	edges := a.entries(b)
	if len(edges) == 1 && b.Preds[edges[0]] == a.dom.Idom(b) {
		// The edge was found possible in this same state, so this cannot fail.
		a.assumeEdge(a.dom.Idom(b), b)
	} else if len(edges) > 0 && a.keepsPaths(b) {
		a.keepCommon(b, edges)
	}
	return len(edges) > 0
}

func (a *analysis) phiSpans(b *ir.Block) []Span {
	phis := b.Phis()
	irreducible := a.isIrreducible(b)
	if irreducible && a.guesses == nil || a.loops.IsHeader(b) && a.guessDepth >= maxGuessDepth {
		return a.unknownSpans(phis)
	}
	spans := make([]Span, len(phis))
	for i, phi := range phis {
		spans[i] = a.guesses[phi]
	}
	for _, edge := range a.entries(b) {
		for i, phi := range phis {
			spans[i] = spans[i].join(a.Arg(phi, edge))
		}
	}
	if a.loops.IsHeader(b) && !irreducible {
		return a.solveLoop(a.loops.Of(b), spans)
	}
	return spans
}

func (a *analysis) setPhis(b *ir.Block, spans []Span) {
	for i, phi := range b.Phis() {
		a.define(phi, spans[i], atom(phi))
	}
}

func (a *analysis) define(v *ir.Value, s Span, l Linear) {
	if s.Empty() {
		s = Any(v.Width) // The code cannot run, but no branch shows that.
	}
	a.spans.Set(v.ID, s)
	a.values[v.ID].span, a.values[v.ID].linear = s, l
}

func (a *analysis) evaluate(v *ir.Value) {
	args := a.argsOf(v)
	for i, arg := range v.Args {
		args[i] = a.current(arg)
	}
	if v.Mem != nil && a.indexTerms != nil {
		a.noteIndexTerms(v)
	}
	switch {
	case v.Op == ir.Select:
		a.evaluateSelect(v, args)
	case v.Op.Pure():
		a.evaluatePure(v, args[0], args[len(args)-1])
	case v.Op == ir.Load:
		a.define(v, a.load(v, args[0]), atom(v))
	case v.Op == ir.Param && v.Aux < uint64(len(a.f.Limits)):
		a.define(v, unsigned(v.Width, 0, a.f.Limits[v.Aux]), atom(v))
	case v.Op == ir.Sum:
		a.define(v, unsigned(v.Width, 0, min((min(args[1].UMax, uint64(v.Mem.Len))+1)/2*0xffff, ir.Mask(v.Width))), atom(v))
	case v.Op.Input():
		a.define(v, Any(v.Width), atom(v))
	}
}

func (a *analysis) evaluatePure(v *ir.Value, x, y Span) {
	s, l := Apply(v, x, y), atom(v)
	if v.Op.Compares() && s == Any(1) && ordersNumbers(v.Op, x, y) {
		s = a.compareByFacts(v.Op, v.Args[0], v.Args[1])
	}
	if sum, ok := a.modular(v); ok {
		least, most := Any(v.Width).Numbers()
		if lo, hi, finite := a.interval(sum, 1); finite && least <= lo && hi <= most {
			s, l = s.meet(between(v.Width, lo, hi)), sum
		}
	}
	a.define(v, s, l)
	if v.Op == ir.Rem && y.UMin > 0 {
		a.inferenceLeft = maxInference
		a.assumeOrder(ir.Ult, v, v.Args[1], 1)
	}
}

// evaluateSelect bounds each arm under its condition. If the select is the minimum or
// maximum of its arms, it also records that as facts.
func (a *analysis) evaluateSelect(v *ir.Value, args []Span) {
	cond, x, y := v.Args[0], v.Args[1], v.Args[2]
	sum := atom(v)
	for i, holds := range []bool{true, false} {
		a.scoped(func() {
			if args[1+i] = (Span{}); a.assume(cond, holds) {
				args[1+i] = a.current(v.Args[1+i])
				// If this arm is taken only when it equals the other, v always equals the other.
				if cond.Op.Compares() && a.provesGap(x, y, 0) && a.provesGap(y, x, 0) {
					sum = a.Linear(v.Args[2-i])
				}
			}
		})
	}
	a.define(v, args[1].join(args[2]), sum)
	if cond.Op != ir.Ult && cond.Op != ir.Slt || !ordersNumbers(cond.Op, a.current(cond.Args[0]), a.current(cond.Args[1])) {
		return
	}
	a.inferenceLeft = maxInference
	switch [2]Linear{a.Linear(cond.Args[0]), a.Linear(cond.Args[1])} {
	case [2]Linear{a.Linear(x), a.Linear(y)}:
		a.assumeGap(v, x, 0)
		a.assumeGap(v, y, 0)
	case [2]Linear{a.Linear(y), a.Linear(x)}:
		a.assumeGap(x, v, 0)
		a.assumeGap(y, v, 0)
	}
}
