package ir

import (
	"math/bits"
	"slices"
)

// Fold returns a simpler value that equals the pure op v, or nil. It may swap
// v's arguments, to put a constant second.
//
// No rule adds logic, even if v's arguments have other uses.
func (b *Builder) Fold(v *Value) *Value {
	if v.Op == Const {
		return nil
	}
	if !slices.ContainsFunc(v.Args, func(a *Value) bool { return a.Op != Const }) {
		var args [3]uint64
		for i, a := range v.Args {
			args[i] = a.Aux
		}
		return b.Const(v.Width, Eval(v, args[:]...))
	}
	if v.Op.Commutative() && v.Args[0].Op == Const {
		v.Args[0], v.Args[1] = v.Args[1], v.Args[0]
	}
	if folded := b.foldByOp(v); folded != nil {
		return folded
	}
	return b.foldComparedSelect(v)
}

func (b *Builder) foldByOp(v *Value) *Value {
	x, y := v.Args[0], v.Args[len(v.Args)-1]
	switch v.Op {
	case Add:
		return b.foldAdd(x, y)
	case Sub:
		return b.foldSub(x, y)
	case Mul:
		return b.foldMul(x, y)
	case Div, Rem:
		return b.foldDivision(v.Op, x, y)
	case And, Or, Xor:
		return b.foldBitwise(v.Op, x, y)
	case Not:
		if x.Op == Not {
			return x.Args[0]
		}
	case Shl, Shr, Sar:
		return b.foldShift(v.Op, x, y)
	case Eq:
		return b.foldEq(x, y)
	case Ult:
		return b.foldUlt(x, y)
	case Slt:
		return b.foldSlt(x, y)
	case Select:
		return b.foldSelect(x, v.Args[1], y)
	case ZExt, SExt:
		if x.Op == ZExt || x.Op == v.Op {
			return b.resize(x.Op, x.Args[0], v.Width)
		}
	case Extract:
		return b.foldExtract(x, int(v.Aux), v.Width)
	case Concat:
		return b.foldConcat(x, y)
	}
	return nil
}

// foldComparedSelect turns (c ? j : k) < n, where j, k and n are constants, into c ? j < n
// : k < n. It does so for any comparison.
func (b *Builder) foldComparedSelect(v *Value) *Value {
	if !v.Op.Compares() {
		return nil
	}
	for i, a := range v.Args {
		if a.Op != Select || v.Args[1-i].Op != Const || a.Args[1].Op != Const || a.Args[2].Op != Const {
			continue
		}
		with := func(arm *Value) *Value {
			args := slices.Clone(v.Args)
			args[i] = arm
			return b.Pure(v.Op, 1, 0, args...)
		}
		return b.Select(a.Args[0], with(a.Args[1]), with(a.Args[2]))
	}
	return nil
}

// offset returns v as a base plus a constant.
func offset(v *Value) (base *Value, k uint64) {
	if v.Op == Add && v.Args[1].Op == Const {
		return v.Args[0], v.Args[1].Aux
	}
	return v, 0
}

func (b *Builder) foldAdd(x, y *Value) *Value {
	switch base, k := offset(x); {
	case y.IsConst(0):
		return x
	case x.Width == 1:
		return b.Binary(Xor, x, y)
	case x == y:
		return b.WithConst(Shl, x, 1)
	case y.Op == Const && base != x:
		return b.WithConst(Add, base, k+y.Aux)
	case y.Op == Const && x.Op == Sub && x.Args[0].Op == Const:
		return b.Binary(Sub, b.Const(x.Width, x.Args[0].Aux+y.Aux), x.Args[1])
	case x.Op == Sub && x.Args[1] == y:
		return x.Args[0]
	case y.Op == Sub && y.Args[1] == x:
		return y.Args[0]
	case y.Op == Sub && y.Args[0].IsConst(0):
		return b.Binary(Sub, x, y.Args[1])
	case x.Op == Sub && x.Args[0].IsConst(0):
		return b.Binary(Sub, y, x.Args[1])
	}
	return nil
}

func (b *Builder) foldSub(x, y *Value) *Value {
	xBase, xk := offset(x)
	yBase, yk := offset(y)
	switch {
	case y.Op == Const:
		return b.WithConst(Add, x, -y.Aux)
	case xBase == yBase:
		return b.Const(x.Width, xk-yk)
	case x.Width == 1:
		return b.Binary(Xor, x, y)
	case x.IsConst(0) && y.Op == ZExt && y.Args[0].Width == 1:
		return b.SExt(y.Args[0], y.Width)
	case x.Op == Const && yBase != y:
		return b.Binary(Sub, b.Const(x.Width, x.Aux-yk), yBase)
	case x.Op == Add && x.Args[0] == y:
		return x.Args[1]
	case x.Op == Add && x.Args[1] == y:
		return x.Args[0]
	case y.Op == Sub && y.Args[0] == x:
		return y.Args[1]
	case y.Op == Sub && y.Args[0].IsConst(0):
		return b.Binary(Add, x, y.Args[1])
	}
	return nil
}

