package lower

import (
	"go/token"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

func (b *builder) instruction(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case ssa.Value:
		b.define(instr, b.named(instr))
	case *ssa.Store:
		b.store(b.pointer(instr.Addr), b.shapes.Of(instr.Val.Type()), b.get(instr.Val))
	case *ssa.Jump:
		b.goTo(instr.Block(), instr.Block().Succs[0])
	case *ssa.If:
		yes, no := b.fork(b.get(instr.Cond)[0])
		for i, side := range []*ir.Block{yes, no} {
			b.Block = side
			b.goTo(instr.Block(), instr.Block().Succs[i])
		}
	case *ssa.Return:
		var results value
		for _, result := range instr.Results {
			results = append(results, b.get(result)...)
		}
		b.arrive(&b.frame.exit, results)
	case *ssa.Panic:
		b.fault(layout.Panic)
	case *ssa.Defer:
		b.deferCall(instr)
	case *ssa.RunDefers:
		b.runDefers()
	case *ssa.MapUpdate:
		b.refuse(noMaps)
	case *ssa.Go:
		b.refuse(noGoroutines)
	case *ssa.Send:
		b.refuse(noChannels)
	}
}

func (b *builder) compute(instr ssa.Value) value {
	switch v := instr.(type) {
	case *ssa.BinOp:
		return b.binary(v)
	case *ssa.UnOp:
		return b.unary(v)
	case *ssa.Convert:
		return b.convert(v)
	case *ssa.ChangeType:
		return b.get(v.X)
	case *ssa.ChangeInterface:
		return b.get(v.X)
	case *ssa.Call:
		return b.callWith(v.Common(), b.operands(v.Common()))
	case *ssa.Extract:
		return b.get(v.Tuple).field(b.shapes.Of(v.Tuple.Type()), v.Index)
	case *ssa.Field:
		return b.get(v.X).field(b.shapes.Of(v.X.Type()), v.Field)
	case *ssa.Index:
		return b.index(v)
	case *ssa.Alloc:
		return b.allocate(v)
	case *ssa.FieldAddr:
		return b.fieldAddr(v)
	case *ssa.IndexAddr:
		return b.indexAddr(v)
	case *ssa.Slice:
		return b.slice(v)
	case *ssa.SliceToArrayPointer:
		x := b.get(v.X)
		b.require(b.atMost(b.int(arrayLen(shape.Elem(v.Type()))), x.len()), layout.ShortSlice)
		return x[:2:2]
	case *ssa.MakeSlice:
		return b.makeSlice(v)
	case *ssa.MakeClosure:
		return b.makeClosure(v)
	case *ssa.MakeInterface:
		return b.makeInterface(v)
	case *ssa.TypeAssert:
		return b.typeAssert(v)
	case *ssa.Range:
		return b.startRange(v)
	case *ssa.Next:
		return b.nextInRange(v)
	case *ssa.MakeChan, *ssa.Select:
		return b.refused(noChannels, instr.Type())
	}
	return b.refused(noMaps, instr.Type())
}

func (b *builder) unary(v *ssa.UnOp) value {
	switch {
	case v.Op == token.MUL:
		if g, ok := v.X.(*ssa.Global); ok && b.fixed[g] != nil {
			return b.constant(b.fixed[g])
		} else if ok && libraryConstants[g.String()] != nil {
			return libraryConstants[g.String()](b)
		}
		return b.load(b.pointer(v.X), b.shapes.Of(v.Type()))
	case v.Op == token.ARROW:
		return b.refused(noChannels, v.Type())
	case shape.Width(v.Type()) == 0:
		return b.refused(noFloats, v.Type())
	case v.Op == token.SUB:
		return value{b.Neg(b.get(v.X)[0])}
	}
	return value{b.Not(b.get(v.X)[0])}
}

func arrayLen(t types.Type) int { return int(t.Underlying().(*types.Array).Len()) }

func (b *builder) atMost(x, y *ir.Value) *ir.Value { return b.Not(b.Binary(ir.Ult, y, x)) }

func (b *builder) nonZero(x *ir.Value) *ir.Value { return b.Not(b.WithConst(ir.Eq, x, 0)) }
