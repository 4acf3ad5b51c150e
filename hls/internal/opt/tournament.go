package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// minTournament is the fewest steps of a search that become a tree. With fewer, the tree
// would add logic and be no shallower than the chain.
const minTournament = 3

// tournaments turns an unrolled search for the best entry into a knockout tree.
// Each step of such a search is
//
//	take = guard && (none || best < key)
//	best, none, x = take ? (key, false, entry's x) : (best, none, x)
//
// with any order for <, and with or without none. Preferring the better of two
// entries, and on a tie always the earlier or always the later, is associative. So
// the last entry taken is the winner of a tree, and each x is chosen by that tree.
// Only the final values are replaced; any other use keeps its part of the chain.
func tournaments(f *ir.Func) {
	dropUnreachable(f)
	steps, last := map[*ir.Value]*searchStep{}, map[*ir.Value]*searchStep{}
	for v := range f.Values() {
		if v.Op != ir.Select || steps[v.Args[0]] != nil || v.Args[0].Block != v.Block {
			continue
		}
		if s := findStep(v.Args[0], steps); s != nil {
			steps[s.take.Value], last[s.take.Value] = s, s
			if s.before != nil {
				delete(last, s.before.take.Value)
			}
		}
	}
	if len(last) == 0 {
		return
	}
	r, times := &rewriter{}, arrivals{}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		if armsOf(v) == nil {
			return nil
		}
		for _, arg := range v.Args {
			if s := last[literalOf(arg).Value]; s != nil && s.length >= minTournament {
				if tree := s.replace(r, v); tree != nil && times.of(tree) < readyTime(v, times.of) {
					return tree
				}
			}
		}
		return nil
	}
	r.run(f)
}

// number is an integer: a Value with its extensions removed, or the constant if Value is nil.
type number struct {
	*ir.Value
	signed   bool
	constant int64
}

func numberOf(v *ir.Value, signed bool) number {
	for v.Op == ir.ZExt || v.Op == ir.SExt && signed {
		v, signed = v.Args[0], v.Op == ir.SExt
	}
	switch {
	case v.Op == ir.Const && signed:
		return number{constant: ir.Signed(v.Aux, v.Width)}
	case v.Op == ir.Const && int64(v.Aux) >= 0:
		return number{constant: int64(v.Aux)}
	}
	return number{Value: v, signed: signed}
}

// searchStep is one step of a search, as tournaments describes it.
type searchStep struct {
	take      literal
	guards    []literal
	none      literal // with no value if the step has no such test
	order     searchOrder
	best, key number
	before    *searchStep
	length    int
	others    []*searchStep // other ways to read the same condition
}

// searchOrder says when a key beats the best so far.
type searchOrder struct{ greater, orEqual bool }

// maxGuardDepth is how many gates deep a step's comparison is looked for, which admits at
// least that many guards. Each further gate may double the readings of a condition.
const maxGuardDepth = 5

// findStep reads a condition as a step. The first step of a search can be read in
// several ways, of which the next step picks one.
func findStep(cond *ir.Value, steps map[*ir.Value]*searchStep) *searchStep {
	var readings []*searchStep
	for _, take := range []literal{{cond, false}, {cond, true}} {
		factors := take.factors(maxGuardDepth)
		for i, factor := range factors {
			guards := slices.Concat(factors[:i], factors[i+1:])
			readings = append(readings, readSteps(searchStep{take: take, guards: guards, length: 1}, factor)...)
			if either := factor.not().factors(1); len(either) == 2 {
				for j := range either {
					readings = append(readings, readSteps(searchStep{take: take, guards: guards, length: 1, none: either[j].not()}, either[1-j].not())...)
				}
			}
		}
	}
	for _, s := range readings {
		if s.best.Value == nil || s.best.Op != ir.Select || steps[s.best.Args[0]] == nil || s.best.Block != cond.Block {
			continue
		}
		earlier := steps[s.best.Args[0]]
		for _, before := range append([]*searchStep{earlier}, earlier.others...) {
			if s.follows(before) {
				s.before, s.length = before, before.length+1
				return s
			}
		}
	}
	if readings == nil {
		return nil
	}
	readings[0].others = readings[1:]
	return readings[0]
}

// readSteps completes s with a comparison, in each of its two directions.
func readSteps(s searchStep, test literal) []*searchStep {
	if test.Op != ir.Ult && test.Op != ir.Slt {
		return nil
	}
	x, y := numberOf(test.Args[0], test.Op == ir.Slt), numberOf(test.Args[1], test.Op == ir.Slt)
	up, down := s, s
	up.best, up.key, up.order = x, y, searchOrder{greater: !test.negated, orEqual: test.negated}
	down.best, down.key, down.order = y, x, searchOrder{greater: test.negated, orEqual: test.negated}
	return []*searchStep{&up, &down}
}

