package sched

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Name returns the name of the register that is high in the state.
func (st *State) Name() string {
	if st.ID == 0 {
		return "idle"
	}
	return fmt.Sprint("state", st.ID)
}

// Print lists each state, where it leads, and its work by source line. The
// function where names a position.
func (s *Schedule) Print(w io.Writer, where func(*ir.Pos) string) {
	next := make([][]string, len(s.States))
	for _, st := range s.States {
		for _, e := range s.Into(st.Segments[0]) {
			next[e.From.State.ID] = append(next[e.From.State.ID], st.Name())
		}
	}
	for _, st := range s.States {
		work := map[string][]string{}
		var lines []*ir.Pos
		note := func(pos *ir.Pos, what string) {
			if work[where(pos)] == nil {
				lines = append(lines, pos)
			}
			work[where(pos)] = append(work[where(pos)], what)
		}
		for _, v := range st.Values {
			note(v.Pos, describe(v))
		}
		for _, seg := range st.Segments {
			for _, v := range seg.Effects {
				note(v.Pos, describe(v))
			}
			if seg.Next == nil && seg.Block.Kind == ir.Return {
				next[st.ID] = append(next[st.ID], "return")
			} else if seg.Next == nil && seg.Block.Kind != ir.Jump {
				note(seg.Block.Pos, map[ir.BlockKind]string{ir.If: "branch", ir.Fault: "fault"}[seg.Block.Kind])
			}
		}
		fmt.Fprintf(w, "%s (%.1f ns) -> %s\n", st.Name(), st.Delay, strings.Join(slices.Compact(next[st.ID]), ", "))
		slices.SortStableFunc(lines, func(a, b *ir.Pos) int {
			x, y := where(a), where(b)
			return cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
		})
		for _, pos := range lines {
			fmt.Fprintf(w, "    %-24s %s\n", where(pos), strings.Join(work[where(pos)], ", "))
		}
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

// Positions returns where the state's work comes from: first its head, which is
// what the machine had to wait for, then the rest.
func (st *State) Positions() []*ir.Pos {
	var list []*ir.Pos
	for _, seg := range st.Segments {
		for _, v := range st.Values {
			if seg.Head() && v.Block == seg.Block && v.Op != ir.Phi {
				list = append(list, v.Pos)
			}
		}
		for _, v := range seg.Effects {
			list = append(list, v.Pos)
		}
		list = append(list, seg.Block.Pos)
	}
	for _, v := range st.Values {
		list = append(list, v.Pos)
	}
	return list
}
