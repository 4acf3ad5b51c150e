package bounds

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// solveIrreducible bounds the phis of loops that have several ways in, which goto
// and shared functions make. Such a loop cannot be tried on its own, so each guess
// takes a pass over the whole function.
//
// As in solveLoop, the guesses grow until a pass brings the phis nothing new. They are
// joined in the first third of the rounds, and widened after that. If the rounds run out,
// the phis count as unknown.
func (a *analysis) solveIrreducible() {
	loops := slices.DeleteFunc(slices.Clone(a.loops.Loops), func(l *ir.Loop) bool { return !l.Irreducible })
	if len(loops) == 0 {
		return
	}
	a.guesses = map[*ir.Value]Span{}
	for round := range maxGuesses {
		a.visit(a.f.Entry(), nil, true)
		found, holds := map[*ir.Value]Span{}, true
		for _, l := range loops {
			for i, s := range a.incomingSpans(l) {
				phi := l.Header.Values[i]
				switch found[phi] = s; {
				case a.Of(phi).covers(s):
				case round < maxGuesses/3:
					a.guesses[phi], holds = a.Of(phi).join(s), false
				default:
					a.guesses[phi], holds = a.Of(phi).widen(s), false
				}
			}
		}
		if holds {
			a.guesses = found
			return
		}
	}
	a.guesses = nil
}

// incomingSpans covers the new values that the last pass gave to l's phis.
func (a *analysis) incomingSpans(l *ir.Loop) []Span {
	phis := l.Header.Phis()
	if len(phis) == 0 || a.Of(phis[0]).Empty() {
		return nil
	}
	return a.nextSpans(l, make([]Span, len(phis)), a.choices(phis[0]))
}
