package export

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

// The size of a plot, in characters. With the labels of a 64-bit value it still fits 80 columns.
const (
	plotWidth  = 56
	plotHeight = 8
)

// Plot draws a trace, oldest entry on the left. Where several entries share a
// column it spans their range, so that no spike is hidden.
func Plot(t session.Trace) string {
	if len(t.Raw) == 0 {
		return "the trace of " + t.Name + " is empty"
	}
	entries := make([]value.Int, len(t.Raw))
	for i, raw := range t.Raw {
		entries[i] = value.Integer(t.Type, raw)
	}
	low, high := slices.MinFunc(entries, value.Int.Compare), slices.MaxFunc(entries, value.Int.Compare)
	span := high.Bits() - low.Bits()
	top := int(min(span, plotHeight-1))
	level := func(n value.Int) int {
		return int(math.Round(float64(n.Bits()-low.Bits()) / float64(max(span, 1)) * float64(top)))
	}

	columns := min(len(entries), plotWidth)
	repeat := min(plotWidth/columns, 3)
	rows := make([]string, top+1)
	for c := range columns {
		group := entries[c*len(entries)/columns : (c+1)*len(entries)/columns]
		from, to := level(slices.MinFunc(group, value.Int.Compare)), level(slices.MaxFunc(group, value.Int.Compare))
		for row := range rows {
			mark := " "
			if from <= row && row <= to {
				mark = "█"
			}
			rows[row] += strings.Repeat(mark, repeat)
		}
	}

	labels := make([]string, len(rows))
	labels[0], labels[top] = value.Format(low), value.Format(high)
	margin := max(len(labels[0]), len(labels[top]))
	var b strings.Builder
	for row := top; row >= 0; row-- {
		fmt.Fprintf(&b, "%*s │%s\n", margin, labels[row], strings.TrimRight(rows[row], " "))
	}
	fmt.Fprintf(&b, "%*s └%s\n%*s  %s, entries 0 to %d", margin, "", strings.Repeat("─", columns*repeat), margin, "", t.Name, len(entries)-1)
	return b.String()
}
