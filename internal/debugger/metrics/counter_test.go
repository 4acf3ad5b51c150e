package metrics

import "testing"

func TestCounterOnlyRises(t *testing.T) {
	var c counter
	for _, step := range []struct {
		reading uint64
		total   float64
	}{
		{7, 7},
		{3, 10}, // cleared
		{1<<32 - 2, 1<<32 + 5},
		{1<<32 - 2, 1<<32 + 5},
		{4, 1<<32 + 11}, // wrapped
		{0, 1<<32 + 11},
	} {
		if got := c.update(step.reading, 32); got != step.total {
			t.Fatalf("after %d the total is %v, want %v", step.reading, got, step.total)
		}
	}
}
