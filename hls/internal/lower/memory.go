package lower

import (
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// pointer returns an operand that is about to be followed, and faults if it is nil.
func (b *builder) pointer(operand ssa.Value) value {
	p := b.get(operand)
	switch operand.(type) {
	case *ssa.Alloc, *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Global:
	default:
		b.require(b.nonZero(p.to()), layout.NilDereference)
	}
	return p
}

func (b *builder) fieldAddr(v *ssa.FieldAddr) value {
	p, record := b.pointer(v.X), b.shapes.Of(shape.Elem(v.X.Type()))
	return value{b.offsetRegion(p.to(), record.Offsets[v.Field]), b.scale(p.at(), b.shapes.Of(shape.Elem(v.Type())).Count)}
}

// leafIndex converts a pointer's index, at, to an index in the memory of one leaf of
// its pointee. count is the Count of the pointee's shape.
func (b *builder) leafIndex(at *ir.Value, leaf shape.Leaf, count int) *ir.Value {
	return b.scale(at, leaf.Len/max(count, 1))
}

func (b *builder) load(p value, s *shape.Shape) value {
	if slots(s.Leaves...) == 0 {
		return nil
	}
	return b.dispatch(p.to(), s.Leaves, func(r region) (v value) {
		for i, leaf := range s.Leaves {
			v = append(v, b.loadLeaf(leaf, r+region(i), b.leafIndex(p.at(), leaf, s.Count))...)
		}
		b.boundExtents(s.Leaves, v)
		return v
	})
}

func (b *builder) store(p value, s *shape.Shape, v value) {
	if len(v) == 0 {
		return
	}
	b.dispatch(p.to(), nil, func(r region) value {
		for i, part := range v.split(s.Leaves) {
			b.storeLeaf(s.Leaves[i], r+region(i), b.leafIndex(p.at(), s.Leaves[i], s.Count), part)
		}
		return nil
	})
}

func (b *builder) loadLeaf(leaf shape.Leaf, r region, at *ir.Value) (v value) {
	m := b.memory(r)
	if long(leaf) {
		leaf.Path = ""
		copied := b.newTemporary(m.Name+".copy", leaf)
		copied.maxExtent = leaf.Len
		b.move(leaf, b.memory(copied.region()), b.int(0), m, at, b.int(leaf.Len))
		return b.pointerTo(copied)
	}
	for k := range leaf.Len {
		x := b.Load(m, b.WithConst(ir.Add, at, uint64(k)))
		if refers(leaf) {
			b.addSubset(b.targetsIn(m), b.targetsOf(x), 0)
		}
		v = append(v, x)
	}
	return v
}

func (b *builder) storeLeaf(leaf shape.Leaf, r region, at *ir.Value, v value) {
	m := b.memory(r)
	switch {
	case !long(leaf):
		for k, x := range v {
			b.Store(m, b.WithConst(ir.Add, at, uint64(k)), x)
			if refers(leaf) && !x.IsConst(0) {
				b.addSubset(b.targetsOf(x), b.targetsIn(m), 0)
			}
		}
	case v.to().IsConst(0):
		b.Effect(ir.Fill, m, at, b.Const(m.Width, 0), b.int(leaf.Len))
	default:
		b.move(leaf, m, at, b.memory(region(v.to().Aux)), v.at(), b.int(leaf.Len))
	}
}

func (b *builder) move(leaf shape.Leaf, to *ir.Memory, at *ir.Value, from *ir.Memory, fromAt, n *ir.Value) {
	b.Effect(ir.Move, to, at, fromAt, n).Src = from
	if refers(leaf) {
		b.addSubset(b.targetsIn(from), b.targetsIn(to), 0)
	}
}

// localKey identifies a variable that several Allocs stand for.
type localKey struct {
	frame *frame // nil if every call shares it
	pos   token.Pos
	typ   string
}

// allocate gives a variable static storage. checkLifetimes refuses it if that is not enough.
func (b *builder) allocate(v *ssa.Alloc) value {
	t := shape.Elem(v.Type())
	create := func() *object { return b.newObject(v.Comment, ir.Local, b.shapes.Of(t)) }
	var o *object
	shared := true
	switch {
	case isDirected(v):
		o = memo(b.locals, localKey{nil, v.Pos(), t.String()}, create)
		o.directed = true
	case isLoopVariable(v):
		o = memo(b.locals, localKey{b.frame, v.Pos(), ""}, create)
	default:
		o, shared = create(), false
	}
	b.beginLifetime(o)
	p := b.pointerTo(o)
	if !overwritten(v) {
		b.store(p, b.shapes.Of(t), b.zero(o.leaves))
	}
	if shared {
		// The pointer goes through a phi, so that checkLifetimes can tell which Alloc defined it.
		// As a constant it would be the same value for all of them.
		j := &join{leaves: b.leaves(v.Type())[:1]}
		b.arrive(j, p[:1])
		p[0] = b.open(j)[0]
	}
	return p
}

// isLoopVariable reports whether v is the first or the next instance of a per-iteration variable.
func isLoopVariable(v *ssa.Alloc) bool {
	return v.Pos().IsValid() && slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
		phi, ok := use.(*ssa.Phi)
		return ok && !slices.ContainsFunc(phi.Edges, func(e ssa.Value) bool {
			other, ok := e.(*ssa.Alloc)
			return !ok || other.Pos() != v.Pos()
		})
	})
}

// overwritten reports whether the first thing done with v is to assign all of it.
func overwritten(v *ssa.Alloc) bool {
	instrs := v.Block().Instrs
	for _, instr := range instrs[slices.Index(instrs, ssa.Instruction(v)):] {
		if slices.Contains(*v.Referrers(), instr) {
			store, ok := instr.(*ssa.Store)
			return ok && store.Addr == v && store.Val != v
		}
	}
	return false
}

// newArray returns a slice of a new array of zeros.
func (b *builder) newArray(elem types.Type, length *ir.Value, capacity int) value {
	s := b.shapes.Of(types.NewArray(elem, int64(capacity)))
	o := b.newObject("array", ir.Local, s)
	b.beginLifetime(o)
	b.store(b.pointerTo(o), s, b.zero(s.Leaves))
	return append(b.pointerTo(o), length, b.int(capacity))
}
