package lower

import (
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// bitsIntrinsic returns the intrinsic for a function of math/bits, or nil. It covers those whose
// source uses tables, multiplication or division, for which hardware needs only wires or a small
// tree of gates.
func bitsIntrinsic(name string) intrinsic {
	unary := func(build func(*builder, *ir.Value) *ir.Value) intrinsic {
		return func(b *builder, fn *ssa.Function, args []value) value {
			return value{b.ZExt(build(b, args[0][0]), shape.Width(fn.Signature.Results().At(0).Type()))}
		}
	}
	switch strings.TrimRight(name, "123468") {
	case "LeadingZeros":
		return unary((*builder).leadingZeros)
	case "TrailingZeros":
		return unary(func(b *builder, x *ir.Value) *ir.Value { return b.leadingZeros(b.reverse(x, 1)) })
	case "Len":
		return unary(func(b *builder, x *ir.Value) *ir.Value {
			zeros := b.leadingZeros(x)
			return b.Binary(ir.Sub, b.Const(zeros.Width, uint64(x.Width)), zeros)
		})
	case "OnesCount":
		return unary((*builder).onesCount)
	case "Reverse":
		return unary(func(b *builder, x *ir.Value) *ir.Value { return b.reverse(x, 1) })
	case "ReverseBytes":
		return unary(func(b *builder, x *ir.Value) *ir.Value { return b.reverse(x, 8) })
	}
	if name == "Div32" || name == "Div64" {
		return viaPortable(name)
	}
	return nil
}

func (b *builder) halves(x *ir.Value) (high, low *ir.Value) {
	half := x.Width / 2
	return b.Extract(x, half, half), b.Extract(x, 0, half)
}

// reverse cuts x into groups of the given number of bits, and reverses their order.
func (b *builder) reverse(x *ir.Value, group int) *ir.Value {
	if x.Width == group {
		return x
	}
	high, low := b.halves(x)
	return b.Concat(b.reverse(low, group), b.reverse(high, group))
}

func (b *builder) onesCount(x *ir.Value) *ir.Value {
	if x.Width == 1 {
		return x
	}
	high, low := b.halves(x)
	high, low = b.onesCount(high), b.onesCount(low)
	return b.Binary(ir.Add, b.ZExt(high, high.Width+1), b.ZExt(low, low.Width+1))
}

// leadingZeros counts the leading zeros of each half of x, and combines the two counts. That needs
// no adder, because the top bit of a half's count is set only if the whole half is zero.
func (b *builder) leadingZeros(x *ir.Value) *ir.Value {
	if x.Width == 1 {
		return b.Not(x)
	}
	high, low := b.halves(x)
	high, low = b.leadingZeros(high), b.leadingZeros(low)
	rest := high.Width - 1
	noHigh, noLow := b.Extract(high, rest, 1), b.Extract(low, rest, 1)
	top := b.Concat(b.Binary(ir.And, noHigh, noLow), b.Binary(ir.And, noHigh, b.Not(noLow)))
	if rest == 0 {
		return top
	}
	return b.Concat(top, b.Select(noHigh, b.Extract(low, 0, rest), b.Extract(high, 0, rest)))
}
