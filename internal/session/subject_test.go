package session

import (
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

func TestAnotherVariableIsComparedWithoutAProcedure(t *testing.T) {
	s := newHost(5).attach(t, 0, 0)
	for _, c := range []struct {
		condition Comparison
		want      string
	}{
		{Comparison{"small", "-100", wire.Less}, "small < -100"},
		{Comparison{"1000000", "hits", wire.Less}, "hits > 1000000"},
		{Comparison{"x", "-7", wire.Equal}, "x = -7"}, // and back to its own
	} {
		arm(t, s, watchX, c.condition, Settings{})
		r := must(s.Inspect(t.Context(), watchX))(t)
		if got := s.DescribeTest(watchX, r); got != c.want || r[layout.Test]&layout.Stored != 0 {
			t.Errorf("%v is armed as %q, with the test %d", c.condition, got, r[layout.Test])
		}
	}
}