// log2 returns n if v is the constant 1<<n.
func log2(v *Value) (n int, ok bool) {
	return bits.TrailingZeros64(v.Aux), v.Op == Const && bits.OnesCount64(v.Aux) == 1
}

func (b *Builder) foldMul(x, y *Value) *Value {
	switch n, isPower := log2(y); {
	case y.IsConst(0):
		return y
	case isPower:
		return b.shiftBy(Shl, x, n)
	case y.IsConst(^uint64(0)):
		return b.Neg(x)
	case x.Width == 1:
		return b.Binary(And, x, y)
	}
	return nil
}

func (b *Builder) foldDivision(op Op, x, y *Value) *Value {
	switch n, isPower := log2(y); {
	case y.IsConst(0) && op == Div:
		return b.Not(y)
	case y.IsConst(0):
		return x
	case isPower && op == Div:
		return b.shiftBy(Shr, x, n)
	case isPower:
		return b.WithConst(And, x, y.Aux-1)
	}
	return nil
}

func (b *Builder) foldShift(op Op, x, count *Value) *Value {
	switch {
	case count.Op == Const:
		return b.shiftBy(op, x, int(min(count.Aux, uint64(x.Width))))
	case x.IsConst(0):
		return x
	case count.Op == ZExt, count.Op == SExt && count.Args[0].Width >= 8: // a negative count is past any width
		return b.Binary(op, x, count.Args[0])
	case op != Shl && x.Op == ZExt:
		return b.ZExt(b.Binary(Shr, x.Args[0], count), x.Width)
	case op == Sar && x.Op == SExt:
		return b.SExt(b.Binary(Sar, x.Args[0], count), x.Width)
	}
	return nil
}

func opposite(x, y *Value) bool {
	return x.Op == Not && x.Args[0] == y || y.Op == Not && y.Args[0] == x
}

func (b *Builder) foldBitwise(op Op, x, y *Value) *Value {
	const ones = ^uint64(0)
	switch {
	case x == y && op == Xor:
		return b.Const(x.Width, 0)
	case x == y:
		return x
	case opposite(x, y) && op == And:
		return b.Const(x.Width, 0)
	case opposite(x, y):
		return b.Const(x.Width, ones)
	case op == Xor && y.IsConst(ones):
		return b.Not(x)
	case x.Op == op && y.Op == Const && x.Args[1].Op == Const:
		return b.Binary(op, x.Args[0], b.Binary(op, x.Args[1], y))
	}
	for _, pair := range [2][2]*Value{{x, y}, {y, x}} {
		outer, inner := pair[0], pair[1]
		switch i := slices.Index(inner.Args, outer); {
		case i < 0:
		case inner.Op == op && op == Xor:
			return inner.Args[1-i]
		case inner.Op == op:
			return inner
		case inner.Op == And && op == Or, inner.Op == Or && op == And:
			return outer
		}
	}
	return b.foldMasking(op, x, y)
}

func (b *Builder) foldSelect(cond, x, y *Value) *Value {
	switch {
	case cond.IsConst(1), x == y, x.Op == Const && y.IsConst(x.Aux):
		return x
	case cond.IsConst(0):
		return y
	case cond.Op == Not:
		return b.Select(cond.Args[0], y, x)
	case x.Op == Select && x.Args[0] == cond:
		return b.Select(cond, x.Args[1], y)
	case y.Op == Select && y.Args[0] == cond:
		return b.Select(cond, x, y.Args[2])
	case x.Width == 1:
		return b.foldSelectBit(cond, x, y)
	case x.Op == Select && x.Args[2] == y:
		return b.Select(b.Binary(And, cond, x.Args[0]), x.Args[1], y)
	case y.Op == Select && y.Args[1] == x:
		return b.Select(b.Binary(Or, cond, y.Args[0]), x, y.Args[2])
	case x.Op == Select && x.Args[1] == y:
		return b.Select(b.Binary(And, cond, b.Not(x.Args[0])), x.Args[2], y)
	case y.Op == Select && y.Args[2] == x:
		return b.Select(b.Binary(And, b.Not(cond), y.Args[0]), y.Args[1], x)
	}
	if n := max(x.UnsignedBits(), y.UnsignedBits()); n < x.Width {
		return b.ZExt(b.Select(cond, b.ZExt(x, n), b.ZExt(y, n)), x.Width)
	}
	return nil
}

func (b *Builder) foldSelectBit(cond, x, y *Value) *Value {
	switch {
	case x.IsConst(1), x == cond:
		return b.Binary(Or, cond, y)
	case y.IsConst(0), y == cond:
		return b.Binary(And, cond, x)
	case x.IsConst(0):
		return b.Binary(And, b.Not(cond), y)
	case y.IsConst(1):
		return b.Binary(Or, b.Not(cond), x)
	}
	return nil
}
