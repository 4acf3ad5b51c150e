package bounds

import (
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Apply returns what the pure op v may give for a first argument in x and a last
// in y, which are not empty.
func Apply(v *ir.Value, x, y Span) Span {
	a, aConst := x.Const()
	if b, bConst := y.Const(); aConst && v.Op != ir.Select && (bConst || len(v.Args) == 1) {
		return Exactly(v.Width, ir.Eval(v, a, b))
	}
	switch v.Op {
	case ir.Add:
		return x.add(y, 0)
	case ir.Sub:
		return x.sub(y)
	case ir.Mul:
		return x.mul(y)
	case ir.Div:
		if y.UMin > 0 {
			return unsigned(v.Width, x.UMin/y.UMax, x.UMax/y.UMin)
		}
	case ir.Rem:
		if y.UMin > 0 {
			return unsigned(v.Width, 0, min(x.UMax, y.UMax-1))
		}
		return unsigned(v.Width, 0, x.UMax)
	case ir.And:
		return x.and(y)
	case ir.Or:
		return x.not().and(y.not()).not()
	case ir.Xor:
		return x.signOfBitwise(y).withBits(x.Zeros&y.Zeros|x.Ones&y.Ones, x.Zeros&y.Ones|x.Ones&y.Zeros)
	case ir.Not:
		return x.not()
	case ir.Shl, ir.Shr, ir.Sar:
		return x.shift(v.Op, y)
	case ir.Eq, ir.Ult, ir.Slt:
		return compare(v.Op, x, y)
	case ir.ZExt:
		return x.zext(v.Width)
	case ir.SExt:
		return signed(v.Width, x.SMin, x.SMax).withBits(x.Zeros, x.Ones)
	case ir.Extract:
		return x.extract(int(v.Aux), v.Width)
	case ir.Concat:
		return x.concat(y)
	}
	return Any(v.Width)
}

func (s Span) not() Span {
	mask := ir.Mask(s.Width)
	return Span{s.Width, mask &^ s.UMax, mask &^ s.UMin, ^s.SMax, ^s.SMin, s.Ones, s.Zeros}
}

func (s Span) add(t Span, carry uint64) Span {
	// A bit of the sum is known where both addends are, and the carry into it is
	// the same for the least and the greatest addends.
	least, most := s.Ones+t.Ones+carry, ^s.Zeros+^t.Zeros+carry
	known := ^s.Unknown() & ^t.Unknown() &^ (least ^ most)
	sStart, sLength := s.shorterInterval()
	tStart, tLength := t.shorterInterval()
	sum := Any(s.Width)
	if length, overflow := bits.Add64(sLength, tLength, 0); overflow == 0 {
		sum = wrappedInterval(s.Width, sStart+tStart+carry, length)
	}
	return sum.withBits(known&^least, known&least)
}

func (s Span) sub(t Span) Span { return s.add(t.not(), 1) }

func (s Span) mul(t Span) Span {
	w, product := s.Width, Any(s.Width)
	if hi, most := bits.Mul64(s.UMax, t.UMax); hi == 0 && most <= ir.Mask(w) {
		product = unsigned(w, s.UMin*t.UMin, most)
	} else if s.SignedBits()+t.SignedBits() <= w {
		a, b, c, d := s.SMin*t.SMin, s.SMin*t.SMax, s.SMax*t.SMin, s.SMax*t.SMax
		product = signed(w, min(a, b, c, d), max(a, b, c, d))
	}
	return product.withBits(ir.Mask(min(64, s.lowZeros()+t.lowZeros())), 0)
}

func (s Span) lowZeros() int { return bits.TrailingZeros64(^s.Zeros) }

// signOfBitwise bounds the result of any bitwise op on s and t. If both operands fit in n
// signed bits, so does the result.
func (s Span) signOfBitwise(t Span) Span {
	most := int64(ir.Mask(max(s.SignedBits(), t.SignedBits())) >> 1)
	return signed(s.Width, -most-1, most)
}

func (s Span) and(t Span) Span {
	return s.signOfBitwise(t).meet(unsigned(s.Width, 0, min(s.UMax, t.UMax))).withBits(s.Zeros|t.Zeros, s.Ones&t.Ones)
}

func (s Span) shift(op ir.Op, count Span) Span {
	w := s.Width
	least, most := int(min(count.UMin, uint64(w))), int(min(count.UMax, uint64(w)))
	result := Any(w)
	switch {
	case op == ir.Sar:
		result = signed(w, min(s.SMin>>least, s.SMin>>most), max(s.SMax>>least, s.SMax>>most))
	case op == ir.Shr:
		result = unsigned(w, s.UMin>>most, s.UMax>>least)
	case s.UnsignedBits()+most <= w:
		result = unsigned(w, s.UMin<<least, s.UMax<<most)
	case s.SignedBits()+most <= w:
		result = signed(w, min(s.SMin<<least, s.SMin<<most), max(s.SMax<<least, s.SMax<<most))
	}
	if op == ir.Shl {
		return result.withBits(ir.Mask(min(64, s.lowZeros()+least)), 0)
	}
	return result
}

func truth(x bool) Span {
	if x {
		return Exactly(1, 1)
	}
	return Exactly(1, 0)
}

func compare(op ir.Op, x, y Span) Span {
	switch {
	case op == ir.Eq && x.meet(y).Empty(), op == ir.Ult && x.UMin >= y.UMax, op == ir.Slt && x.SMin >= y.SMax:
		return truth(false)
	case op == ir.Ult && x.UMax < y.UMin, op == ir.Slt && x.SMax < y.SMin:
		return truth(true)
	}
	return Any(1)
}

func (s Span) zext(width int) Span { return unsigned(width, s.UMin, s.UMax).withBits(s.Zeros, s.Ones) }

func (s Span) extract(low, width int) Span {
	lo, hi := s.SMin>>low, s.SMax>>low
	bySign := wrappedInterval(width, uint64(lo), uint64(hi-lo))
	return wrappedInterval(width, s.UMin>>low, s.UMax>>low-s.UMin>>low).meet(bySign).withBits(s.Zeros>>low, s.Ones>>low)
}

func (s Span) concat(low Span) Span {
	n := low.Width
	return Span{
		s.Width + n, s.UMin<<n | low.UMin, s.UMax<<n | low.UMax, s.SMin<<n | int64(low.UMin), s.SMax<<n | int64(low.UMax),
		s.Zeros<<n | low.Zeros, s.Ones<<n | low.Ones,
	}.tighten()
}
