package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
)

// maxDoubledBits is the most logic that is repeated to speed up loops, in bits of
// result, each of which is about a LUT. It trades area for up to twice the rate.
const maxDoubledBits = 2000

// double builds twice each loop that takes several cycles a turn and writes nothing,
// such as one that follows a chain of labels or options. Frames take the two copies in
// turn. Each copy gets a stage, so one frame can pass the first on its way to the
// second, and then both work at once:
//
//	frame 0:  pass   loop loop loop
//	frame 1:         loop loop loop   pass      2 frames in the loop's cycles + 2
func double(f *ir.Func, o Options) {
	if !o.Overlap || !o.SpareStages {
		return
	}
	s := newScheduler(f, o)
	s.run()
	written := map[*ir.Memory]bool{}
	for v := range f.Values() {
		if v.Op == ir.Store && !s.inJob(v.Block) && v.Mem.Class != ir.Frame {
			written[v.Mem] = true
		}
	}
	var chosen []*ir.Loop
	budget := maxDoubledBits
	for _, l := range s.alias.Loops.Loops {
		if l.Parent != nil || l.Irreducible || s.inJob(l.Header) || s.interval(l) < 2 {
			continue
		}
		if bits, ok := copyCost(l, written); ok && bits <= budget {
			chosen, budget = append(chosen, l), budget-bits
		}
	}
	if chosen != nil {
		opt.DoubleLoops(f, chosen, alternate(f))
	}
}

// copyCost returns the bits that a loop computes, and whether two frames could be in it at once.
func copyCost(l *ir.Loop, written map[*ir.Memory]bool) (bits int, ok bool) {
	for _, b := range l.Blocks {
		if slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op == ir.Store || v.Op == ir.Sum || written[v.Mem] }) {
			return 0, false
		}
		for _, v := range b.Values {
			if !v.Op.Wiring() {
				bits += v.Width
			}
		}
	}
	return bits, true
}

// alternate returns a bit that differs from each input to the next.
func alternate(f *ir.Func) *ir.Value {
	b := &ir.Builder{Block: f.Entry(), Pos: f.Entry().Pos}
	m := f.AddMemory(&ir.Memory{Name: "odd_frame", Class: ir.Global, Width: 1, Len: 1, Pos: b.Pos})
	odd := b.Load(m, b.Const(1, 0))
	b.Store(m, b.Const(1, 0), b.Not(odd))
	return odd
}
