package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

func isNil(v ssa.Value) bool {
	c, ok := v.(*ssa.Const)
	return ok && c.IsNil()
}

func (b *builder) equalOperands(x, y ssa.Value) *ir.Value {
	if isNil(x) {
		x, y = y, x
	}
	if opaque := b.shapes.Of(x.Type()).Opaque; opaque != nil {
		return b.refused(problemWith(opaque), types.Typ[types.Bool])[0]
	}
	if isNil(y) {
		return b.WithConst(ir.Eq, b.get(x)[0], 0)
	}
	return b.equal(x.Type(), b.get(x), b.get(y))
}

func (b *builder) equal(t types.Type, x, y value) *ir.Value {
	switch u := t.Underlying().(type) {
	case *types.Struct:
		if shape.IsFamily(t) {
			break
		}
		same := b.Bool(true)
		s := b.shapes.Of(t)
		for i := range u.NumFields() {
			if field := u.Field(i); field.Name() != "_" {
				same = b.Binary(ir.And, same, b.equal(field.Type(), x.field(s, i), y.field(s, i)))
			}
		}
		return same
	case *types.Array:
		return b.equalArrays(u, x, y)
	case *types.Interface:
		b.requireComparable(x[0], y[0])
	case *types.Pointer:
		if pointsToNothing(t) {
			b.refuse(noEmptyPointers)
		}
	}
	if shape.Is(t, types.IsString) {
		return b.equalStrings(x, y)
	}
	return b.sameWords(x, y)
}

func (b *builder) sameWords(x, y value) *ir.Value {
	same := b.Bool(true)
	for i := range x {
		same = b.Binary(ir.And, same, b.Binary(ir.Eq, x[i], y[i]))
	}
	return same
}

// requireComparable refuses to compare two interfaces, with the tags x and y, if comparing their words might not give Go's answer.
func (b *builder) requireComparable(x, y *ir.Value) {
	b.refuseUnusable(x)
	b.refuseUnusable(y)
	unnamed := func(tag region) bool {
		t := b.objectAt(tag).dynamic
		return t != nil && !b.isBuilt(tag) && shape.TagName(t) == ""
	}
	b.inspect(x, func(xs []region) {
		ys := b.targetsOf(y).regions
		meet := func(f, g func(region) bool) bool {
			return slices.ContainsFunc(xs, f) && slices.ContainsFunc(ys, g) || slices.ContainsFunc(xs, g) && slices.ContainsFunc(ys, f)
		}
		if meet(b.isBuilt, b.isBuilt) {
			b.refuse(noErrorIdentity)
		}
		if meet(unnamed, b.isPreset) {
			b.refuse(noUnnamedTypes)
		}
	})
}

func (b *builder) refuseUnusable(tag *ir.Value) {
	b.inspect(tag, func(tags []region) {
		for _, r := range tags {
			if o := b.objectAt(r); o.unusable != nil {
				b.refuseAt(o.blame, *o.unusable)
			}
		}
	})
}

func (b *builder) equalArrays(t *types.Array, x, y value) *ir.Value {
	leaves, n := b.leaves(t), b.int(int(t.Len()))
	at := func(i *ir.Value) *ir.Value { return b.equal(t.Elem(), b.element(x, t, i), b.element(y, t, i)) }
	if !slices.ContainsFunc(leaves, long) {
		same := b.Bool(true)
		for i := 0; i < int(t.Len()) && slots(leaves...) > 0; i++ {
			same = b.Binary(ir.And, same, at(b.int(i)))
		}
		return same
	}
	if shape.Width(t.Elem()) == 8 && !x.to().IsConst(0) && !y.to().IsConst(0) {
		return b.equalStrings(append(x[:2:2], n), append(y[:2:2], n))
	}
	loop, done := &join{leaves: b.leaves(types.Typ[types.Int])}, &join{leaves: b.leaves(types.Typ[types.Bool])}
	b.arrive(loop, value{b.int(0)})
	i := b.open(loop)[0]
	same, next := at(i), b.WithConst(ir.Add, i, 1)
	b.arriveIf(b.Binary(ir.And, same, b.Binary(ir.Ult, next, n)), loop, value{next})
	b.arrive(done, value{same})
	return b.merge(done)[0]
}

// equalStrings compares without a loop if one length is a small constant.
func (b *builder) equalStrings(x, y value) *ir.Value {
	// maxUnrolled is the most bytes that are compared without a loop. A higher value saves
	// the loop's cycles, and costs two reads and a comparator for each further word.
	const maxUnrolled = 4 * ir.MaxLanes
	if x.len().Op == ir.Const {
		x, y = y, x
	}
	n := y.len()
	if n.Op != ir.Const || n.Aux > maxUnrolled {
		return b.portable("Equal", x, y)[0]
	}
	same := b.Binary(ir.Eq, x.len(), n)
	for i := 0; i < int(n.Aux); i += ir.MaxLanes {
		lanes := min(int(n.Aux)-i, ir.MaxLanes)
		same = b.Binary(ir.And, same, b.Binary(ir.Eq, b.loadBytes(x, b.int(i), lanes), b.loadBytes(y, b.int(i), lanes)))
	}
	return same
}

// loadBytes returns lanes bytes, starting at s[i], as one little-endian word. Those past the end
// of s may have any value.
func (b *builder) loadBytes(s value, i *ir.Value, lanes int) *ir.Value {
	at := b.Binary(ir.Add, s.at(), i)
	return b.dispatch(s.to(), []shape.Leaf{{Width: 8 * lanes, Len: 1}}, func(r region) value {
		m := b.memory(r)
		if m.Wide() {
			return value{b.LoadLanes(m, at, lanes)}
		}
		word := b.Load(m, at)
		for k := 1; k < min(lanes, m.Len); k++ {
			word = b.Concat(b.Load(m, b.WithConst(ir.Add, at, uint64(k))), word)
		}
		return value{b.ZExt(word, 8*lanes)}
	})[0]
}
