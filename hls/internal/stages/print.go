package stages

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
)

// Print lists each stage's states, where they lead and their work by source line,
// and then the recurrences. The function where names a position.
func (p *Pipeline) Print(w io.Writer, where func(*ir.Pos) string) {
	p.printState(w, p.Entry, where)
	for i, stage := range p.Stages {
		switch {
		case len(p.Stages) == 1:
		case stage.Cycles == 0:
			fmt.Fprintf(w, "stage %d, cycles: variable\n", i)
		default:
			fmt.Fprintf(w, "stage %d, cycles: %d\n", i, stage.Cycles)
		}
		for _, n := range stage.Nodes {
			if n.Kind == Work {
				p.printState(w, n, where)
			}
		}
	}
	for _, r := range p.Recurrences {
		frames := "any two frames"
		switch {
		case r.ByIndex:
			frames = "frames that use one element"
		case r.ByBranch:
			frames = "a frame that branches there and the next"
		}
		fmt.Fprintf(w, "%s keeps %s %d cycles apart, from the %s at %s to the %s at %s\n",
			r.First.Mem.Name, frames, r.Cycles, r.First.Op, where(r.First.Pos), r.Last.Op, where(r.Last.Pos))
	}
}

func stateName(st *sched.State) string {
	if st.ID == 0 {
		return "idle"
	}
	return fmt.Sprint("state", st.ID)
}

func (p *Pipeline) printState(w io.Writer, n *Node, where func(*ir.Pos) string) {
	var next []string
	for _, step := range n.Out {
		if step.Edge.To != nil {
			next = append(next, stateName(step.Edge.To.State))
		}
	}
	work := map[string][]string{}
	note := func(pos *ir.Pos, what string) { work[where(pos)] = append(work[where(pos)], what) }
	for _, v := range n.State.Values {
		if v.Op != ir.Header {
			note(v.Pos, describe(v))
		}
	}
	for _, seg := range n.State.Segments {
		for _, v := range seg.Effects {
			note(v.Pos, describe(v))
		}
		switch {
		case seg.Next != nil:
		case seg.Block.Kind == ir.Return:
			next = append(next, "return")
		case seg.Block.Kind == ir.If:
			note(seg.Block.Pos, "branch")
		case seg.Block.Kind == ir.Fault:
			note(seg.Block.Pos, "fault")
		}
	}
	fmt.Fprintf(w, "%s (%.1f ns) -> %s\n", stateName(n.State), n.State.Delay, strings.Join(slices.Compact(next), ", "))
	shortestFirst := func(x, y string) int { return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y)) }
	for _, line := range slices.SortedFunc(maps.Keys(work), shortestFirst) {
		fmt.Fprintf(w, "    %-24s %s\n", line, strings.Join(work[line], ", "))
	}
}

func describe(v *ir.Value) string {
	switch {
	case v.Mem != nil:
		return fmt.Sprint(v.Op, " ", v.Mem.Name)
	case v.Op == ir.Point:
		return v.Op.String()
	case v.Op == ir.Phi || v.Op == ir.Param:
		return strings.TrimSpace(fmt.Sprint(v.Op, " ", v.Name))
	}
	return fmt.Sprint(v.Op, v.Args[len(v.Args)-1].Width)
}
