package opt

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// shrink cuts each op, phi and stored value down to the bits that something uses.
func shrink(f *ir.Func) {
	d := findDemand(f)
	for _, m := range f.Mems {
		if used := d.stored(m); used != ir.Mask(m.Width) {
			m.Init = mapInit(m, func(x uint64) uint64 { return x & used })
		}
	}
	r := &rewriter{incoming: func(b *ir.Builder, phi, arg *ir.Value) *ir.Value {
		low, width := bitRange(d.values[phi.ID])
		return b.Extract(arg, low, width)
	}}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		if v.Op == ir.Store && v.Lanes() == 1 {
			_, width := bitRange(withLowerBits(d.stored(v.Mem)))
			v.Args[1] = b.ZExt(b.Extract(v.Args[1], 0, width), v.Mem.Width)
		}
		return shrinkOp(b, v, d.values[v.ID])
	}
	r.run(f)
}

// mapInit returns a changed copy of m.Init, which the front end may share.
func mapInit(m *ir.Memory, change func(uint64) uint64) []uint64 {
	changed := make([]uint64, len(m.Init))
	for i, x := range m.Init {
		changed[i] = change(x)
	}
	return changed
}

// bitRange returns the shortest range of at least one bit that covers a mask.
func bitRange(mask uint64) (low, width int) {
	if mask == 0 {
		return 0, 1
	}
	low = bits.TrailingZeros64(mask)
	return low, bits.Len64(mask) - low
}

// withLowerBits sets every bit below the highest of a mask.
func withLowerBits(mask uint64) uint64 { return ir.Mask(bits.Len64(mask)) }

func shrinkOp(b *ir.Builder, v *ir.Value, used uint64) *ir.Value {
	switch v.Op {
	case ir.Add, ir.Sub, ir.Mul, ir.Shl:
		used = withLowerBits(used)
	case ir.And, ir.Or, ir.Xor, ir.Not, ir.Select, ir.Phi:
	default:
		return nil
	}
	full := v.Width
	low, width := bitRange(used)
	if width == full {
		return nil
	}
	part := v
	if v.Op == ir.Phi {
		v.Width = width
	} else {
		args := slices.Clone(v.Args)
		for i, a := range args {
			if (v.Op != ir.Select || i > 0) && (v.Op != ir.Shl || i == 0) {
				args[i] = b.Extract(a, low, width)
			}
		}
		part = b.Pure(v.Op, width, 0, args...)
	}
	return b.WithConst(ir.Shl, b.ZExt(part, full), uint64(low))
}

// demand is the bits of each value, and of each memory's elements, that matter.
type demand struct {
	values, mems []uint64 // by ID
	writes       [][]*ir.Value
	work         []*ir.Value
}

// findDemand is a demanded-bits analysis. It starts from what branches, results and writes
// need, and passes each value's demand back to its arguments. A load passes its demand to
// its memory, and so to the data of every store. Demands only grow, and a value is visited
// again whenever its demand has grown.
func findDemand(f *ir.Func) *demand {
	d := &demand{values: make([]uint64, f.NumValues()), mems: make([]uint64, len(f.Mems)), writes: f.Accesses()}
	for id, ops := range d.writes {
		if !isPrivate(f.Mems[id]) || !all(ops, isElementwise) {
			d.mems[id] = ^uint64(0)
		}
		d.writes[id] = slices.DeleteFunc(ops, func(v *ir.Value) bool { return !isWrite(v) })
		d.work = append(d.work, d.writes[id]...)
	}
	for _, b := range f.Blocks {
		for _, c := range b.Controls {
			d.need(c, ^uint64(0))
		}
	}
	for len(d.work) > 0 {
		v := d.work[len(d.work)-1]
		d.work = d.work[:len(d.work)-1]
		for i, a := range v.Args {
			d.need(a, d.ofArg(v, i))
		}
		if m := v.Mem; v.Op == ir.Load && d.values[v.ID]&^d.mems[m.ID] != 0 {
			d.mems[m.ID] |= d.values[v.ID]
			d.work = append(d.work, d.writes[m.ID]...)
		}
	}
	return d
}

func (d *demand) stored(m *ir.Memory) uint64 { return d.mems[m.ID] & ir.Mask(m.Width) }

func (d *demand) need(v *ir.Value, mask uint64) {
	if mask &= ir.Mask(v.Width); mask&^d.values[v.ID] != 0 {
		d.values[v.ID] |= mask
		d.work = append(d.work, v)
	}
}

// ofArg returns the bits of argument i on which the used bits of v depend.
func (d *demand) ofArg(v *ir.Value, i int) uint64 {
	used := d.values[v.ID]
	switch {
	case v.Op == ir.Add, v.Op == ir.Sub, v.Op == ir.Mul, v.Op == ir.Shl && i == 0:
		return withLowerBits(used)
	case v.Op == ir.And && i == 0 && v.Args[1].Op == ir.Const:
		return used & v.Args[1].Aux
	case v.Op == ir.And, v.Op == ir.Or, v.Op == ir.Xor, v.Op == ir.Not, v.Op == ir.Phi, v.Op == ir.ZExt, v.Op == ir.Select && i > 0:
		return used
	case v.Op == ir.SExt && used > ir.Mask(v.Args[0].Width):
		return used | 1<<(v.Args[0].Width-1)
	case v.Op == ir.SExt, v.Op == ir.Concat && i == 1:
		return used
	case v.Op == ir.Concat:
		return used >> v.Args[1].Width
	case v.Op == ir.Extract:
		return used << v.Aux
	case v.Op == ir.Store && i == 1:
		return d.mems[v.Mem.ID]
	}
	return ^uint64(0)
}
