package bounds

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

const (
	// maxTrials is how many nested loops may be on trial at once. Loops further
	// in count as unknown meanwhile, or the work would be exponential in their depth.
	maxTrials = 2
	// maxGuesses is how often a loop's body is tried before its phis are given up.
	maxGuesses = 10
)

func (a *analysis) anything(phis []*ir.Value) []Span {
	spans := make([]Span, len(phis))
	for i, phi := range phis {
		spans[i] = Any(phi.Width)
		delete(a.drift, phi)
	}
	return spans
}

// try runs l's body once, from the given spans of its phis, and returns the
// numbers of the back edges that can be taken.
func (a *analysis) try(l *ir.Loop, spans []Span) (back []int) {
	a.trials++
	a.nested(func() {
		a.setPhis(l.Header, spans)
		a.run(l.Header, l, true)
	})
	a.trials--
	for i, p := range l.Header.Preds {
		if a.dom.Dominates(l.Header, p) && a.Taken(p, l.Header) {
			back = append(back, i)
		}
	}
	return back
}

// solve returns spans that hold for l's phis in every iteration.
func (a *analysis) solve(l *ir.Loop, start []Span) []Span {
	if a.onLoop != nil && a.trials == 0 && !slices.ContainsFunc(l.Blocks[1:], a.loops.IsHeader) {
		a.offer(l, start)
	}
	phis := l.Header.Phis()
	guess, grown := slices.Clone(start), make([]bool, len(phis))
	for range maxGuesses {
		back := a.try(l, guess)
		next, holds := a.following(l, start, back), true
		for i := range phis {
			switch {
			case guess[i].covers(next[i]):
			case grown[i]:
				guess[i], holds = guess[i].widen(next[i]), false
			default:
				guess[i], grown[i], holds = guess[i].join(next[i]), true, false
			}
		}
		if holds {
			return a.sharpen(l, start, a.lower(l, start, next, back))
		}
	}
	return a.sharpen(l, start, a.anything(phis))
}

// lower tries again for the phis that stay huge only because they are decremented,
// as a stack pointer is, whose increments are checked. The spans are known to hold.
func (a *analysis) lower(l *ir.Loop, start, spans []Span, back []int) []Span {
	guess := slices.Clone(spans)
	for i, phi := range l.Header.Phis() {
		if !spans[i].isHuge() {
			continue
		}
		modest := start[i]
		for _, edge := range back {
			a.fresh(l, phi.Args[edge], a.Arg(phi, edge), map[*ir.Value]bool{phi: true}, func(s Span) { modest = modest.joinUnlessFalling(s) })
		}
		guess[i] = cmp.Or(spans[i].meet(signed(phi.Width, modest.SMin, modest.SMax)), spans[i])
	}
	if slices.Equal(guess, spans) || !slices.EqualFunc(guess, a.following(l, start, a.try(l, guess)), Span.covers) {
		return spans
	}
	return guess
}

// sharpen improves spans that are known to hold.
func (a *analysis) sharpen(l *ir.Loop, start, spans []Span) []Span {
	back := a.try(l, spans)
	for i, s := range a.following(l, start, back) {
		spans[i] = spans[i].meet(s)
	}
	a.limitByTrips(l, start, spans, back)
	return spans
}

func (a *analysis) offer(l *ir.Loop, start []Span) {
	spans := slices.Clone(start)
	a.onLoop(l, &a.Result, func() bool {
		back := a.try(l, spans)
		for i, phi := range l.Header.Phis() {
			spans[i] = Span{}
			for _, edge := range back {
				spans[i] = spans[i].join(a.Arg(phi, edge))
			}
		}
		return len(back) > 0
	})
}

// following covers the first values of l's phis, and the new ones that the last try gave them.
func (a *analysis) following(l *ir.Loop, start []Span, back []int) []Span {
	next := slices.Clone(start)
	for i, phi := range l.Header.Phis() {
		for _, edge := range back {
			passed := a.Arg(phi, edge)
			a.fresh(l, phi.Args[edge], passed, map[*ir.Value]bool{phi: true}, func(s Span) { next[i] = next[i].join(s.meet(passed)) })
		}
	}
	return next
}

// fresh reports the values in s that v may have other than by copying those
// seen. A phi that only keeps its value cannot otherwise recover from widening.
func (a *analysis) fresh(l *ir.Loop, v *ir.Value, s Span, seen map[*ir.Value]bool, report func(Span)) {
	const maxSeen = 64
	switch {
	case seen[v]:
	case len(seen) > maxSeen || !a.isChoiceIn(l, v):
		report(s)
	default:
		seen[v] = true
		for _, i := range a.choices(v) {
			a.fresh(l, v.Args[i], a.Arg(v, i), seen, report)
		}
	}
}

// isChoiceIn reports whether v picks one of its arguments, within one iteration of l.
func (a *analysis) isChoiceIn(l *ir.Loop, v *ir.Value) bool {
	return (v.Op == ir.Select || v.Op == ir.Phi && v.Block != l.Header) && a.loops.Contains(l, v.Block)
}

// choices returns the numbers of the arguments that a Phi or Select can pick.
func (a *analysis) choices(v *ir.Value) (args []int) {
	for i := range v.Args {
		if v.Op == ir.Select && i > 0 && !a.Arg(v, i).Empty() || v.Op == ir.Phi && a.Taken(v.Block.Preds[i], v.Block) {
			args = append(args, i)
		}
	}
	return args
}
