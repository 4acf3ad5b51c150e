package report

import (
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// Memcached may not get slower, and its directives may not cost rate. When the compiler
// improves on a count, lower it here and run make bench. Package rate pins the other programs.
func TestMemcachedCycles(t *testing.T) {
	testenv.Need(t, "verilator")
	r := measure(t, Options{Package: "../../../examples/memcached", SkipSynthesis: true})
	for _, b := range r.builds() {
		if get := b.Requests[len(b.Requests)-1]; get.Note != "" || get.Duration > 39 || get.Interval > 4.1 {
			t.Errorf("%s, a GET has the duration %d and the interval %g; want at most 39 and 4.1 %s", b.name, get.Duration, get.Interval, get.Note)
		}
	}
}

// The one whole core that the tests synthesise, at the shorter period and with its
// controller. A server takes minutes, so make bench does those.
func TestADirectedTaggerSynthesises(t *testing.T) {
	testenv.Need(t, "verilator", "yosys")
	core := measure(t, Options{Package: "../../../testdata/src/rate/vlan", Period: 3.5, SkipPlain: true}).Directed
	if core.Latches != 0 || core.Delay > 3.5 || core.LUTs > 4000 {
		t.Errorf("%d latches, %.2f ns and %d LUTs; want none, and at most 3.5 ns and 4,000", core.Latches, core.Delay, core.LUTs)
	}
}
