package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Limits on the writes that stay out of the slot.
const (
	// A store at a run-time offset needs a multiplexer input for each of its
	// bytes at each of its offsets. Past this many, the write port is smaller.
	maxPatchInputs = 128
	// A Fill needs a patch for each byte that it may reach. Past this many, the write port is smaller.
	maxPatchedFill = 48
	// The sender needs a shifter input for each distance of a splice. A Move with more
	// distances than this is done in the slot, which is smaller but takes cycles.
	maxShifts = 4
)

// layer says where a write goes.
type layer uint8

const (
	toSlot layer = iota
	toPatches
	toSplice
)

// write is a Store, Fill or Move that changes the frame.
type write struct {
	op *ir.Value
	extent
	layer   layer
	offsets []int // of a Store to patches: the values of its index

	// The rest are for a Move to the splice.
	shifts []int // the distances that it can have
	totals []int // those, plus the distances of the splices before it
	// composite says that it may follow another splice. The bytes before their seam, which
	// front gives, then become patches.
	composite bool
	front     extent
}

// plan is the layer that each write goes to.
type plan struct {
	f      *ir.Func
	mem    *ir.Memory
	known  *bounds.Result
	dom    *ir.DomTree
	loops  *ir.Forest
	sums   []*ir.Value
	writes map[*ir.Value]*write
	// splices holds the writes to that layer, and reach is how far they can carry a byte.
	splices []*write
	reach   int
}

// newPlan chooses the layer of each write of f. A Move in barred never becomes a splice.
func newPlan(f *ir.Func, barred map[*ir.Value]bool) *plan {
	f.Blocks = f.ReversePostorder()
	p := &plan{f: f, mem: memoryOf(f), known: analyze(f), dom: ir.Dominators(f), loops: ir.Loops(f), sums: sumsOf(f), writes: map[*ir.Value]*write{}}
	for v := range f.Values() {
		if writes(v) {
			p.writes[v] = p.planWrite(v)
		}
	}
	p.chooseSplices(barred)
	return p
}

func (p *plan) planWrite(v *ir.Value) *write {
	w := &write{op: v, extent: extentWritten(v, p.known)}
	switch v.Op {
	case ir.Store:
		if w.offsets = headerOffsets(v, v.Lanes(), maxPatchInputs/v.Lanes(), p.known); w.offsets != nil {
			w.layer = toPatches
		}
	case ir.Fill:
		if w.end <= ir.MaxHeader && w.end-w.first <= maxPatchedFill {
			w.layer = toPatches
		}
	}
	return w
}

// chooseSplices decides which Moves become splices. A splice leaves its bytes where they
// were in the slot, so no write to the slot may follow it: the sender may read that byte
// for two offsets. Nor may anything follow that needs the slot to hold the whole frame.
func (p *plan) chooseSplices(barred map[*ir.Value]bool) {
	for v, w := range p.writes {
		if v.Src == v.Mem && !barred[v] && p.loops.Of(v.Block) == nil {
			w.shifts = p.distances(v)
			if n := len(slices.DeleteFunc(slices.Clone(w.shifts), func(s int) bool { return s == 0 })); 0 < n && n <= maxShifts {
				w.layer = toSplice
			}
		}
	}
	neededFrom := make([]bool, p.f.NumBlocks()) // at or after the start of a block
	for changed := true; changed; {
		changed = false
		for _, b := range slices.Backward(p.f.Blocks) {
			needed := slices.ContainsFunc(b.Succs, func(next *ir.Block) bool { return neededFrom[next.ID] })
			for _, v := range slices.Backward(b.Values) {
				w := p.writes[v]
				if needed && w != nil && w.layer == toSplice {
					w.layer = toSlot
				}
				needed = needed || w != nil && w.layer == toSlot || p.flushed(v).end > 0
			}
			changed = changed || needed != neededFrom[b.ID]
			neededFrom[b.ID] = needed
		}
	}
	for v := range p.f.Values() {
		if w := p.writes[v]; w != nil && w.layer == toSplice {
			p.splices, p.reach = append(p.splices, w), p.reach+max(0, slices.Max(w.shifts))
		}
	}
}

// fitsShift reports whether a distance fits the sender's signed field.
func fitsShift[T int | int64](shift T) bool { return max(shift, -shift) < 1<<(ir.FrameBits-1) }

// distances returns the few values that a Move's destination less its source can have, or nil.
func (p *plan) distances(move *ir.Value) (shifts []int) {
	// Terms that the two offsets share, such as the length of an IP header, cancel.
	difference, ok := p.known.Linear(move.Args[0]).Plus(-1, p.known.Linear(move.Args[1]))
	if !ok {
		return nil
	}
	set := []int64{difference.Offset}
	for _, t := range difference.Terms[:difference.Terms.Len()] {
		var sums []int64
		for _, x := range (enumerator{p.known, map[*ir.Value][]int64{}}).within(t.Value, p.known.Of(t.Value), maxChoiceDepth) {
			for _, sum := range set {
				sums = append(sums, sum+t.Factor*x)
			}
		}
		set = smallSet(sums)
	}
	if direct := p.differences(move); set == nil || direct != nil && len(direct) < len(set) {
		set = direct
	}
	for _, s := range set {
		if !fitsShift(s) {
			return nil
		}
		shifts = append(shifts, int(s))
	}
	return shifts
}

// differences pairs every destination of a Move with every source.
func (p *plan) differences(move *ir.Value) (set []int64) {
	sources := possibleValues(move, 1, p.known)
	for _, to := range possibleValues(move, 0, p.known) {
		for _, from := range sources {
			set = append(set, to-from)
		}
	}
	return smallSet(set)
}
