package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Limits on a loop that is unrolled.
const (
	maxTrips          = 65 // runs of the header, of which the last may only leave
	maxUnrolledLUTs   = 400
	maxUnrolledValues = 4096
)

// unroll replaces an innermost loop by copies of its body, if it must end within
// a few iterations and the copies are small once their constants are folded. It
// learns both by following the loop with bounds, so the count need not be constant.
func unroll(f *ir.Func) {
	var regions [][]*ir.Block
	var counts []int
	analyze(f, bounds.Options{OnInnerLoop: func(l *ir.Loop, known *bounds.Result, step func() bool) {
		if n := countTrips(l, known, step); n > 0 {
			regions, counts = append(regions, l.Blocks), append(counts, n)
		}
	}})
	if regions == nil {
		return
	}
	demote(f, regions)
	for i, body := range regions {
		for range counts[i] {
			cloneFor(entriesOf(body), body)
		}
	}
	for _, body := range regions {
		for _, p := range entriesOf(body) {
			cutEdge(p, body[0])
		}
	}
	promote(f)
}

func entriesOf(body []*ir.Block) []*ir.Block {
	return slices.DeleteFunc(slices.Clone(body[0].Preds), func(p *ir.Block) bool { return slices.Contains(body, p) })
}

// cutEdge removes an edge that is never taken, and what can only lead to it.
func cutEdge(from, to *ir.Block) {
	if from.Kind == ir.If {
		takeOnly(from, 1-slices.Index(from.Succs, to))
		return
	}
	detach(from)
	for len(from.Preds) > 0 {
		cutEdge(from.Preds[0], from)
	}
}

// countTrips returns how many copies of l it takes, or 0 if they are too many or too large.
func countTrips(l *ir.Loop, known *bounds.Result, step func() bool) int {
	varying, total := varyingValues(l), 0
	for trips := 1; trips <= maxTrips && trips*len(varying) <= maxUnrolledValues; trips++ {
		more := step()
		for _, v := range varying {
			if v.Op != ir.Phi || v.Block != l.Header {
				total += area(v, known)
			}
		}
		for _, b := range l.Blocks {
			if b.Kind == ir.If && known.Taken(b, b.Succs[0]) && known.Taken(b, b.Succs[1]) {
				total += branchArea
			}
		}
		if total > maxUnrolledLUTs && trips > 1 {
			break
		}
		if !more {
			return trips
		}
	}
	return 0
}

// varyingValues returns the values of l that its copies could not share.
func varyingValues(l *ir.Loop) (varying []*ir.Value) {
	varies := map[*ir.Value]bool{}
	for _, b := range l.Blocks {
		for _, v := range b.Values {
			if !v.Op.Pure() || slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return varies[a] }) {
				varies[v], varying = true, append(varying, v)
			}
		}
	}
	return varying
}
