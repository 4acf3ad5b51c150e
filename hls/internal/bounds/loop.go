package bounds

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

const (
	// maxGuessDepth is how many nested loops may be run on a guess at once. The phis of
	// loops further in count as unknown meanwhile, or the work would be exponential in their depth.
	maxGuessDepth = 2
	// maxGuesses is how often a loop's body is tried before its phis count as unknown. More
	// tries would bound longer chains of phis, at a run of the body each.
	maxGuesses = 10
)

func (a *analysis) unknownSpans(phis []*ir.Value) []Span {
	spans := make([]Span, len(phis))
	for i, phi := range phis {
		spans[i] = Any(phi.Width)
		delete(a.drift, phi)
	}
	return spans
}

// runBody runs l's body once, from the given spans of its phis, and returns the
// numbers of the back edges that can be taken.
func (a *analysis) runBody(l *ir.Loop, spans []Span) (back []int) {
	a.guessDepth++
	a.scoped(func() {
		a.setPhis(l.Header, spans)
		a.visitBody(l.Header, l, true)
	})
	a.guessDepth--
	for i, p := range l.Header.Preds {
		if a.dom.Dominates(l.Header, p) && a.Taken(p, l.Header) {
			back = append(back, i)
		}
	}
	return back
}

// solveLoop returns spans that hold for l's phis in every iteration. It runs the body on
// a guess, and enlarges the guess by what the back edges bring until they bring nothing
// new. A span is joined the first time that it grows, and widened after that.
func (a *analysis) solveLoop(l *ir.Loop, start []Span) []Span {
	if a.onLoop != nil && a.guessDepth == 0 && !slices.ContainsFunc(l.Blocks[1:], a.loops.IsHeader) {
		a.stepThrough(l, start)
	}
	phis := l.Header.Phis()
	guess, grown := slices.Clone(start), make([]bool, len(phis))
	for range maxGuesses {
		back := a.runBody(l, guess)
		next, holds := a.nextSpans(l, start, back), true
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
			return a.narrow(l, start, a.retryDecremented(l, start, next, back))
		}
	}
	return a.narrow(l, start, a.unknownSpans(phis))
}

// retryDecremented tries to improve spans that are known to hold, for a phi such as a
// stack pointer. A check bounds its increments, but once its span has been widened, a
// decrement of that wide span is wide too. So it guesses a span that ignores the
// decrements, and keeps the guess if a run of the body confirms it.
func (a *analysis) retryDecremented(l *ir.Loop, start, spans []Span, back []int) []Span {
	guess := slices.Clone(spans)
	for i, phi := range l.Header.Phis() {
		if !spans[i].isNearThreshold() {
			continue
		}
		lowered := start[i]
		for _, edge := range back {
			a.newValues(l, phi.Args[edge], a.Arg(phi, edge), map[*ir.Value]bool{phi: true}, func(s Span) { lowered = lowered.joinIgnoringDecrements(s) })
		}
		guess[i] = cmp.Or(spans[i].meet(signed(phi.Width, lowered.SMin, lowered.SMax)), spans[i])
	}
	if slices.Equal(guess, spans) || !slices.EqualFunc(guess, a.nextSpans(l, start, a.runBody(l, guess)), Span.covers) {
		return spans
	}
	return guess
}

// narrow improves spans that are known to hold, by one more run of the body and by the trip count.
func (a *analysis) narrow(l *ir.Loop, start, spans []Span) []Span {
	back := a.runBody(l, spans)
	for i, s := range a.nextSpans(l, start, back) {
		spans[i] = spans[i].meet(s)
	}
	a.limitByTrips(l, start, spans, back)
	return spans
}

// stepThrough lets Options.OnInnerLoop follow l from its start.
func (a *analysis) stepThrough(l *ir.Loop, start []Span) {
	spans := slices.Clone(start)
	a.onLoop(l, &a.Result, func() bool {
		back := a.runBody(l, spans)
		for i, phi := range l.Header.Phis() {
			spans[i] = Span{}
			for _, edge := range back {
				spans[i] = spans[i].join(a.Arg(phi, edge))
			}
		}
		return len(back) > 0
	})
}

// nextSpans covers the first values of l's phis, and the new ones that the last run of its body gave them.
func (a *analysis) nextSpans(l *ir.Loop, start []Span, back []int) []Span {
	next := slices.Clone(start)
	for i, phi := range l.Header.Phis() {
		for _, edge := range back {
			passed := a.Arg(phi, edge)
			a.newValues(l, phi.Args[edge], passed, map[*ir.Value]bool{phi: true}, func(s Span) { next[i] = next[i].join(s.meet(passed)) })
		}
	}
	return next
}

// newValues looks through the phis and selects that feed v, and reports the span of each
// value that is really computed. It leaves out copies of the values in seen: a phi that
// is passed round the loop unchanged would otherwise keep a widened span for ever.
func (a *analysis) newValues(l *ir.Loop, v *ir.Value, s Span, seen map[*ir.Value]bool, report func(Span)) {
	const maxSeen = 64 // phis and selects looked through; any further ones count as new
	switch {
	case seen[v]:
	case len(seen) > maxSeen || !a.isChoiceIn(l, v):
		report(s)
	default:
		seen[v] = true
		for _, i := range a.choices(v) {
			a.newValues(l, v.Args[i], a.Arg(v, i), seen, report)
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
