package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// narrowMemories drops the high bits of a memory whose initial and stored values
// are all extensions of fewer.
func narrowMemories(f *ir.Func) {
	type resize struct {
		width  int
		signed bool
	}
	was := make([]resize, len(f.Mems))
	for id, ops := range f.Accesses() {
		m := f.Mems[id]
		if !isPrivate(m) || !all(ops, isElementwise) {
			continue
		}
		unsigned, signed := storedBits(m, ops)
		if n := min(unsigned, signed); n < m.Width {
			was[id] = resize{m.Width, signed < unsigned}
			m.Width, m.Init = n, mapInit(m, func(x uint64) uint64 { return x & ir.Mask(n) })
		}
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		switch {
		case v.Mem == nil || was[v.Mem.ID].width == 0:
			return nil
		case v.Op == ir.Store:
			v.Args[1] = b.Extract(v.Args[1], 0, v.Mem.Width)
			return nil
		case was[v.Mem.ID].signed:
			return b.SExt(b.Load(v.Mem, v.Args[0]), v.Width)
		}
		return b.ZExt(b.Load(v.Mem, v.Args[0]), v.Width)
	})
}

// storedBits returns the widths that hold m's values under each kind of extension.
func storedBits(m *ir.Memory, ops []*ir.Value) (unsigned, signed int) {
	unsigned, signed = 1, 1
	include := func(v *ir.Value) { unsigned, signed = max(unsigned, v.UnsignedBits()), max(signed, v.SignedBits()) }
	for _, x := range m.Init {
		include(&ir.Value{Op: ir.Const, Width: m.Width, Aux: x})
	}
	for _, v := range ops {
		if v.Op == ir.Store {
			include(v.Args[1])
		}
	}
	return unsigned, signed
}
