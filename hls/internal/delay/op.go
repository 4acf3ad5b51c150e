package delay

import "github.com/phd-hls/phd/hls/internal/ir"

// margin is the share of the period that is left for what synthesis does differently from
// the measured circuits. A larger one makes timing safer, and costs more states.
const margin = 0.04

// Budget returns the time that a clock period leaves for logic.
func Budget(period float64) float64 { return period*(1-margin) - Of(Register, 1) }

// Logic returns the time from the operands of a pure op to its result.
func Logic(v *ir.Value) float64 {
	if v.Op.Wiring() {
		return 0
	}
	width := v.Args[0].Width
	constant := len(v.Args) == 2 && (v.Args[0].Op == ir.Const || v.Args[1].Op == ir.Const)
	switch v.Op {
	case ir.Add, ir.Sub:
		return Of(Carry, width)
	case ir.Mul:
		return Product(v.Args[0].UnsignedBits(), v.Args[1].UnsignedBits())
	case ir.Div, ir.Rem:
		return float64(width) * Of(Carry, width)
	case ir.Eq:
		if constant {
			return Of(All, width)
		}
		return Of(Equal, width)
	case ir.Ult, ir.Slt:
		return Of(Less, width)
	case ir.Shl, ir.Shr, ir.Sar:
		return Of(Shift, min(width, 1<<min(v.Args[1].Width, 6)))
	case ir.Select:
		return Of(Select, 1)
	}
	if constant {
		return 0
	}
	return Of(Bitwise, 1)
}

// The widest unsigned factors that one DSP block multiplies.
const (
	DSPWide   = 24
	DSPNarrow = 17
)

// Product returns the time to multiply unsigned factors of x and y bits.
func Product(x, y int) float64 {
	if max(x, y) <= DSPWide && min(x, y) <= DSPNarrow {
		return Of(Multiply, min(max(x, y), 16))
	}
	return Of(Multiply, max(x, y))
}

// Finish returns the time at which the pure op v is ready. The function arrival gives that
// time for each operand, and 0 for one that comes from a register. The carries of adders
// in a row ripple side by side, so only the first adder pays for its whole length.
func Finish(v *ir.Value, arrival func(*ir.Value) float64) (end float64) {
	alone := Logic(v)
	for _, arg := range v.Args {
		ready, cost := arrival(arg), alone
		if adds(v) && ready > 0 && adds(lowBitsFrom(arg)) {
			// Of two equal adders, the second costs what is left of their total after the
			// first. One that is wider also pays for the carry through its further bits.
			cost = min(alone, 2*Of(Add, v.Width)-alone+Of(Carry, v.Width)-Of(Carry, min(v.Width, lowBitsFrom(arg).Width)))
		}
		end = max(end, ready+cost)
	}
	return end
}

func adds(v *ir.Value) bool { return v.Op == ir.Add || v.Op == ir.Sub }

// lowBitsFrom looks through the wiring that keeps each bit in its place.
func lowBitsFrom(v *ir.Value) *ir.Value {
	for v.Op == ir.ZExt || v.Op == ir.Not || v.Op == ir.Extract && v.Aux == 0 {
		v = v.Args[0]
	}
	return v
}

// Choice returns the time to pick one of n values, each with a select line.
func Choice(n int) float64 {
	switch {
	case n <= 1:
		return 0
	case n == 2:
		return Of(Select, 1)
	}
	return Of(OneHot, n)
}
