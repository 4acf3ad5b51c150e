package opt

import (
	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxDividerBits bounds the bits in all the subtractors of an unrolled divider, at about
// two LUTs a bit. It admits 64 bits by 32; a larger one stays on the shared unit.
const maxDividerBits = 2200

// expandArithmetic replaces the ops that would stall the core on a shared unit by steps
// that a pipeline can spread over its stages. A slow product becomes a sum of pieces that
// each fit a DSP block. A division outside loops becomes one subtraction for each bit.
func (o Options) expandArithmetic(f *ir.Func) {
	dropUnreachable(f)
	loops := ir.Loops(f)
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		switch {
		case v.Op == ir.Mul && delay.Logic(v) > delay.Budget(o.Period):
			return o.product(b, v.Args[0], v.Args[1])
		case (v.Op == ir.Div || v.Op == ir.Rem) && loops.Of(b.Block) == nil:
			return longDivision(b, v)
		}
		return nil
	})
}

// product returns x*y as a sum of partial products.
func (o Options) product(b *ir.Builder, x, y *ir.Value) *ir.Value {
	if x.UnsignedBits() < y.UnsignedBits() {
		x, y = y, x
	}
	xStep, yStep := delay.DSPWide, delay.DSPNarrow
	if delay.Product(xStep, yStep)+delay.Of(delay.Register, 1) > o.Period {
		xStep, yStep = x.Width, 1 // No DSP block is fast enough.
	}
	var parts []*ir.Value
	for j := 0; j < y.UnsignedBits(); j += yStep {
		for i := 0; i < x.UnsignedBits() && i+j < x.Width; i += xStep {
			room := x.Width - i - j
			p, q := b.Extract(x, i, min(xStep, x.UnsignedBits()-i, room)), b.Extract(y, j, min(yStep, y.UnsignedBits()-j, room))
			width := min(p.Width+q.Width, room)
			var part *ir.Value
			if q.Width == 1 {
				part = b.Select(q, p, b.Const(p.Width, 0))
			} else {
				part = b.Binary(ir.Mul, b.ZExt(p, width), b.ZExt(q, width))
			}
			parts = append(parts, b.WithConst(ir.Shl, b.ZExt(part, x.Width), uint64(i+j)))
		}
	}
	return sumTree(b, parts)
}

func sumTree(b *ir.Builder, parts []*ir.Value) *ir.Value {
	if len(parts) == 1 {
		return parts[0]
	}
	return b.Binary(ir.Add, sumTree(b, parts[:len(parts)/2]), sumTree(b, parts[len(parts)/2:]))
}

// longDivision returns the Div or Rem v by the restoring method, or nil if that is too large.
func longDivision(b *ir.Builder, v *ir.Value) *ir.Value {
	x, y := v.Args[0], v.Args[1]
	n := x.UnsignedBits()
	most := min(n, y.UnsignedBits()) // bits of a remainder
	if n*most > maxDividerBits || most >= 63 {
		return nil
	}
	var rest, quotient *ir.Value
	for i := n - 1; i >= 0; i-- {
		if bit := b.Extract(x, i, 1); rest == nil {
			rest = bit
		} else {
			rest = b.Concat(rest, bit)
		}
		width := rest.Width
		difference := b.Binary(ir.Sub, b.ZExt(rest, width+1), b.ZExt(b.ZExt(y, width), width+1))
		quotientBit := b.Binary(ir.And, b.Not(b.Extract(difference, width, 1)), b.WithConst(ir.Eq, b.Binary(ir.Shr, y, b.Const(8, uint64(width))), 0))
		rest = b.ZExt(b.Select(quotientBit, b.ZExt(difference, width), rest), min(width, most))
		if quotient == nil {
			quotient = quotientBit
		} else {
			quotient = b.Concat(quotient, quotientBit)
		}
	}
	byZero := b.WithConst(ir.Eq, y, 0)
	if v.Op == ir.Rem {
		return b.Select(byZero, x, b.ZExt(rest, v.Width))
	}
	return b.Select(byZero, b.Const(v.Width, ^uint64(0)), b.ZExt(quotient, v.Width))
}
