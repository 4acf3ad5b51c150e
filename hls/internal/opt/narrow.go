package opt

import (
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// narrow finds the bits of each value that can vary, and passes on only those:
//
//	x = add a b   =>   x = zext (extract (add a b) [0])
//
// That narrows comparisons at once, and leaves it to shrink to cut down the op.
func narrow(f *ir.Func) {
	known := analyze(f, bounds.Options{Thorough: true})
	substituteKnown(f, known)
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		s := known.Of(v)
		if x, ok := s.Const(); ok {
			return b.Const(v.Width, x)
		}
		narrowArgs(b, v, known)
		switch {
		case s.Empty() || isFree(v) || v.Width == 1:
			return nil
		case v.Op == ir.Rem, v.Op == ir.Div && !known.Arg(v, 1).Has(0):
			n := max(v.Args[0].UnsignedBits(), v.Args[1].UnsignedBits())
			return extendFromSpan(b, b.ZExt(b.Binary(v.Op, b.ZExt(v.Args[0], n), b.ZExt(v.Args[1], n)), v.Width), s)
		}
		return fixLowBits(b, extendFromSpan(b, emitOriginal(b, v), s), s)
	})
}

// narrowArgs narrows the arguments of v to their spans at v, for the ops whose logic grows
// with the width of their arguments.
func narrowArgs(b *ir.Builder, v *ir.Value, known *bounds.Result) {
	switch v.Op {
	case ir.Mul, ir.Div, ir.Rem, ir.Shl, ir.Shr, ir.Sar, ir.Eq, ir.Ult, ir.Slt, ir.Load, ir.Store:
		for i, a := range v.Args {
			v.Args[i] = extendFromSpan(b, a, known.Arg(v, i))
		}
	}
	if v.Op == ir.Load || v.Op == ir.Store {
		index := fixLowBits(b, v.Args[0], known.Arg(v, 0))
		if index.Op != ir.Const {
			// An index that needs more bits is out of range, so any other will do.
			index = b.ZExt(index, min(index.UnsignedBits(), indexBits(v.Mem)))
		}
		v.Args[0] = index
	}
}

func indexBits(m *ir.Memory) int { return bitsFor(m.Len) }

// bitsFor returns the width of an index into n things.
func bitsFor(n int) int { return max(1, bits.Len(uint(max(n, 1)-1))) }

// extendFromSpan returns x, which lies in s, as an extension of as few bits as can be.
func extendFromSpan(b *ir.Builder, x *ir.Value, s bounds.Span) *ir.Value {
	switch {
	case s.Empty():
		return x
	case s.UnsignedBits() <= s.SignedBits():
		return b.ZExt(b.Extract(x, 0, s.UnsignedBits()), x.Width)
	}
	return b.SExt(b.Extract(x, 0, s.SignedBits()), x.Width)
}

// fixLowBits returns x, which lies in s, with a constant for the low bits that never vary.
func fixLowBits(b *ir.Builder, x *ir.Value, s bounds.Span) *ir.Value {
	n := bits.TrailingZeros64(s.Unknown())
	if n == 0 || n >= x.Width {
		return x
	}
	return b.Concat(b.Extract(x, n, x.Width-n), b.Const(n, s.Ones))
}
