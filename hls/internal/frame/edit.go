package frame

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// replaceUses redirects the uses of some values, and follows chains of replacements.
func replaceUses(f *ir.Func, with map[*ir.Value]*ir.Value) {
	redirect := func(args []*ir.Value) {
		for i := range args {
			for with[args[i]] != nil {
				args[i] = with[args[i]]
			}
		}
	}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			redirect(v.Args)
		}
		redirect(b.Controls)
	}
}

// rebuild removes v, and calls build to add other ops where it was. If build adds
// blocks, the ops that followed v go into the block in which build ends.
func rebuild(v *ir.Value, build func(b *ir.Builder)) {
	old := v.Block
	i := slices.Index(old.Values, v)
	rest, ending := slices.Clone(old.Values[i+1:]), *old
	old.Values, old.Succs, old.Controls = old.Values[:i], nil, nil

	b := &ir.Builder{Block: old, Pos: v.Pos}
	build(b)

	last := b.Block
	last.Kind, last.Controls, last.Succs, last.Pos = ending.Kind, ending.Controls, ending.Succs, ending.Pos
	for _, next := range last.Succs {
		next.Preds[slices.Index(next.Preds, old)] = last
	}
	for _, v := range rest {
		adopt(last, v)
	}
}

func adopt(b *ir.Block, v *ir.Value) { v.Block, b.Values = b, append(b.Values, v) }

// const64 returns a 64-bit constant.
func const64(b *ir.Builder, n int) *ir.Value { return b.Const(64, uint64(n)) }

// plus returns x + n in 64 bits.
func plus(b *ir.Builder, x *ir.Value, n int) *ir.Value {
	return b.WithConst(ir.Add, b.ZExt(x, 64), uint64(n))
}

// exceeds returns x > n, for an unsigned x.
func exceeds(b *ir.Builder, x *ir.Value, n int) *ir.Value {
	return b.Binary(ir.Ult, const64(b, n), b.ZExt(x, 64))
}

// covers returns whether offset lies in the count bytes from start.
func covers(b *ir.Builder, start, count, offset *ir.Value) *ir.Value {
	start, count = b.ZExt(start, 64), b.ZExt(count, 64)
	if start.Op == ir.Const && offset.Op == ir.Const {
		return b.Binary(ir.Ult, b.Binary(ir.Sub, offset, start), count)
	}
	// All offsets share the one adder.
	return b.Binary(ir.And, b.Not(b.Binary(ir.Ult, offset, start)), b.Binary(ir.Ult, offset, b.Binary(ir.Add, start, count)))
}

// lane returns byte i of a word.
func lane(b *ir.Builder, word *ir.Value, i int) *ir.Value { return b.Extract(word, 8*i, 8) }

// word concatenates n bytes, the first in the low bits.
func word(b *ir.Builder, n int, byteAt func(i int) *ir.Value) *ir.Value {
	x := byteAt(n - 1)
	for i := n - 2; i >= 0; i-- {
		x = b.Concat(x, byteAt(i))
	}
	return x
}
