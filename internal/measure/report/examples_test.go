package report

import (
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// The examples may not get slower, and their directives may not cost a cycle.
// When the compiler improves on a count, lower it here and run make bench.
func TestExampleCycles(t *testing.T) {
	testenv.Need(t, "verilator")
	for example, most := range map[string]Request{
		"dns":       {Duration: 30, Interval: 27},
		"memcached": {Duration: 23, Interval: 20},
	} {
		t.Run(example, func(t *testing.T) {
			r := measure(t, Options{Package: "../../../examples/" + example, SkipSynthesis: true})
			last := len(r.Plain.Requests) - 1
			plain, directed := r.Plain.Requests[last], r.Directed.Requests[last]
			if plain.Note != "" || plain.Duration > most.Duration || plain.Interval > most.Interval {
				t.Errorf("duration %d and interval %g, want at most %d and %g %s", plain.Duration, plain.Interval, most.Duration, most.Interval, plain.Note)
			}
			if directed.Duration != plain.Duration || directed.Interval != plain.Interval {
				t.Errorf("directed, duration %d and interval %g; plain, %d and %g", directed.Duration, directed.Interval, plain.Duration, plain.Interval)
			}
		})
	}
}

// The one whole core that the tests synthesise; make bench does the rest.
func TestDirectedDNSSynthesises(t *testing.T) {
	testenv.Need(t, "verilator", "yosys")
	core := measure(t, Options{Package: "../../../examples/dns", SkipPlain: true}).Directed
	if core.Latches != 0 || core.Delay > 5 || core.LUTs > 6000 {
		t.Errorf("%d latches, %.2f ns and %d LUTs; want none, and at most 5 ns and 6,000", core.Latches, core.Delay, core.LUTs)
	}
}
