package sched

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// inColumns is the Aux of a Load that splitRotations has made.
const inColumns = 1

// InColumns reports whether a Load gives its ir.MaxLanes elements unrotated, as they lie
// in the memory's columns: element i of the memory is in lane i modulo ir.MaxLanes.
func InColumns(load *ir.Value) bool { return load.Aux == inColumns }

// splitRotations takes apart each load that is slower than the period because it
// rotates a word of bytes. The rotation becomes ordinary ops, for a later cycle.
func splitRotations(f *ir.Func, o Options) {
	t, rotated := newTiming(f, o), renaming{}
	for _, b := range f.Blocks {
		values := b.Values
		b.Values = nil
		for _, v := range values {
			rotates := v.Op == ir.Load && t.plan.Ported(v) && (t.plan[v.Mem].Kind == storage.Frame || t.plan[v.Mem].Banked)
			if rotates && t.logicDelay(v) > t.budget {
				rotated[v] = loadInColumns(&ir.Builder{Block: b, Pos: v.Pos}, v)
			} else {
				b.Values = append(b.Values, v)
			}
		}
	}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			v.Args = ir.Renamed(rotated, v.Args)
		}
		b.Controls = ir.Renamed(rotated, b.Controls)
	}
}

// loadInColumns returns the result of load, built from an unrotated Load and a barrel
// shifter that rotates by 4, 2 and 1 bytes under the low three bits of the index.
func loadInColumns(b *ir.Builder, load *ir.Value) *ir.Value {
	const wordBits = 8 * ir.MaxLanes
	word := b.Block.Append(load.Pos, ir.Load, wordBits, load.Args[0])
	word.Mem, word.Aux = load.Mem, inColumns
	index := b.ZExt(load.Args[0], wordBits)
	for bit, bytes := 2, ir.MaxLanes/2; bytes > 0; bit, bytes = bit-1, bytes/2 {
		// Each step keeps only the lanes that the smaller steps can still reach.
		kept := min(word.Width, load.Width+8*(bytes-1))
		moved := b.Extract(word, 8*bytes, word.Width-8*bytes)
		if moved.Width < kept {
			moved = b.Concat(b.Extract(word, 0, 8*bytes), moved)
		}
		word = b.Select(b.Extract(index, bit, 1), b.Extract(moved, 0, kept), b.Extract(word, 0, kept))
	}
	return word
}
