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
	// Likewise for the bytes that a Fill may reach.
	maxPatchedFill = 48
	// The sender needs a shifter input for each distance of a splice.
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
	shifts  []int // of a Move to the splice: the distances that it can have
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
	shifts []int // of all the splices, in order and without 0
	// usualAt is where some splice begins.
	usualAt int
}

func newPlan(f *ir.Func) *plan {
	f.Blocks = f.ReversePostorder()
	p := &plan{f: f, mem: memoryOf(f), known: analyze(f), dom: ir.Dominators(f), loops: ir.Loops(f), sums: sumsOf(f), writes: map[*ir.Value]*write{}}
	for v := range f.Values() {
		if writes(v) {
			p.writes[v] = p.planWrite(v)
		}
	}
	p.chooseSplices()
	return p
}

func (p *plan) planWrite(v *ir.Value) *write {
	w := &write{op: v, extent: written(v, p.known)}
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

// chooseSplices takes the Moves after which nothing needs the slot to hold the
// frame: a later write to the slot would change a byte that may be sent twice.
// So a path has at most one splice.
func (p *plan) chooseSplices() {
	needsSlot := func(v *ir.Value) bool {
		return exposes(v, p.mem) || isFrame(v.Src) || writes(v) && p.writes[v].layer != toPatches
	}
	var candidates []*write
	neededFrom := make([]bool, p.f.NumBlocks()) // at or after the start of a block
	for changed := true; changed; {
		changed, candidates = false, nil
		for _, b := range slices.Backward(p.f.Blocks) {
			needed := slices.ContainsFunc(b.Succs, func(next *ir.Block) bool { return neededFrom[next.ID] })
			for _, v := range slices.Backward(b.Values) {
				if !needed && writes(v) && v.Src == v.Mem {
					candidates = append(candidates, p.writes[v])
				}
				needed = needed || needsSlot(v)
			}
			changed = changed || needed != neededFrom[b.ID]
			neededFrom[b.ID] = needed
		}
	}
	for _, w := range candidates {
		shifts := p.distances(w.op)
		moving := slices.DeleteFunc(slices.Clone(shifts), func(s int) bool { return s == 0 })
		if len(moving) > 0 && len(moving) <= maxShifts {
			w.layer, w.shifts = toSplice, shifts
			p.shifts, p.usualAt = append(p.shifts, moving...), w.first
		}
	}
	slices.Sort(p.shifts)
	p.shifts = slices.Compact(p.shifts)
}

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
		for _, x := range (chooser{p.known, map[*ir.Value][]int64{}}).within(t.Value, p.known.Of(t.Value), maxChoiceDepth) {
			for _, sum := range set {
				sums = append(sums, sum+t.Factor*x)
			}
		}
		set = few(sums)
	}
	if direct := p.differences(move); set == nil || direct != nil && len(direct) < len(set) {
		set = direct
	}
	for _, s := range set {
		// A shift is signed in FrameBits bits.
		if limit := int64(1) << (ir.FrameBits - 1); s <= -limit || s >= limit {
			return nil
		}
		shifts = append(shifts, int(s))
	}
	return shifts
}

// differences pairs every destination of a Move with every source.
func (p *plan) differences(move *ir.Value) (set []int64) {
	sources := choices(move, 1, p.known)
	for _, to := range choices(move, 0, p.known) {
		for _, from := range sources {
			set = append(set, to-from)
		}
	}
	return few(set)
}
