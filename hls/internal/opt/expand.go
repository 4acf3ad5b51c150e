package opt

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Limits on a Move or Fill that becomes straight code. Past them a loop is smaller, and hardly slower.
const (
	maxMaskedCopy = 32 // elements, if the count is not constant
	maxCopyPorts  = 4  // accesses to one memory's port
)

// maxBankedCopy is the longest Move or Fill at constant indexes that a pipeline makes
// straight code of. That saves a loop, which limits the rate, but costs a bank for each element.
const maxBankedCopy = maxBanks / 4

// expand replaces each Move and Fill: a short one by loads and stores of single
// elements, which later passes merge, and any other by a loop.
func (o Options) expand(f *ir.Func) { o.expandExcept(f, func(*ir.Value) bool { return false }) }

// expandBeforeFrame is expand, but leaves the frame's long ops to package frame.
func (o Options) expandBeforeFrame(f *ir.Func) {
	o.expandExcept(f, func(v *ir.Value) bool {
		return o.Frame && (v.Mem.Class == ir.Frame || v.Src != nil && v.Src.Class == ir.Frame)
	})
}

func (o Options) expandExcept(f *ir.Func, staysIfLong func(*ir.Value) bool) {
	if !hasOp(f, isBulk) {
		return
	}
	known, isROM := analyze(f, bounds.Options{}), findROMs(f)
	for _, block := range f.Blocks {
		old, ending := block.Values, f.NewBlock(ir.Fault, nil)
		block.Values = nil
		moveEnding(block, ending)
		b := &ir.Builder{Block: block}
		for i, v := range old {
			if !isBulk(v) {
				adopt(b.Block, old[i:i+1])
				continue
			}
			b.Pos = v.Pos
			limit := min(known.Arg(v, 2).UMax, uint64(v.Mem.Len))
			if v.Op == ir.Move {
				limit = min(limit, uint64(v.Src.Len))
			}
			switch {
			case isShort(v, int(limit), isROM), o.Overlap && isBankableCopy(v):
				scalarize(b, v, int(limit))
			case staysIfLong(v):
				adopt(b.Block, old[i:i+1])
			default:
				copyLoop(b, v, limit)
			}
		}
		moveEnding(ending, b.Block)
	}
	dropUnreachable(f)
}

func isBulk(v *ir.Value) bool { return v.Op == ir.Move || v.Op == ir.Fill }

// isBankableCopy reports whether the Move or Fill v has a constant length, short enough
// for each element to get a bank of its own. A copy to or from the frame must also fit
// the frame's ports, once its bytes are merged into words.
func isBankableCopy(v *ir.Value) bool {
	if v.Op == ir.Fill && v.Mem.Class == ir.Global && !isSmall(v.Mem) && v.Args[0].Op == ir.Const {
		return false // Clearing a table is rare, and no reason to build it from registers.
	}
	most := maxBankedCopy
	if v.Mem.Class == ir.Frame || v.Op == ir.Move && v.Src.Class == ir.Frame {
		most = maxPortedBytes
	} else if v.Args[0].Op != ir.Const || v.Op == ir.Move && v.Args[1].Op != ir.Const {
		most = maxFields
	}
	return v.Args[2].Op == ir.Const && v.Args[2].Aux <= uint64(most)
}

// isShort reports whether straight code for v is no larger than a loop, or not much.
func isShort(v *ir.Value, limit int, isROM []bool) bool {
	most, elements := maxCopyPorts, maxFixedCopy
	reads, writes := 0, portAccesses(v.Mem, v.Args[0], limit)
	if v.Op == ir.Move && (!isROM[v.Src.ID] || v.Args[1].Op != ir.Const) {
		reads = portAccesses(v.Src, v.Args[1], limit)
	}
	if v.Args[2].Op != ir.Const {
		elements = maxMaskedCopy
		if writes > 0 {
			most = 1
		}
	}
	return limit <= elements && max(reads, writes) <= most
}