// follows reports whether s continues the search that before belongs to: it has the same
// order, and its best and none are those that before produces.
func (s *searchStep) follows(before *searchStep) bool {
	taken, kept := s.best.Args[1], s.best.Args[2]
	if before.take.negated {
		taken, kept = kept, taken
	}
	if s.order != before.order || numberOf(taken, s.best.signed) != before.key || numberOf(kept, s.best.signed) != before.best {
		return false
	}
	if s.none.Value == nil || before.none.Value == nil {
		return s.none == before.none
	}
	factors := s.none.factors(1)
	i := slices.Index(factors, before.none)
	if len(factors) != 2 || i < 0 {
		return false
	}
	// While there is none, an entry is taken if and only if its guards hold.
	ends := factors[1-i].not()
	guards := ends.factors(maxGuardDepth)
	return ends == before.take || len(guards) == len(before.guards) && all(before.guards, func(l literal) bool { return slices.Contains(guards, l) })
}

// candidate is an entry of a search, or the winner among several.
type candidate struct{ valid, key, x *ir.Value }

// replace returns v rebuilt as a tree, if v is one of the values x that the search
// carries, as it stands after its last step s. Otherwise it returns nil.
func (s *searchStep) replace(r *rewriter, v *ir.Value) *ir.Value {
	var steps []*searchStep
	for step := s; step != nil; step = step.before {
		steps = append(steps, step)
	}
	width, signed := keyType(steps)
	if width > 64 {
		return nil
	}
	var candidates []candidate
	x, taking := v, true
	for _, step := range steps {
		e := candidate{valid: r.Bool(true), key: step.key.build(r, width)}
		for _, guard := range step.guards {
			e.valid = r.Binary(ir.And, e.valid, guard.build(r))
		}
		// Folding may have merged the selects of the first few steps. Their result is then
		// used as the x of each of those steps.
		if taking {
			e.x, x, taking = step.split(r, x)
		}
		if !taking {
			if e.x = x; len(candidates) < minTournament {
				return nil
			}
		}
		candidates = append(candidates, e)
	}
	first := steps[len(steps)-1]
	start := candidate{valid: r.Bool(true), key: first.best.build(r, width), x: x}
	if first.none.Value != nil {
		start.valid = first.none.not().build(r)
	}
	candidates = append(candidates, start)
	slices.Reverse(candidates)
	return s.order.winner(&r.Builder, candidates, signed).x
}

// split returns the value of v if s takes its entry, and its value if s does not. If v is
// not a select on that condition, it returns v for both, and ok is false.
func (s *searchStep) split(r *rewriter, v *ir.Value) (taken, kept *ir.Value, ok bool) {
	link := unresized(v)
	for _, i := range armsOf(link) {
		if c := caseBeside(&r.Builder, link, i); c.when == s.take.build(r) {
			return resizeLike(&r.Builder, v, c.value), resizeLike(&r.Builder, v, link.Args[i]), true
		}
	}
	return v, v, false
}

// keyType returns a type that holds every key of a search.
func keyType(steps []*searchStep) (width int, signed bool) {
	keys := []number{steps[len(steps)-1].best}
	for _, s := range steps {
		keys = append(keys, s.key)
	}
	signed = slices.ContainsFunc(keys, func(n number) bool { return n.signed || n.constant < 0 })
	for _, n := range keys {
		switch constant := (&ir.Value{Op: ir.Const, Width: 64, Aux: uint64(n.constant)}); {
		case n.Value == nil && signed:
			width = max(width, constant.SignedBits())
		case n.Value == nil:
			width = max(width, constant.UnsignedBits())
		case signed && !n.signed:
			width = max(width, n.Width+1)
		default:
			width = max(width, n.Width)
		}
	}
	return width, signed
}

func (n number) build(r *rewriter, width int) *ir.Value {
	switch {
	case n.Value == nil:
		return r.Const(width, uint64(n.constant))
	case n.signed:
		return r.SExt(r.current(n.Value), width)
	}
	return r.ZExt(r.current(n.Value), width)
}

func (o searchOrder) winner(b *ir.Builder, candidates []candidate, signed bool) candidate {
	if len(candidates) == 1 {
		return candidates[0]
	}
	// Splitting at a power of two lets the trees for a search and for its first steps share subtrees.
	half := 1 << (bitsFor(len(candidates)) - 1)
	early, late := o.winner(b, candidates[:half], signed), o.winner(b, candidates[half:], signed)
	less, x, y := ir.Ult, early.key, late.key
	if signed {
		less = ir.Slt
	}
	if o.greater == o.orEqual {
		x, y = y, x
	}
	beats := b.Binary(less, x, y)
	if o.orEqual {
		beats = b.Not(beats)
	}
	take := b.Binary(ir.And, late.valid, b.Binary(ir.Or, b.Not(early.valid), beats))
	return candidate{b.Binary(ir.Or, early.valid, late.valid), b.Select(take, late.key, early.key), b.Select(take, late.x, early.x)}
}
