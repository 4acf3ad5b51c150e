package ir

import (
	"math/rand/v2"
	"testing"
)

// pair is one expression, built with folding and without.
type pair struct{ folded, plain *Value }

type expressions struct {
	*rand.Rand
	Builder
	pool []pair
}

func (e *expressions) op(op Op, width int, aux uint64, args ...pair) pair {
	var folded, plain []*Value
	for _, a := range args {
		folded, plain = append(folded, a.folded), append(plain, a.plain)
	}
	p := pair{e.Pure(op, width, aux, folded...), e.Block.Append(nil, op, width, plain...)}
	p.plain.Aux = aux
	return p
}

// operand returns a constant, or an earlier expression, mostly a recent one.
func (e *expressions) operand(width int) pair {
	if e.IntN(4) == 0 {
		power := uint64(1) << e.IntN(width)
		return e.op(Const, width, []uint64{0, 1, ^uint64(0), power, power - 1, -power, e.Uint64()}[e.IntN(7)]&Mask(width))
	}
	x := e.pool[len(e.pool)-1-e.IntN(1+e.IntN(len(e.pool)))]
	switch have := x.plain.Width; {
	case have > width:
		return e.op(Extract, width, e.Uint64N(uint64(have-width+1))*e.Uint64N(2), x)
	case have < width:
		return e.op([]Op{ZExt, ZExt, SExt}[e.IntN(3)], width, 0, x)
	}
	return x
}

func (e *expressions) next(w int) pair {
	switch op := Add + Op(e.IntN(int(Concat-Add)+1)); {
	case op == Not:
		return e.op(op, w, 0, e.operand(w))
	case op.Compares():
		return e.op(op, 1, 0, e.operand(w), e.operand(w))
	case op == Shl, op == Shr, op == Sar:
		return e.op(op, w, 0, e.operand(w), e.operand(1+e.IntN(7)))
	case op == Select:
		return e.op(op, w, 0, e.operand(1), e.operand(w), e.operand(w))
	case op == Concat && w > 1:
		low := 1 + e.IntN(w-1)
		return e.op(op, w, 0, e.operand(w-low), e.operand(low))
	case op >= ZExt:
		return e.op([]Op{Add, Sub, Or, And}[e.IntN(4)], w, 0, e.operand(w), e.operand(w))
	default:
		return e.op(op, w, 0, e.operand(w), e.operand(w))
	}
}

func TestFoldingKeepsMeaning(t *testing.T) {
	for seed := range uint64(20_000) {
		e := expressions{Rand: rand.New(rand.NewPCG(seed, 0))}
		widths := []int{1 + e.IntN(4), 1 + e.IntN(64), []int{4, 8, 64}[e.IntN(3)]}
		f := &Func{Params: widths}
		e.Block = f.NewBlock(Return, nil)
		for i, w := range widths {
			param := e.Block.Append(nil, Param, w)
			param.Aux, e.pool = uint64(i), append(e.pool, pair{param, param})
		}
		for range 12 {
			e.pool = append(e.pool, e.next(widths[max(e.IntN(3), e.IntN(3))]))
		}
		if err := Verify(f); err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		for range 4 {
			got := evalAll(e.Block, e.Rand)
			for _, p := range e.pool {
				if got[p.folded.ID] != got[p.plain.ID] || p.folded.Width != p.plain.Width {
					Print(t.Output(), f)
					t.Fatalf("seed %d: %v was folded to %v", seed, p.plain, p.folded)
				}
			}
		}
	}
}

func evalAll(b *Block, random *rand.Rand) []uint64 {
	results := make([]uint64, b.Func.NumValues())
	for _, v := range b.Values {
		var args []uint64
		for _, a := range v.Args {
			args = append(args, results[a.ID])
		}
		if v.Op == Param {
			results[v.ID] = uint64(int64(random.Uint64())>>random.IntN(64)) & Mask(v.Width)
		} else {
			results[v.ID] = Eval(v, args...)
		}
	}
	return results
}

func TestByteShufflesAreWires(t *testing.T) {
	b := Builder{Block: new(Func).NewBlock(Return, nil)}
	x := b.Block.Append(nil, Param, 32)
	swap := func(x *Value) *Value {
		sum := b.Const(32, 0)
		for i := range uint64(4) {
			part := b.WithConst(And, b.WithConst(Shr, x, 8*i), 0xff)
			sum = b.Binary(Or, sum, b.WithConst(Shl, part, 24-8*i))
		}
		return sum
	}
	if got := swap(swap(x)); got != x {
		t.Errorf("two byte swaps give %s", got.LongString())
	}
}