// portAccesses returns how many uses of a port it takes to reach n elements from index.
func portAccesses(m *ir.Memory, index *ir.Value, n int) int {
	for first := index.Aux; index.Op == ir.Const && n > 0 && isRegister(m, first); first++ {
		n--
	}
	if m.Wide() && !isSmall(m) {
		return (n + ir.MaxLanes - 1) / ir.MaxLanes
	}
	return n
}

// copyLoop builds the Move or Fill v as a loop of one block, and leaves b in a new block
// after it. A Move to a higher index in the same memory runs backwards.
func copyLoop(b *ir.Builder, v *ir.Value, limit uint64) {
	lanes := uint64(1)
	if v.Mem.Wide() && (v.Op == ir.Fill || v.Src.Wide()) {
		lanes = ir.MaxLanes
	}
	// The offset is wide enough that a step below 0 wraps to more than any count, which ends a backward loop.
	w := bits.Len64(limit + 2*lanes)
	n, to := b.ZExt(v.Args[2], w), b.ZExt(v.Args[0], 64)
	backwards := b.Bool(false)
	if v.Src == v.Mem {
		backwards = b.Binary(ir.Ult, b.ZExt(v.Args[1], 64), to)
	}
	last := b.WithConst(ir.And, b.WithConst(ir.Add, n, ^uint64(0)), -lanes)
	first := b.Select(b.Binary(ir.And, backwards, b.Not(b.WithConst(ir.Eq, n, 0))), last, b.Const(w, 0))
	step := b.Select(backwards, b.Const(w, -lanes), b.Const(w, lanes))

	f := b.Block.Func
	loop, after := f.NewBlock(ir.If, v.Pos), f.NewBlock(ir.Fault, v.Pos)
	b.Jump(loop)
	b.Block = loop
	offset := loop.Append(v.Pos, ir.Phi, w, first)
	var data *ir.Value
	if v.Op == ir.Move {
		data = b.LoadLanes(v.Src, b.Binary(ir.Add, b.ZExt(v.Args[1], 64), b.ZExt(offset, 64)), int(lanes))
	} else {
		data = pack(b, slices.Repeat(v.Args[1:2], int(lanes)))
	}
	var mask *ir.Value
	if n.Op != ir.Const || n.Aux%lanes != 0 {
		mask = firstLanes(b, b.Binary(ir.Sub, n, offset), int(lanes))
	}
	storeIf(b, v.Mem, b.Binary(ir.Add, to, b.ZExt(offset, 64)), data, mask)
	next := b.Binary(ir.Add, offset, step)
	offset.Args = append(offset.Args, next)
	b.Branch(b.Binary(ir.Ult, next, n), loop, after)
	b.Block = after
}

// firstLanes returns a mask of lanes bits, of which the low n are set. lanes is a power of two.
func firstLanes(b *ir.Builder, n *ir.Value, lanes int) *ir.Value {
	full := b.Binary(ir.Ult, b.Const(n.Width, uint64(lanes-1)), n)
	if lanes == 1 {
		return full
	}
	few := b.Extract(n, 0, bits.TrailingZeros(uint(lanes)))
	return b.Binary(ir.Or, b.SExt(full, lanes), b.Not(b.Binary(ir.Shl, b.Const(lanes, ^uint64(0)), few)))
}

// scalarize does a Move or Fill of at most limit elements, one at a time. All
// loads come first, since the two ranges may overlap.
func scalarize(b *ir.Builder, v *ir.Value, limit int) {
	data := slices.Repeat(v.Args[1:2], limit)
	if v.Op == ir.Move {
		for i := range data {
			data[i] = b.Load(v.Src, offsetIndex(b, v.Args[1], i))
		}
	}
	n := b.ZExt(v.Args[2], 64)
	for i, x := range data {
		var mask *ir.Value
		if n.Op != ir.Const {
			mask = b.Binary(ir.Ult, b.Const(64, uint64(i)), n)
		}
		storeIf(b, v.Mem, offsetIndex(b, v.Args[0], i), x, mask)
	}
}
