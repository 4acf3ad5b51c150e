package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/opt"
)

// maxDoubledBits is the most logic that is repeated to speed up loops, in bits of
// result, each of which is about a LUT. It trades area for up to twice the rate.
const maxDoubledBits = 2000

// doubleLoops builds twice each loop that takes several cycles a turn and writes nothing,
// such as one that follows a chain of labels or options. Frames take the two copies in
// turn. Each copy gets a stage, so one frame can pass the first on its way to the
// second, and then both work at once:
//
//	frame 0:  pass   loop loop loop
//	frame 1:         loop loop loop   pass      2 frames in the loop's cycles + 2
//
// A loop that takes at most half the cycles of the slowest doubled loop would gain no rate, and stays single.
func doubleLoops(f *ir.Func, o Options) {
	if !o.Overlap || !o.SpareStages {
		return
	}
	s := newScheduler(f, o)
	s.run()
	written := map[*ir.Memory]bool{}
	for v := range f.Values() {
		if v.Op == ir.Store && !s.inJob[v.Block] && v.Mem.Class != ir.Frame {
			written[v.Mem] = true
		}
	}
	var chosen []*ir.Loop
	budget, cycles := maxDoubledBits, s.guessLoopCycles()
	loops := slices.DeleteFunc(slices.Clone(s.alias.Loops.Loops), func(l *ir.Loop) bool { return l.Parent != nil || s.inJob[l.Header] })
	slices.SortStableFunc(loops, func(a, b *ir.Loop) int { return cycles[b] - cycles[a] })
	for _, l := range loops {
		if l.Irreducible || s.interval(l) < 2 || chosen != nil && 2*cycles[l] <= cycles[chosen[0]] {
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

// guessLoopCycles guesses how long a frame stays in each loop, if every loop takes a few turns.
func (s *scheduler) guessLoopCycles() map[*ir.Loop]int {
	const (
		turns = 4       // a larger guess favours nested loops when the budget cannot double them all
		most  = 1 << 20 // keeps a deep nest from overflowing
	)
	cycles := map[*ir.Loop]int{}
	for _, l := range slices.Backward(s.alias.Loops.Loops) {
		each := s.turns(l)
		cycles[l] = min(most, turns*cycles[l]+turns*(slices.Min(each)+slices.Max(each))/2)
		cycles[l.Parent] += cycles[l]
	}
	return cycles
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

// alternate adds a register that toggles with each input, and returns its value.
func alternate(f *ir.Func) *ir.Value {
	b := &ir.Builder{Block: f.Entry(), Pos: f.Entry().Pos}
	m := f.AddMemory(&ir.Memory{Name: "odd_frame", Class: ir.Global, Width: 1, Len: 1, Pos: b.Pos})
	odd := b.Load(m, b.Const(1, 0))
	b.Store(m, b.Const(1, 0), b.Not(odd))
	return odd
}
