package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxFixedCopy is the longest Move or Fill that fold spells out.
const maxFixedCopy = 128

// fold folds constants and branches, shares common subexpressions, reads
// memories that are never written, and spells out copies between registers.
func fold(f *ir.Func) {
	tables, fixed := findTables(f), make([]bool, len(f.Mems))
	for id, ops := range accesses(f) {
		m := f.Mems[id]
		fixed[id] = isPrivate(m) && all(ops, func(v *ir.Value) bool { return hasFixedPlace(v, m) })
	}
	inRegisters := func(m *ir.Memory, index *ir.Value, n uint64) bool {
		return index.Op == ir.Const && (fixed[m.ID] || isRegister(m, index.Aux+n-1))
	}
	separate := func(v *ir.Value) bool {
		return v.Args[0].Op == ir.Const && (fixed[v.Mem.ID] || inHead(v.Mem, v.Args[0].Aux+uint64(v.Lanes())-1))
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		switch v.Op {
		case ir.Load:
			if index := v.Args[0]; tables[v.Mem.ID] && (index.Op == ir.Const || v.Mem.Len <= 1) {
				return b.Const(v.Width, initialValue(v.Mem, index, v.Lanes()))
			}
			return splitLanes(b, v, separate(v))
		case ir.Store:
			return splitLanes(b, v, separate(v))
		case ir.Move, ir.Fill:
			n := v.Args[2]
			if n.IsConst(0) || n.IsConst(1) || n.Op == ir.Const && n.Aux <= maxFixedCopy && inRegisters(v.Mem, v.Args[0], n.Aux) &&
				(v.Op == ir.Fill || inRegisters(v.Src, v.Args[1], n.Aux) || tables[v.Src.ID] && v.Args[1].Op == ir.Const) {
				spellOut(b, v, int(n.Aux))
				return gone
			}
		}
		return nil
	})
}

// hasFixedPlace reports whether the elements of m that v touches are few, and known.
func hasFixedPlace(v *ir.Value, m *ir.Memory) bool {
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

// splitLanes makes a wide access to registers into one for each lane. It also
// gives an access to a scalar the only index that is in range.
func splitLanes(b *ir.Builder, v *ir.Value, inRegisters bool) *ir.Value {
	if v.Mem.Len == 1 && v.Args[0].Op != ir.Const {
		v.Args[0] = b.Const(64, 0)
	}
	if v.Op == ir.Store && v.Args[0].Op == ir.Const && v.Args[0].Aux >= uint64(v.Mem.Len) {
		return gone // It is masked out, or never runs.
	}
	if v.Lanes() == 1 || !inRegisters {
		return nil
	}
	var lanes []*ir.Value
	for lane := range v.Lanes() {
		index := advance(b, v.Args[0], lane)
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
		return gone
	}
	return pack(b, lanes)
}

// advance returns index + n, at a width where that does not wrap.
func advance(b *ir.Builder, index *ir.Value, n int) *ir.Value {
	return b.WithConst(ir.Add, b.ZExt(index, 64), uint64(n))
}

// pack concatenates parts, the first in the low bits.
func pack(b *ir.Builder, parts []*ir.Value) *ir.Value {
	x := parts[len(parts)-1]
	for _, part := range slices.Backward(parts[:len(parts)-1]) {
		x = b.Concat(x, part)
	}
	return x
}

// spellOut does a Move or Fill of at most limit elements, one at a time. All
// loads come first, since the two ranges may overlap.
func spellOut(b *ir.Builder, v *ir.Value, limit int) {
	data := slices.Repeat(v.Args[1:2], limit)
	if v.Op == ir.Move {
		for i := range data {
			data[i] = b.Load(v.Src, advance(b, v.Args[1], i))
		}
	}
	n := b.ZExt(v.Args[2], 64)
	for i, x := range data {
		var mask *ir.Value
		if n.Op != ir.Const {
			mask = b.Binary(ir.Ult, b.Const(64, uint64(i)), n)
		}
		storeIf(b, v.Mem, advance(b, v.Args[0], i), x, mask)
	}
}
