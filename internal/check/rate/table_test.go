//go:build tables

package rate

import (
	"testing"

	"github.com/phd-hls/phd/hls"
)

// The first burst at the flow table is mostly new flows, and the second is known ones.
func TestTablesKeepLineRate(t *testing.T) {
	for program, call := range map[string]string{"flowtable": "", "prefixtable": "call AddRoute 11.0.0.0/8 4"} {
		t.Run(program, func(t *testing.T) {
			c := start(t, programs+program, hls.Options{})
			first := c.interval(64)
			if call != "" {
				c.do(call)
			}
			second := c.interval(64)
			if t.Log(first, second); max(first, second) > smallLimit {
				t.Errorf("the intervals are %v and %v cycles; want at most %v", first, second, smallLimit)
			}
		})
	}
}
