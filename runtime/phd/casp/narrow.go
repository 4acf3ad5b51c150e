package casp

import (
	"cmp"
	"math"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// narrow returns a condition that means the same as p and has no more
// instructions, but whose constants have at most 32 bits unless they are compared
// with a wider cell. That is what makes it fit in [layout.SmallProcedure] bytes.
//
// A condition cannot store, and nobody sees its value. So a constant matters
// only for its sign, as an index, or for its order against the other operand.
func (n names) narrow(p Program) Program {
	switch p := p.(type) {
	case Seq:
		narrowed := make(Seq, len(p))
		for i, part := range p {
			narrowed[i] = n.narrow(part)
		}
		return narrowed
	case If:
		return If{n.narrowExpr(p.Cond), n.narrow(p.Then), n.narrow(p.Else)}
	case Assign:
		return Assign{narrowIndex(p.To), n.narrowExpr(p.From)}
	case Inc:
		return Inc{narrowIndex(p.To)}
	case Dec:
		return Dec{narrowIndex(p.To)}
	case Expr:
		return n.narrowExpr(p)
	}
	return p
}

func (n names) narrowExpr(e Expr) Expr {
	switch e := e.(type) {
	case Compare:
		return n.narrowCompare(e)
	case Neg:
		return Neg{narrowValue(e.X)}
	case Value:
		return narrowValue(e)
	}
	return e
}

// narrowValue keeps only the sign of a constant.
func narrowValue(v Value) Value {
	switch v := v.(type) {
	case Num:
		return Num{Negative: v.Negative, Abs: min(v.Abs, 1)}
	case Ref:
		return narrowIndex(v)
	}
	return v
}

// narrowIndex replaces a constant index that is out of range for every array by a 32-bit one that is too.
func narrowIndex(r Ref) Ref {
	if index, ok := r.Index.(Num); ok && (negative(index) || index.Abs > math.MaxUint32) {
		r.Index = Uint(math.MaxUint32)
	}
	return r
}

func (n names) narrowCompare(e Compare) Compare {
	x, constantX := e.X.(Num)
	y, constantY := e.Y.(Num)
	switch {
	case constantX && constantY:
		return Compare{e.Op, Int(int64(order(x, y))), Num{}}
	case constantX:
		swapped := n.narrowCompare(Compare{mirrored[e.Op], e.Y, x})
		return Compare{mirrored[swapped.Op], swapped.Y, swapped.X}
	case !constantY || y.Abs <= math.MaxUint32:
		if !constantY {
			e.Y = narrowValue(e.Y)
		}
		return Compare{e.Op, narrowValue(e.X), e.Y}
	}

	// The result may be known, but the cell is still read, since that can fail.
	r, _ := narrowValue(e.X).(Ref)
	id, err := n.cell(r.Name)
	if err != nil || relations[e.Op] == 0 {
		return e
	}
	switch cell := n.cells[id]; {
	case cell.Role == layout.Hash && holds(e.Op, order(Uint(cell.Reset), y)):
		return Compare{Ge, r, Num{}}
	case cell.Role == layout.Hash:
		return Compare{Lt, r, Num{}}
	case cell.Bits > 32:
		return Compare{e.Op, r, y}
	case y.Negative:
		return Compare{e.Op, r, Int(-math.MaxUint32)}
	case holds(e.Op, -1):
		return Compare{Le, r, Uint(math.MaxUint32)}
	}
	return Compare{Gt, r, Uint(math.MaxUint32)}
}

// order returns -1, 0 or 1 as x is less than, equal to or greater than y.
func order(x, y Num) int {
	switch {
	case negative(x) && negative(y):
		return cmp.Compare(y.Abs, x.Abs)
	case negative(x):
		return -1
	case negative(y):
		return 1
	}
	return cmp.Compare(x.Abs, y.Abs)
}

// holds reports whether op is true of two numbers with that [order].
func holds(op Op, order int) bool { return relations[op]>>(order+1)&1 != 0 }
