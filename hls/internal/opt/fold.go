package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// maxFixedCopy is the longest Move or Fill that becomes loads and stores of single elements,
// each of which costs a register or a mux input. It admits any common header.
const maxFixedCopy = 128

// fold folds constants and branches, shares common subexpressions, reads
// memories that are never written, and scalarizes copies between registers.
func fold(f *ir.Func) {
	m := memoryFolder{isROM: findROMs(f), fixed: make([]bool, len(f.Mems))}
	for id, ops := range f.Accesses() {
		mem := f.Mems[id]
		m.fixed[id] = isPrivate(mem) && all(ops, func(v *ir.Value) bool { return touchesConstantElements(v, mem) })
	}
	rewrite(f, m.rule)
}

// memoryFolder knows, by ID, the memories that are never written, and those
// whose indexes are all constant.
type memoryFolder struct{ isROM, fixed []bool }

func (m memoryFolder) rule(b *ir.Builder, v *ir.Value) *ir.Value {
	if v.Mem == nil || v.Op == ir.Sum {
		return nil
	}
	switch index := v.Args[0]; {
	case isBulk(v):
		if !m.isRegisterCopy(v) {
			return nil
		}
		scalarize(b, v, int(v.Args[2].Aux))
		return dropped
	case v.Op == ir.Load && m.isROM[v.Mem.ID] && (index.Op == ir.Const || v.Mem.Len <= 1):
		return b.Const(v.Width, initialValue(v.Mem, index, v.Lanes()))
	case index.Op != ir.Const:
		if v.Mem.Len == 1 {
			v.Args[0] = b.Const(64, 0) // No other is in range.
		}
	case v.Op == ir.Store && index.Aux >= uint64(v.Mem.Len):
		return dropped // It is masked out, or never runs.
	case v.Lanes() > 1 && (m.fixed[v.Mem.ID] || inFrameHeader(v.Mem, index.Aux+uint64(v.Lanes())-1)):
		return splitLanes(b, v)
	}
	return nil
}

// isRegisterCopy reports whether a Move or Fill has one element, or a few that need no port.
func (m memoryFolder) isRegisterCopy(v *ir.Value) bool {
	n := v.Args[2]
	if n.Op != ir.Const || n.Aux > maxFixedCopy {
		return false
	}
	free := func(mem *ir.Memory, index *ir.Value) bool {
		return index.Op == ir.Const && (m.fixed[mem.ID] || m.isROM[mem.ID] || isRegister(mem, index.Aux+n.Aux-1))
	}
	return n.Aux <= 1 || free(v.Mem, v.Args[0]) && (v.Op == ir.Fill || free(v.Src, v.Args[1]))
}

// touchesConstantElements reports whether the elements of m that v touches are few, and known.
func touchesConstantElements(v *ir.Value, m *ir.Memory) bool {
	if isBulk(v) {
		if n := v.Args[2]; n.Op != ir.Const || n.Aux > maxFixedCopy || v.Src == m && v.Args[1].Op != ir.Const {
			return false
		}
	}
	return v.Mem != m || v.Args[0].Op == ir.Const
}

// initialValue reads m at a constant index, or else at 0.
func initialValue(m *ir.Memory, index *ir.Value, lanes int) (x uint64) {
	start := 0
	if index.Op == ir.Const {
		start = int(min(index.Aux, uint64(m.Len)))
	}
	for lane := range lanes {
		x |= m.At(start+lane) << (lane * m.Width)
	}
	return x
}

// splitLanes makes a wide access into one for each lane.
func splitLanes(b *ir.Builder, v *ir.Value) *ir.Value {
	var lanes []*ir.Value
	for lane := range v.Lanes() {
		index := offsetIndex(b, v.Args[0], lane)
		if v.Op == ir.Load {
			lanes = append(lanes, b.Load(v.Mem, index))
			continue
		}
		mask := maskOf(v)
		if mask != nil {
			mask = b.Extract(mask, lane, 1)
		}
		storeIf(b, v.Mem, index, b.Extract(v.Args[1], lane*v.Mem.Width, v.Mem.Width), mask)
	}
	if v.Op == ir.Store {
		return dropped
	}
	return pack(b, lanes)
}
