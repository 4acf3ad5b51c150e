package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/source"
)

// direct builds a call that the rewriter added.
func (b *builder) direct(fn *ssa.Function, args []value) value {
	id := func(arg int) int { return int(args[arg][0].Aux) }
	switch nameOf(fn) {
	case source.RuntimePath + ".Armed":
		return value{b.Bool(true)}
	case source.RuntimePath + ".Pass":
		b.Effect(ir.Point, nil).Aux = uint64(id(0))
	case source.RuntimePath + ".Put", source.RuntimePath + ".PutBool":
		b.put(id(1), args[2][0])
	case source.RuntimePath + ".Bind":
		b.bind(id(1), args[2])
	case source.RuntimePath + ".Global":
		b.bind(id(0), args[1])
	}
	return b.zero(b.leaves(fn.Signature.Results()))
}

// put mirrors a write to a scalar local.
func (b *builder) put(id int, x *ir.Value) {
	for _, cell := range b.cells[id] {
		m := once(b.f.Exposed, cell, func() *ir.Memory { return b.newRegister(b.layout.Vars[id].Name, x.Width) })
		m.Visible = true
		b.Store(m, b.int(0), x)
	}
}

// bind shows the controller the memories of the variable that p points to.
func (b *builder) bind(id int, p value) {
	b.watch(b.targetsOf(p.to()), func(r region) {
		for i, cell := range b.cells[id] {
			m := b.memory(r + region(i))
			m.Visible, m.Settable = true, m.Settable || b.layout.Vars[id].Settable
			b.f.Exposed[cell] = m
		}
	})
}

// isDirected reports whether the controller is given the address of v, or of a field of it.
func isDirected(v ssa.Value) bool { return reachesBind(v, map[ssa.Value]bool{}) }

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
