package fuzz

import (
	"maps"
	"math/rand/v2"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// chooseSettings arms each probe of c. A stop tests most when the pipeline is
// full, so settings are drawn again until, judging by the undirected run, they
// do not stop the program in its first few inputs.
func (c *Case) chooseSettings() {
	const attempts = 30
	random := rand.New(rand.NewPCG(c.Seed, 1))
	earliest := len(c.Inputs) / 6
	if random.IntN(10) == 0 {
		earliest = 0
	}
	// One compound condition makes every frame run alone, so most programs have none.
	// Each of its events takes some 100 cycles, so it goes only on a probe that has few.
	const mostCompoundEvents = 40
	compound := random.IntN(8) == 0
	for i := range c.probes {
		p, samples := &c.probes[i], c.Want.Samples[i]
		if p.Kind == layout.Assert {
			continue
		}
		comparisons := 1
		if compound && len(samples) <= mostCompoundEvents {
			comparisons = 2
		}
		for attempt := range attempts {
			*p = drawSettings(random, *p, samples, comparisons)
			if attempt >= attempts/2 && p.If != nil {
				p.If[0].Value.Bits ^= 1 << random.IntN(7) // perhaps a value that never comes
			}
			if input, stops := firstStop(*p, samples); !stops || input >= earliest {
				break
			}
		}
	}
}

// drawSettings returns random settings for a probe whose events are samples, with at most the given number of comparisons.
func drawSettings(random *rand.Rand, old oracle.Probe, samples []oracle.Sample, comparisons int) oracle.Probe {
	p, conditional := oracle.Probe{Kind: old.Kind, Name: old.Name}, random.IntN(3) == 0
	switch p.Kind {
	case layout.Watch, layout.Break:
		conditional = random.IntN(16) > 0
	case layout.Trace:
		p.Max, p.Every = uint64(program.TraceDepth-random.IntN(2)*random.IntN(program.TraceDepth)), 1
		if p.Ring = random.IntN(2) == 0; p.Ring {
			p.Every += uint64(random.IntN(2) * random.IntN(3))
		}
	default:
		p.Max = uint64(random.IntN(2) * random.IntN(len(samples)+1))
	}
	if conditional && len(samples) > 0 {
		p.If = condition(random, p, samples[random.IntN(len(samples))], 1+random.IntN(comparisons))
	}
	return p
}

// condition returns up to n comparisons with the values in sample. For a watch or a break, most are equalities.
func condition(random *rand.Rand, p oracle.Probe, sample oracle.Sample, n int) (all []oracle.Comparison) {
	names := slices.Sorted(maps.Keys(sample.Vars))
	for range min(len(names), n) {
		c := oracle.Comparison{Var: names[random.IntN(len(names))], When: wire.Equal}
		if _, own := sample.Vars[p.Name]; own && random.IntN(3) > 0 {
			c.Var = p.Name
		}
		if p.Kind != layout.Watch && p.Kind != layout.Break || random.IntN(5) == 0 {
			c.When = wire.Relation(1 + random.IntN(int(wire.Always)-1))
		}
		c.Value = sample.Vars[c.Var]
		all = append(all, c)
	}
	return all
}

// firstStop returns the input in which p would first stop the program, if it does among samples.
func firstStop(p oracle.Probe, samples []oracle.Sample) (input int, stops bool) {
	var matched uint64
	for _, sample := range samples {
		fails := func(c oracle.Comparison) bool { return !c.Holds(sample.Vars[c.Var]) }
		if p.Stops() && !slices.ContainsFunc(p.If, fails) {
			if matched++; matched > p.Max {
				return sample.Input, true
			}
		}
	}
	return 0, false
}
