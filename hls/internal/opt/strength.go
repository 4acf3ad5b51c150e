package opt

import (
	"math/big"
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// The most LUTs that a product with a constant may cost as shifts and adds.
const (
	maxShiftAddLUTs          = 384 // in place of a shared multiplier, which stalls the core
	maxPipelinedShiftAddLUTs = 128 // in place of DSP blocks in a pipeline, which cost no rate
)

// strengthReducer builds products and quotients with constants.
type strengthReducer struct {
	*ir.Builder
	maxLUTs int
}

// reduceStrength turns division by a constant into multiplication, and a product
// with a constant into shifts and adds if that takes few.
func (o Options) reduceStrength(f *ir.Func) {
	rewrite(f, func(at *ir.Builder, v *ir.Value) *ir.Value {
		b := strengthReducer{at, maxShiftAddLUTs}
		if o.Overlap {
			b.maxLUTs = maxPipelinedShiftAddLUTs
		}
		if !needsUnit(v) || v.Args[1].Op != ir.Const || bits.OnesCount64(v.Args[1].Aux) < 2 {
			return nil
		}
		x, k := v.Args[0], v.Args[1].Aux
		switch v.Op {
		case ir.Mul:
			return b.multiply(x, k)
		case ir.Div:
			return b.divide(x, k)
		}
		if o.Overlap {
			x = b.foldDigits(x, k)
		}
		n := bits.Len64(k - 1)
		return b.ZExt(b.Binary(ir.Sub, b.ZExt(x, n), b.multiply(b.ZExt(b.divide(x, k), n), k)), v.Width)
	})
}

// multiply returns x*k. It writes k in canonical signed digits, which are 1, 0 and -1
// with as few nonzero as can be, and adds or subtracts a shifted x for each of those.
func (b strengthReducer) multiply(x *ir.Value, k uint64) *ir.Value {
	var plus, minus []int
	for i, rest := 0, k; i < x.Width; i, rest = i+1, rest>>1 {
		switch {
		case rest&3 == 3 && i < x.Width-1:
			minus, rest = append(minus, i), rest+1
		case rest&1 == 1:
			plus = append(plus, i)
		}
	}
	if (len(plus)+len(minus)-1)*min(x.Width, x.UnsignedBits()+2) > b.maxLUTs {
		return b.WithConst(ir.Mul, x, k)
	}
	return b.Binary(ir.Sub, sumShifted(b.Builder, x, plus), sumShifted(b.Builder, x, minus))
}

func sumShifted(b *ir.Builder, x *ir.Value, shifts []int) *ir.Value {
	switch len(shifts) {
	case 0:
		return b.Const(x.Width, 0)
	case 1:
		return b.Binary(ir.Shl, x, b.Const(8, uint64(shifts[0])))
	}
	half := len(shifts) / 2
	return b.Binary(ir.Add, sumShifted(b, x, shifts[:half]), sumShifted(b, x, shifts[half:]))
}

// divide returns x/d, for a d that is no power of two, as x*m >> shift.
func (b strengthReducer) divide(x *ir.Value, d uint64) *ir.Value {
	n := x.UnsignedBits()
	if d > ir.Mask(n)/2 {
		return b.ZExt(b.Not(b.WithConst(ir.Ult, x, d)), x.Width)
	}
	m, shift := reciprocal(d, n, 0)
	if w := n + m.BitLen(); w <= 64 {
		return b.ZExt(b.Extract(b.multiply(b.ZExt(x, w), m.Uint64()), shift, w-shift), x.Width)
	}
	m, shift = reciprocal(d, n, 64)
	wide := b.ZExt(x, 64)
	high := b.highProduct(wide, new(big.Int).SetBit(m, 64, 0).Uint64())
	if m.Bit(64) == 1 {
		// (x + high) / 2, without the carry out.
		high = b.Binary(ir.Add, b.WithConst(ir.Shr, b.Binary(ir.Sub, wide, high), 1), high)
		shift--
	}
	return b.ZExt(b.WithConst(ir.Shr, high, uint64(shift-64)), x.Width)
}

// reciprocal returns a shift, and m = ceil(2^shift / d), such that x*m >> shift equals x/d
// for every x of n bits. It takes the first shift, not below least, at which rounding m up
// adds less than 1/d to any such quotient.
func reciprocal(d uint64, n, least int) (m *big.Int, shift int) {
	divisor, most := new(big.Int).SetUint64(d), new(big.Int).SetUint64(ir.Mask(n))
	for shift = least; ; shift++ {
		power := new(big.Int).Lsh(big.NewInt(1), uint(shift))
		m, rest := new(big.Int).DivMod(power, divisor, new(big.Int))
		if excess := rest.Sub(divisor, rest); excess.Mul(excess, most).Cmp(power) < 0 {
			return m.Add(m, big.NewInt(1)), shift
		}
	}
}

// highProduct returns x*k >> 64, from products of halves.
func (b strengthReducer) highProduct(x *ir.Value, k uint64) *ir.Value {
	low := func(v *ir.Value) *ir.Value { return b.WithConst(ir.And, v, ir.Mask(32)) }
	high := func(v *ir.Value) *ir.Value { return b.WithConst(ir.Shr, v, 32) }
	k0, k1 := k&ir.Mask(32), k>>32
	middle := b.Binary(ir.Add, b.multiply(high(x), k0), high(b.multiply(low(x), k0)))
	carry := high(b.Binary(ir.Add, b.multiply(low(x), k1), low(middle)))
	return b.Binary(ir.Add, b.Binary(ir.Add, b.multiply(high(x), k1), high(middle)), carry)
}

// foldDigits returns a number that equals x modulo k, and is only a few bits longer
// than k. It replaces the weight 1<<i of each high byte by that weight modulo k.
func (b strengthReducer) foldDigits(x *ir.Value, k uint64) *ir.Value {
	const (
		digitBits = 8 // Wider digits would make fewer terms, but a longer result.
		carryBits = 4 // This is room for the sum of all the terms of a 64-bit x.
	)
	low, n := bits.Len64(k)+digitBits, x.UnsignedBits()
	if n <= low+carryBits {
		return x
	}
	parts := []*ir.Value{b.ZExt(b.Extract(x, 0, low), low+carryBits)}
	for i := low; i < n; i += digitBits {
		parts = append(parts, b.multiply(b.ZExt(b.Extract(x, i, min(digitBits, n-i)), low+carryBits), 1<<i%k))
	}
	return b.ZExt(sumTree(b.Builder, parts), x.Width)
}
