package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// controllerCall builds a call of runtime/phd, which the rewriter added.
func (b *builder) controllerCall(fn *ssa.Function, args []value) value {
	id := func(arg int) int { return int(args[arg][0].Aux) }
	last := func() types.Type { return fn.Signature.Params().At(len(args) - 1).Type() }
	switch strings.TrimPrefix(nameOf(fn), source.RuntimePath+".") {
	case "Armed":
		return value{b.Bool(true)}
	case "Pass":
		b.Effect(ir.Point, nil).Aux = uint64(id(0))
	case "Put", "PutBool", "Mirror":
		b.mirror(id(1), args[2], last())
	case "Bind":
		b.bind(id(1), args[2], shape.Elem(last()))
	case "Global":
		b.bind(id(0), args[1], shape.Elem(last()))
	case "EnterDebug":
		b.frame.debug = b.layout.Funcs[id(0)].Debug
	case "Site":
		return args[0]
	case "Arrived":
		b.keepArrival(id(1), args[2], shape.Elem(last()))
	case "Keep":
		b.store(args[0], b.shapes.Of(types.Typ[types.Int]), value{b.resize(args[1][0], last(), shape.IntBits)})
		return args[1]
	case "Assigning":
		return args[1]
	case "Copy", "CopyString", "Clear":
		return b.reportedBuiltin(fn, args)
	case "Int":
		return value{b.resize(args[0][0], last(), shape.IntBits)}
	case "Each":
		flag := b.mirrorOf(id(0), 0)
		flag.Class, flag.Settable = ir.Global, true
		return value{b.Load(flag, b.int(0))}
	case "Wrote":
		b.put(id(1), 0, args[2][0])
		return value{b.Bool(true)}
	case "Entry":
		b.putWords(id(1), args[2], shape.Elem(last()))
		return value{b.Bool(true)}
	}
	return b.zero(b.leaves(fn.Signature.Results()))
}

// mirrorOf returns the memory that holds a copy of one leaf of a variable. Only the controller reads it.
func (b *builder) mirrorOf(id, part int) *ir.Memory {
	return memo(b.f.Exposed, b.cells[id][part], func() *ir.Memory {
		v := b.layout.Vars[id]
		leaf := v.Type.Leaves()[part]
		m := b.memory(b.newTemporary(v.Name, shape.Leaf{Path: leaf.Path, Width: leaf.Type.Bits, Len: leaf.Len}).region())
		m.Visible = true
		return m
	})
}

// put sets a scalar leaf of a variable that only the controller reads.
func (b *builder) put(id, part int, x *ir.Value) {
	m := b.mirrorOf(id, part)
	b.Store(m, b.int(0), b.ZExt(x, m.Width))
}

// mirror updates the controller's copy of a local that holds no array. The local
// itself stays an SSA value, so the optimiser still knows its range.
func (b *builder) mirror(id int, v value, t types.Type) {
	form, leaves := b.leaves(t), b.layout.Vars[id].Type.Leaves()
	parts := v.split(form)
	for part, leafNumber := range align(b.layout.Vars[id].Type, form) {
		if leafNumber >= 0 {
			b.put(id, part, parts[leafNumber][0])
			b.openWindows(leaves[part], form[leafNumber], func() *targets { return b.targetsOf(parts[leafNumber][0]) })
		}
	}
}

// bind shows the controller the memories of the variable that p points to.
func (b *builder) bind(id int, p value, t types.Type) {
	v, form := b.layout.Vars[id], b.leaves(t)
	b.onEachTarget(b.targetsOf(p.to()), func(r region) {
		leaves := v.Type.Leaves()
		for part, leafNumber := range align(v.Type, form) {
			if leafNumber >= 0 {
				m := b.memory(r + region(leafNumber))
				m.Visible, m.Settable = true, m.Settable || v.Settable
				b.f.Exposed[b.cells[id][part]] = m
				b.openWindows(leaves[part], form[leafNumber], func() *targets { return b.targetsIn(m) })
			}
		}
	})
}

// keepArrival saves the frame that f points to as it arrived, for the controller to read. It
// copies Len, Src, and the first Len bytes of Data.
func (b *builder) keepArrival(id int, f value, t types.Type) {
	leafNumbers := align(b.layout.Vars[id].Type, b.leaves(t))
	b.dispatch(f.to(), nil, func(r region) value {
		leaf := func(part int) *ir.Memory { return b.memory(r + region(leafNumbers[part])) }
		data, length := leaf(0), b.Load(leaf(1), f.at())
		fits := b.Select(b.atMost(length, b.int(b.mirrorOf(id, 0).Len)), length, b.int(0))
		b.Effect(ir.Move, b.mirrorOf(id, 0), b.int(0), b.scale(f.at(), b.mirrorOf(id, 0).Len), fits).Src = data
		b.put(id, 1, length)
		b.put(id, 2, b.Load(leaf(2), f.at()))
		return nil
	})
}

// putWords packs the trace entry that p points to into 64-bit words, as [layout.Type.Words] says.
// It puts them in consecutive variables, starting at the one numbered first.
func (b *builder) putWords(first int, p value, t types.Type) {
	form, entry := b.shapes.Of(t), b.layout.Vars[b.layout.Vars[first].Of].Type.Entry()
	b.dispatch(p.to(), nil, func(r region) value {
		words, at := slices.Repeat(value{b.int(0)}, entry.Words()+1), 0
		for part, leafNumber := range align(entry, form.Leaves) {
			if own := entry.Leaves()[part]; leafNumber < 0 {
				at += own.Len * own.Type.Bits
				continue
			}
			leaf := form.Leaves[leafNumber]
			for k := range leaf.Len {
				x := b.ZExt(b.Load(b.memory(r+region(leafNumber)), b.WithConst(ir.Add, b.leafIndex(p.at(), leaf, form.Count), uint64(k))), 64)
				words[at/64] = b.Binary(ir.Or, words[at/64], b.WithConst(ir.Shl, x, uint64(at%64)))
				if at%64+leaf.Width > 64 {
					words[at/64+1] = b.WithConst(ir.Shr, x, uint64(64-at%64))
				}
				at += leaf.Width
			}
		}
		for i, word := range words[:entry.Words()] {
			b.put(first+i, 0, word)
		}
		return nil
	})
}

// passExitSite passes the exit site of a debug function, once its paths have met.
func (b *builder) passExitSite(f *frame) {
	if f.debug != nil && !b.dead() {
		b.Block.Append(b.position(f.fn, f.fn.Pos(), f.site), ir.Point, 0).Aux = uint64(f.debug.Exit)
	}
}

// isDirected reports whether the controller is given the address of v, or of a field of it.
func isDirected(v ssa.Value) bool { return reachesBind(v, map[ssa.Value]bool{}) }

// reachesBind reports whether the address v flows to a call of Bind in runtime/phd.
func reachesBind(v ssa.Value, seen map[ssa.Value]bool) bool {
	if seen[v] {
		return false
	}
	seen[v] = true
	return slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		switch use := use.(type) {
		case *ssa.Call:
			callee := use.Call.StaticCallee()
			return callee != nil && pathOf(callee) == source.RuntimePath && nameOf(callee) == source.RuntimePath+".Bind"
		case *ssa.FieldAddr:
			return reachesBind(use, seen)
		case *ssa.Phi:
			return reachesBind(use, seen)
		case *ssa.MakeClosure:
			i := slices.Index(use.Bindings, v)
			return reachesBind(use.Fn.(*ssa.Function).FreeVars[i], seen)
		}
		return false
	})
}
