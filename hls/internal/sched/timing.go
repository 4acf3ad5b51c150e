package sched

import (
	"cmp"
	"math"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// timing estimates the delays of operations, in ns, for one design and one clock.
type timing struct {
	plan      storage.Plan
	budget    float64            // for logic, in each cycle
	overlap   bool               // each stage has read ports of its own
	rollsBack bool               // the core may have to restore its registers
	loads     map[*ir.Memory]int // how many loads use each memory's ports
	writers   map[element]int    // how many stores write each register
	// addresses holds the values that reach a read port's address through wiring alone. Each
	// maps to the setup time that the port needs of its arguments, if the value is a phi.
	addresses map[*ir.Value]float64
	// sharedAddresses holds those of them whose memory has several loads.
	sharedAddresses map[*ir.Value]float64
}

type element struct {
	mem   *ir.Memory
	index uint64
}

// anyElement stands for an index that is not constant.
const anyElement = math.MaxUint64

func newTiming(f *ir.Func, o Options) *timing {
	t := &timing{
		plan: storage.Choose(f), budget: delay.Budget(o.Period), overlap: o.Overlap,
		loads: map[*ir.Memory]int{}, writers: map[element]int{}, addresses: map[*ir.Value]float64{}, sharedAddresses: map[*ir.Value]float64{},
	}
	if o.Overlap {
		t.plan.Replicate()
	}
	var ported []*ir.Value
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			switch {
			case v.Op == ir.Load && t.plan.Ported(v):
				t.loads[v.Mem]++
				markAddress(t.addresses, v.Args[0], t.addressPhiSetup(v))
				ported = append(ported, v)
			case v.Op == ir.Point:
				t.rollsBack = o.Overlap
			case v.Op != ir.Store || t.plan.Ported(v):
			case v.Args[0].Op != ir.Const:
				t.writers[element{v.Mem, anyElement}]++
			default:
				for lane := range uint64(v.Lanes()) {
					t.writers[element{v.Mem, v.Args[0].Aux + lane}]++
				}
			}
		}
	}
	for _, v := range ported {
		if t.loads[v.Mem] > 1 {
			markAddress(t.sharedAddresses, v.Args[0], t.addressPhiSetup(v))
		}
	}
	return t
}

func markAddress(marked map[*ir.Value]float64, v *ir.Value, ns float64) {
	if marked[v] >= ns {
		return
	}
	marked[v] = ns
	if v.Op.Wiring() {
		for _, arg := range v.Args {
			markAddress(marked, arg, ns)
		}
	}
}

// logicDelay returns the time from the operands of a pure op or a Load to its
// result. For a load through a port it counts from the start of the cycle.
func (t *timing) logicDelay(v *ir.Value) float64 {
	if v.Op == ir.Load {
		return t.readDelay(v)
	}
	return delay.Logic(v)
}

func (t *timing) readDelay(v *ir.Value) float64 {
	m, l := v.Mem, t.plan[v.Mem]
	switch {
	case l.Kind == storage.RAM:
		ns := delay.Of(delay.Table, l.Len/l.Lanes)
		if l.Block {
			ns = delay.Of(delay.BlockRAM, l.Len/l.Lanes)
		}
		if _, known := storage.Lane(v); l.Lanes > 1 && !known && !InColumns(v) {
			ns += delay.Of(delay.Pick, l.Lanes)
		}
		if l.Block && !l.Constant {
			ns += delay.Of(delay.Select, 1) // the bypass from the write port
		}
		return ns
	case t.plan.Ported(v):
		// The frame: its block RAM, the choice of each column from a row or of zero, and the rotation.
		columns := delay.Of(delay.BlockRAM, 1) + delay.Of(delay.Pick, 8)
		switch {
		case InColumns(v):
			return columns
		case v.Lanes() == 1:
			return columns + delay.Of(delay.Pick, 4)
		}
		return columns + delay.Of(delay.Pick, ir.MaxLanes)
	case v.Args[0].Op == ir.Const:
		return 0
	case l.Kind == storage.Table:
		return delay.Of(delay.Table, l.Len)
	}
	return delay.Of(delay.Pick, m.Len)
}

// A setup time is how long before the clock edge a signal must be ready.

// addressSetup is the setup time of the address of a read port.
func (t *timing) addressSetup(m *ir.Memory) float64 {
	ns := delay.Choice(t.loads[m])
	if t.overlap {
		ns = min(ns, delay.Choice(4))
	}
	if t.plan[m].Banked || m.Class == ir.Frame { // some lanes are in the next row
		ns += delay.Of(delay.Add, 8) + delay.Of(delay.Select, 1)
	}
	if t.plan[m].Block {
		ns += delay.Of(delay.Select, 1)
	}
	return ns
}

