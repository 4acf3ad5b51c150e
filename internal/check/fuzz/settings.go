package fuzz

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// traceDepth is the depth that programs give their traces.
const traceDepth = 16

// chooseSettings arms each probe of c. Most conditions are taken from an event
// of the undirected run, so that they fire, but seldom.
func (c *Case) chooseSettings() {
	random := rand.New(rand.NewPCG(c.Seed, 1))
	// One compound condition makes every frame run alone, so most programs have none.
	comparisons := 1 + random.IntN(6)/5
	for i := range c.probes {
		p, samples := &c.probes[i], c.Want.Samples[i]
		conditional := random.IntN(3) == 0
		switch p.Kind {
		case layout.Assert:
			continue
		case layout.Watch, layout.Break:
			conditional = random.IntN(16) > 0
		case layout.Trace:
			p.Max, p.Every = uint64(traceDepth-random.IntN(2)*random.IntN(traceDepth)), 1
			if p.Ring = random.IntN(3) > 0; p.Ring {
				p.Every += uint64(random.IntN(2) * random.IntN(3))
			}
		default:
			p.Max = uint64(random.IntN(2) * random.IntN(len(samples)+1))
		}
		if conditional && len(samples) > 0 {
			// A late event has more frames around it than the first ones.
			sample := samples[max(random.IntN(len(samples)), random.IntN(len(samples)))]
			p.If = condition(random, *p, sample, 1+random.IntN(comparisons))
		}
	}
}

// condition returns up to n comparisons with the values in sample. For a probe that stops the program, most are equalities.
func condition(random *rand.Rand, p oracle.Probe, sample oracle.Sample, n int) (all []oracle.Comparison) {
	names := slices.Sorted(maps.Keys(sample))
	for range min(len(names), n) {
		c := oracle.Comparison{Var: names[random.IntN(len(names))], When: wire.Equal}
		if _, own := sample[p.Name]; own && random.IntN(3) > 0 {
			c.Var = p.Name
		}
		if p.Kind != layout.Watch && p.Kind != layout.Break || random.IntN(5) == 0 {
			c.When = wire.Relation(1 + random.IntN(int(wire.Always)-1))
		}
		c.Value = sample[c.Var]
		all = append(all, c)
	}
	return all
}
