package lower

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

var plainOps = map[token.Token]ir.Op{
	token.ADD: ir.Add, token.SUB: ir.Sub, token.MUL: ir.Mul, token.AND: ir.And, token.OR: ir.Or, token.XOR: ir.Xor,
}

func (b *builder) binary(v *ssa.BinOp) value {
	t := v.X.Type()
	switch v.Op {
	case token.EQL:
		return value{b.equalOperands(v.X, v.Y)}
	case token.NEQ:
		return value{b.Not(b.equalOperands(v.X, v.Y))}
	case token.LSS:
		return value{b.less(t, b.get(v.X), b.get(v.Y))}
	case token.GTR:
		return value{b.less(t, b.get(v.Y), b.get(v.X))}
	case token.LEQ:
		return value{b.Not(b.less(t, b.get(v.Y), b.get(v.X)))}
	case token.GEQ:
		return value{b.Not(b.less(t, b.get(v.X), b.get(v.Y)))}
	}
	switch {
	case shape.Is(t, types.IsString):
		return b.poisoned(noConcatenation, t)
	case shape.Width(t) == 0:
		return b.refused(noFloats, t)
	}
	x, y := b.get(v.X)[0], b.get(v.Y)[0]
	switch v.Op {
	case token.AND_NOT:
		return value{b.Binary(ir.And, x, b.Not(y))}
	case token.SHL, token.SHR:
		return value{b.shift(v, x, y)}
	case token.QUO:
		return value{b.divide(ir.Div, t, x, y)}
	case token.REM:
		return value{b.divide(ir.Rem, t, x, y)}
	}
	return value{b.Binary(plainOps[v.Op], x, y)}
}

func (b *builder) negative(x *ir.Value) *ir.Value { return b.WithConst(ir.Slt, x, 0) }

func (b *builder) shift(v *ssa.BinOp, x, count *ir.Value) *ir.Value {
	if shape.Signed(v.Y.Type()) {
		b.require(b.Not(b.negative(count)), layout.NegativeShift)
	}
	switch {
	case v.Op == token.SHL:
		return b.Binary(ir.Shl, x, count)
	case shape.Signed(v.X.Type()):
		return b.Binary(ir.Sar, x, count)
	}
	return b.Binary(ir.Shr, x, count)
}

// divide builds a quotient or a remainder. For signed types it divides the magnitudes and then
// restores the sign. The magnitude of the most negative number is correct when read as unsigned,
// so dividing that number by -1 wraps as Go requires.
func (b *builder) divide(op ir.Op, t types.Type, x, y *ir.Value) *ir.Value {
	b.require(b.nonZero(y), layout.DivideByZero)
	if !shape.Signed(t) {
		return b.Binary(op, x, y)
	}
	negateIf := func(cond, v *ir.Value) *ir.Value { return b.Select(cond, b.Neg(v), v) }
	xSign, ySign := b.negative(x), b.negative(y)
	magnitude := b.Binary(op, negateIf(xSign, x), negateIf(ySign, y))
	if op == ir.Rem {
		return negateIf(xSign, magnitude)
	}
	return negateIf(b.Binary(ir.Xor, xSign, ySign), magnitude)
}

func (b *builder) less(t types.Type, x, y value) *ir.Value {
	switch {
	case shape.Is(t, types.IsString):
		return b.negative(b.portable("Compare", x, y)[0])
	case shape.Width(t) == 0:
		return b.refused(noFloats, types.Typ[types.Bool])[0]
	case shape.Signed(t):
		return b.Binary(ir.Slt, x[0], y[0])
	}
	return b.Binary(ir.Ult, x[0], y[0])
}

func (b *builder) convert(v *ssa.Convert) value {
	from, to, x := v.X.Type(), v.Type(), b.get(v.X)
	switch {
	case shape.Width(from) > 0 && shape.Width(to) > 0:
		return value{b.resize(x[0], from, shape.Width(to))}
	case shape.Is(from, types.IsFloat|types.IsComplex) || shape.Is(to, types.IsFloat|types.IsComplex):
		return b.refused(noFloats, to)
	case isBytes(from) && shape.Is(to, types.IsString):
		return append(b.cloneBytes(x), x.len())
	case shape.Is(from, types.IsString) && isBytes(to):
		return append(b.cloneBytes(x), x.len(), x.len())
	case shape.Is(from, types.IsString) || shape.Is(to, types.IsString):
		return b.poisoned(noStringConversion, to)
	}
	return b.refused(noUnsafe, to)
}

func isBytes(t types.Type) bool {
	slice, ok := t.Underlying().(*types.Slice)
	return ok && shape.Width(slice.Elem()) == 8
}

// cloneBytes copies the bytes of s to a new array, and returns a pointer to it that is never nil.
// Unless the length of s is a constant, the array is as large as the one that holds s. elideCopies
// removes the copy if neither array changes while it is in use.
func (b *builder) cloneBytes(s value) value {
	clone := func(size int) *object {
		o := b.newObject("conversion", ir.Local, b.shapes.Of(bytesType(size)))
		b.beginLifetime(o)
		return o
	}
	pointer := b.leaves(types.NewPointer(bytesType(0)))[:1]
	to := b.dispatchOr(s.to(), pointer, func() value { return b.pointerTo(clone(0))[:1] }, func(r region) value {
		from := b.memory(r)
		size := from.Len
		if s.len().Op == ir.Const {
			size = min(size, int(s.len().Aux))
		}
		o := clone(size)
		b.move(o.leaves[0], b.memory(o.region()), b.int(0), from, s.at(), s.len())
		return b.pointerTo(o)[:1]
	})
	return value{to[0], b.int(0)}
}
