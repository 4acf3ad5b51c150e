package program

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
)

// Kind names a generator, and says whether its programs have directives.
type Kind string

// The kinds.
const (
	// A function top, or a frame top, that draws on the whole subset.
	Function         Kind = "function"
	DirectedFunction Kind = "directed-function"
	Handler          Kind = "handler"
	DirectedHandler  Kind = "directed-handler"
	// Linked is a function top in two packages; see linked.go.
	Linked Kind = "linked"
	// A frame top whose frames collide on state; see burst.go.
	Burst         Kind = "burst"
	DirectedBurst Kind = "directed-burst"
	// Jobs is a directed burst with a call and a timer between its frames.
	Jobs Kind = "jobs"
)

// Kinds lists every kind.
var Kinds = []Kind{Function, DirectedFunction, Handler, DirectedHandler, Linked, Burst, DirectedBurst, Jobs}

// Directed reports whether programs of the kind have a controller, and probes that are armed.
func (k Kind) Directed() bool {
	return k == DirectedFunction || k == DirectedHandler || k == DirectedBurst || k == Jobs
}

// Generate returns the program of this kind for a seed.
func (k Kind) Generate(seed uint64) Program {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0x706864)), directed: k.Directed()}
	g.frame = k != Function && k != DirectedFunction && k != Linked
	p := Program{Kind: k, Seed: seed, Frame: g.frame, Period: pick(g, 2, 3, 4, 5, 5, 5, 7.5, 12, 40)}
	if g.frame {
		p.Width, p.Stages = pick(g, 64, 128, 256, 256, 256, 256, 256, 512, 512, 1024), pick(g, 0, 0, 0, 0, 0, 1, 2, 3, 5)
	}
	switch k {
	case Linked:
		return g.linkedProgram(p)
	case Burst, DirectedBurst, Jobs:
		return g.burstProgram(p)
	}
	return g.general(p)
}

// Share is how many programs of a kind a Mix has in each round.
type Share struct {
	Kind  Kind
	Count int
}

// Mix is several kinds, which consecutive seeds go through round after round.
type Mix []Share

// ParseMix reads a list such as "burst=3,jobs", in which a kind without a count has 1.
func ParseMix(text string) (m Mix, err error) {
	const mostPerRound = 999 // keeps a round shorter than the prime stride in Generate, so that every slot is reached
	for item := range strings.SplitSeq(text, ",") {
		name, number, _ := strings.Cut(item, "=")
		count, err := strconv.Atoi(cmp.Or(number, "1"))
		switch kind := Kind(name); {
		case !slices.Contains(Kinds, kind):
			return nil, fmt.Errorf("there is no kind %q; the kinds are %v", name, Kinds)
		case slices.ContainsFunc(m, func(s Share) bool { return s.Kind == kind }):
			return nil, fmt.Errorf("the mix names %s twice", name)
		case err != nil || count < 1 || count > mostPerRound:
			return nil, fmt.Errorf("the share of %s is %q, and must be from 1 to %d", name, number, mostPerRound)
		}
		m = append(m, Share{Kind(name), count})
	}
	return m, nil
}

// Generate returns the program for a seed.
func (m Mix) Generate(seed uint64) Program {
	var round []Kind
	for _, share := range m {
		for range share.Count {
			round = append(round, share.Kind)
		}
	}
	// A prime stride spreads each kind over the round, so that a few seeds are a mix too.
	const stride = 104729
	return round[seed%uint64(len(round))*stride%uint64(len(round))].Generate(seed)
}

// New returns a program for a seed, from a mix of the kinds that draw on the whole subset.
func New(seed uint64) Program {
	return Mix{{Function, 9}, {Handler, 4}, {Linked, 5}, {DirectedFunction, 1}, {DirectedHandler, 1}}.Generate(seed)
}
