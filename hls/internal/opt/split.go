package opt

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// A Local memory with run-time indexes becomes plain values if it has at most
// maxMuxedLen elements, or if only loads have such indexes and they choose among at
// most storage.MaxMuxInputs in all. Each choice is an input of a mux; past these, a RAM is smaller.
const maxMuxedLen = 4

// splitMemories takes arrays apart. A Global whose indexes are all constant
// becomes scalars, a small Local gets constant indexes for promote, and a Local
// that only ever holds a table of constants becomes a ROM.
func splitMemories(f *ir.Func) {
	selected := make([]bool, len(f.Mems))
	zero := constant(f, 1, 0)
	for id, ops := range f.Accesses() {
		m := f.Mems[id]
		switch {
		case !isPrivate(m) || m.Len < 2 || !all(ops, isElementwise):
		case all(ops, hasConstantIndex):
			if m.Class == ir.Global {
				intoScalars(f, ops, zero)
			}
		case m.Class == ir.Local && !intoROM(m, ops, zero):
			selected[id] = isWorthMuxing(m, ops)
		}
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		m := v.Mem
		switch {
		case m == nil || m.ID >= len(selected) || !selected[m.ID] || hasConstantIndex(v):
			return nil
		case v.Op == ir.Load:
			return selector{b.ZExt(v.Args[0], indexBits(m)), 0, m.Len - 1}.pick(b, func(i int) *ir.Value { return b.Load(m, b.Const(64, uint64(i))) })
		}
		for i := range uint64(m.Len) {
			chosen := b.WithConst(ir.Eq, b.ZExt(v.Args[0], indexBits(m)), i)
			storeIf(b, m, b.Const(64, i), v.Args[1], conjunction(b, maskOf(v), chosen))
		}
		return dropped
	})
}

func intoScalars(f *ir.Func, ops []*ir.Value, zero *ir.Value) {
	m, scalars := ops[0].Mem, map[uint64]*ir.Memory{}
	for _, v := range ops {
		i := v.Args[0].Aux
		if i >= uint64(m.Len) {
			continue
		}
		if scalars[i] == nil {
			scalars[i] = f.AddMemory(&ir.Memory{
				Name: fmt.Sprintf("%s[%d]", m.Name, i), Class: ir.Global, Width: m.Width, Len: 1, Init: []uint64{m.At(int(i))}, Pos: m.Pos,
			})
		}
		v.Mem, v.Args[0] = scalars[i], zero
	}
}

// intoROM makes m a Global that is never written, if no element gets two values.
func intoROM(m *ir.Memory, ops []*ir.Value, zero *ir.Value) bool {
	stores := slices.DeleteFunc(slices.Clone(ops), func(v *ir.Value) bool { return v.Op != ir.Store })
	if !all(stores, func(v *ir.Value) bool {
		return hasConstantIndex(v) && v.Args[0].Aux < uint64(m.Len) && v.Args[1].Op == ir.Const
	}) {
		return false
	}
	table := make([]uint64, m.Len)
	for _, v := range stores {
		table[v.Args[0].Aux] = v.Args[1].Aux
	}
	if !all(stores, func(v *ir.Value) bool { return table[v.Args[0].Aux] == v.Args[1].Aux }) {
		return false
	}
	m.Class, m.Init = ir.Global, table
	for _, v := range stores {
		v.Args = append(v.Args[:2:2], zero) // Masked out, it will be dropped.
	}
	return true
}

func isWorthMuxing(m *ir.Memory, ops []*ir.Value) bool {
	choices := 0
	for _, v := range ops {
		if hasConstantIndex(v) {
			continue
		}
		if choices += m.Len; v.Op == ir.Store || choices > storage.MaxMuxInputs {
			return m.Len <= maxMuxedLen
		}
	}
	return true
}
