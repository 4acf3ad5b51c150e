package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

func isWrite(v *ir.Value) bool { return v.Op == ir.Store || v.Op == ir.Move || v.Op == ir.Fill }

// readsFrom returns the memory that a Load, Sum or Move reads, and nil for any other op.
func readsFrom(v *ir.Value) *ir.Memory {
	if v.Op == ir.Load || v.Op == ir.Sum {
		return v.Mem
	}
	return v.Src
}

// isPrivate reports whether only the ops that name m can tell what it holds.
func isPrivate(m *ir.Memory) bool {
	return m.Class != ir.Frame && !m.Visible && !m.Settable
}

// maskOf returns the mask of a Store that has one, or nil.
func maskOf(v *ir.Value) *ir.Value {
	if v.Op == ir.Store && len(v.Args) == 3 {
		return v.Args[2]
	}
	return nil
}

// isElementwise reports whether v is a Load or Store of one element.
func isElementwise(v *ir.Value) bool {
	return (v.Op == ir.Load || v.Op == ir.Store) && v.Lanes() == 1
}

// hasConstantIndex reports whether v is a Load or Store of one element, known at compile time.
func hasConstantIndex(v *ir.Value) bool { return isElementwise(v) && v.Args[0].Op == ir.Const }

func all[T any](list []T, holds func(T) bool) bool {
	return !slices.ContainsFunc(list, func(x T) bool { return !holds(x) })
}

// element names one element of a memory.
type element struct {
	mem   *ir.Memory
	index uint64
}

func elementOf(v *ir.Value) element { return element{v.Mem, v.Args[0].Aux} }

// storeIf sets m[index] to x under a mask, which may be nil.
func storeIf(b *ir.Builder, m *ir.Memory, index, x, mask *ir.Value) {
	if mask == nil {
		b.Store(m, index, x)
	} else {
		b.Effect(ir.Store, m, index, x, mask)
	}
}

// conjunction returns x && y, where nil stands for true.
func conjunction(b *ir.Builder, x, y *ir.Value) *ir.Value {
	if x == nil {
		return y
	}
	if y == nil {
		return x
	}
	return b.Binary(ir.And, x, y)
}

// findROMs reports, by ID, which memories always hold their initial values.
func findROMs(f *ir.Func) []bool {
	isROM := make([]bool, len(f.Mems))
	for i, m := range f.Mems {
		isROM[i] = m.Class == ir.Global && !m.Settable
	}
	for v := range f.Values() {
		if isWrite(v) {
			isROM[v.Mem.ID] = false
		}
	}
	return isROM
}

// offsetIndex returns index + n, at a width where that does not wrap.
func offsetIndex(b *ir.Builder, index *ir.Value, n int) *ir.Value {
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