// predicateSetup is the setup time of the predicate of an effect, which only enables it.
func (t *timing) predicateSetup(v *ir.Value) float64 {
	if v.Op == ir.Point || v.Op == ir.Store && t.plan[v.Mem].Kind == storage.Registers && v.Args[0].Op == ir.Const {
		// This is the setup time of the next state's register, so a point fits wherever a jump does.
		return delay.Choice(2) + t.rollbackDelay(v)
	}
	return delay.Choice(4) + delay.Choice(2)
}

// operandSetup is the setup time of the operands of an effect.
func (t *timing) operandSetup(v *ir.Value) float64 {
	if v.Op != ir.Store {
		return delay.Choice(4)
	}
	l := t.plan[v.Mem]
	switch {
	case t.plan.Ported(v) && (l.Lanes > 1 || l.Kind == storage.Frame):
		return delay.Choice(l.Stores) + delay.Of(delay.Pick, 8) + delay.Choice(8) // the rotation, and the row's byte enables
	case t.plan.Ported(v):
		return delay.Choice(l.Stores+1) + delay.Choice(2)
	case v.Args[0].Op == ir.Const:
		return delay.Choice(t.storesToRegister(v)+1) + t.rollbackDelay(v) // the shell or the controller may write too
	}
	return delay.Choice(l.Stores+1) + delay.Of(delay.Pick, 8)
}

// rollbackDelay is the delay of the multiplexer through which a rollback writes the register that v stores to.
func (t *timing) rollbackDelay(v *ir.Value) float64 {
	if t.rollsBack && v.Op == ir.Store && v.Mem.Class == ir.Global {
		return delay.Of(delay.Select, 1)
	}
	return 0
}

// storesToRegister returns the most stores that share a register with v, whose index is constant.
func (t *timing) storesToRegister(v *ir.Value) int {
	most := 0
	for lane := range uint64(v.Lanes()) {
		most = max(most, t.writers[element{v.Mem, v.Args[0].Aux + lane}])
	}
	return most + t.writers[element{v.Mem, anyElement}]
}

// addressPhiSetup is the setup time of an argument of a phi that is the address of a load.
func (t *timing) addressPhiSetup(load *ir.Value) float64 {
	l, ns := t.plan[load.Mem], delay.Choice(8)
	if l.Block || l.Kind == storage.Frame { // the block RAM's own setup time
		ns += delay.Of(delay.Select, 1)
	}
	if load.Lanes() > 1 && (l.Banked || l.Kind == storage.Frame) { // some lanes are in the next row
		ns += delay.Of(delay.Select, 1)
	}
	return ns
}

// phiSetup is the setup time of an argument of any phi.
func (t *timing) phiSetup(phi *ir.Value) float64 {
	return cmp.Or(t.addresses[phi], delay.Choice(len(phi.Args)))
}

// phiSelectSetup is the setup time of the branches that decide which argument a phi takes.
// If the phi is a port's address but the state has only one address to offer that port, as in
// a loop that steps through a table, those branches are not on the path to the port.
func (t *timing) phiSelectSetup(phi *ir.Value, isHeader bool) float64 {
	if isHeader && len(phi.Args) == 2 && t.sharedAddresses[phi] == 0 {
		return min(t.phiSetup(phi), delay.Choice(8))
	}
	return t.phiSetup(phi)
}

// guard estimates when a segment's predicate is ready. Synthesis combines the branch
// conditions in a tree of gates, with the latest nearest the root. A guard counts the
// leaves of that tree: a condition that is ready after n gate delays takes the place
// of 2^n leaves, and a tree of m leaves has a delay of log2(m) gates.
type guard float64

func gateDelay() float64 { return delay.Of(delay.All, 2) }

// and adds a condition that is ready at the given time.
func (g guard) and(ready float64) guard {
	return max(g, 1) + guard(math.Exp2(min(ready/gateDelay(), maxLevels)))
}

// or joins two paths. They share most of their conditions, so the smaller counts only by half.
func (g guard) or(h guard) guard { return min(max(g, h)+min(g, h)/2, guard(math.Exp2(maxLevels))) }

func (g guard) time() float64 { return gateDelay() * math.Log2(float64(max(g, 1))) }

// maxLevels keeps a guard finite under any clock.
const maxLevels = 1000
