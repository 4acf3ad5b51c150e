package ir

// Eval returns the result of the pure op v, given the values of its arguments.
// Arguments and result are zero above their widths.
func Eval(v *Value, args ...uint64) uint64 {
	var a [3]uint64
	copy(a[:], args)
	return evalUnmasked(v, a[0], a[1], a[2]) & Mask(v.Width)
}

func evalUnmasked(v *Value, x, y, z uint64) uint64 {
	switch v.Op {
	case Const:
		return v.Aux
	case Add:
		return x + y
	case Sub:
		return x - y
	case Mul:
		return x * y
	case Div:
		if y == 0 {
			return ^uint64(0)
		}
		return x / y
	case Rem:
		if y == 0 {
			return x
		}
		return x % y
	case And:
		return x & y
	case Or:
		return x | y
	case Xor:
		return x ^ y
	case Not:
		return ^x
	case Shl:
		return x << y
	case Shr:
		return x >> y
	case Sar:
		return uint64(Signed(x, v.Width) >> y)
	case Eq:
		return bit(x == y)
	case Ult:
		return bit(x < y)
	case Slt:
		return bit(Signed(x, v.Args[0].Width) < Signed(y, v.Args[0].Width))
	case Select:
		if x != 0 {
			return y
		}
		return z
	case ZExt:
		return x
	case SExt:
		return uint64(Signed(x, v.Args[0].Width))
	case Extract:
		return x >> v.Aux
	case Concat:
		return x<<v.Args[1].Width | y
	}
	panic("ir: Eval of " + v.Op.String())
}

func bit(b bool) uint64 {
	if b {
		return 1
	}
	return 0
}
