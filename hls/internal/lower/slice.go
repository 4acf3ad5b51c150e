package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// asSlice returns a slice, string or pointer to an array as a slice, with the type of its elements.
func (b *builder) asSlice(operand ssa.Value) (value, types.Type) {
	t := operand.Type()
	if p, ok := t.Underlying().(*types.Pointer); ok {
		n := b.int(arrayLen(p.Elem()))
		return append(b.pointer(operand)[:2:2], n, n), shape.Elem(p.Elem())
	}
	s := b.get(operand)
	if shape.Is(t, types.IsString) {
		s = append(s[:3:3], s.len())
	}
	return s, shape.Elem(t)
}

// elementAddr returns &s[i], without a check.
func (b *builder) elementAddr(s value, elem types.Type, i *ir.Value) value {
	return value{s.to(), b.advance(s.at(), i, b.shapes.Of(elem).Count)}
}

// checkIndex returns an index that it has checked to be below n.
func (b *builder) checkIndex(index ssa.Value, n *ir.Value) *ir.Value {
	i := b.getInt(index)
	b.checkBound(layout.Index, index, i, n)
	return i
}

func (b *builder) indexAddr(v *ssa.IndexAddr) value {
	s, elem := b.asSlice(v.X)
	return b.elementAddr(s, elem, b.checkIndex(v.Index, s.len()))
}

func (b *builder) index(v *ssa.Index) value {
	if b.frame.order.misordered[v] {
		b.refuse(noBranchInIndex)
	}
	x := b.get(v.X)
	if array, ok := v.X.Type().Underlying().(*types.Array); ok {
		return b.element(x, array, b.checkIndex(v.Index, b.int(int(array.Len()))))
	}
	return value{b.loadBytes(x, b.checkIndex(v.Index, x.len()), 1)}
}

func (b *builder) slice(v *ssa.Slice) value {
	s, elem := b.asSlice(v.X)
	low, high, limit := b.int(0), s.len(), s.cap()
	highBound, lowBound, maxBound := layout.HighLength, layout.Low, layout.MaxLength
	if _, slice := v.X.Type().Underlying().(*types.Slice); slice {
		highBound, maxBound = layout.HighCapacity, layout.MaxCapacity
	}
	unknownCap := b.unknownCaps[limit] && v.Max == nil
	if unknownCap {
		if limit = s.len(); v.High != nil {
			b.when(b.Binary(ir.Ult, limit, b.getInt(v.High)), func() { b.refuse(noAppend) })
		}
	}
	if v.Max != nil {
		limit, highBound, lowBound = b.getInt(v.Max), layout.HighMax, layout.LowMax
		b.checkBound(maxBound, v.Max, limit, s.cap())
	}
	if v.High != nil {
		high = b.getInt(v.High)
		b.checkBound(highBound, v.High, high, limit)
	}
	if v.Low != nil {
		low = b.getInt(v.Low)
		b.checkBound(lowBound, v.Low, low, high)
	}
	result := append(b.elementAddr(s, elem, low), b.bounded(b.Binary(ir.Sub, high, low), s.to()))
	if shape.Is(v.Type(), types.IsString) {
		return result
	}
	if unknownCap {
		return append(result, s.cap())
	}
	return append(result, b.bounded(b.Binary(ir.Sub, limit, low), s.to()))
}

func (b *builder) makeSlice(v *ssa.MakeSlice) value {
	length, capacity := b.getInt(v.Len), b.getInt(v.Cap)
	if capacity.Op != ir.Const || capacity.Aux > maxMemoryBits {
		return b.refused(noMake, v.Type())
	}
	b.require(b.atMost(length, capacity), layout.BadMake)
	return b.newArray(shape.Elem(v.Type()), length, int(capacity.Aux))
}

// eachLeaf calls do for each leaf of elem that has elements. The function start gives the index,
// in that leaf's memory, of a slice's first element.
func (b *builder) eachLeaf(elem types.Type, do func(i region, leaf shape.Leaf, start func(value) *ir.Value)) {
	form := b.shapes.Of(elem)
	for i, leaf := range form.Leaves {
		if leaf.Len > 0 {
			do(region(i), leaf, func(s value) *ir.Value { return b.leafIndex(s.at(), leaf, form.Count) })
		}
	}
}

func (b *builder) copyElements(to, from value, n *ir.Value, elem types.Type) {
	b.dispatch(to.to(), nil, func(dst region) value {
		return b.dispatch(from.to(), nil, func(src region) value {
			b.eachLeaf(elem, func(i region, leaf shape.Leaf, start func(value) *ir.Value) {
				b.move(leaf, b.memory(dst+i), start(to), b.memory(src+i), start(from), b.scale(n, leaf.Len))
			})
			return nil
		})
	})
}

func (b *builder) clearElements(s value, elem types.Type) {
	b.dispatch(s.to(), nil, func(r region) value {
		b.eachLeaf(elem, func(i region, leaf shape.Leaf, start func(value) *ir.Value) {
			b.Effect(ir.Fill, b.memory(r+i), start(s), b.Const(leaf.Width, 0), b.scale(s.len(), leaf.Len))
		})
		return nil
	})
}

// appendElements builds an append that stays within the capacity of s. The design is refused
// unless the optimiser proves that the elements always fit.
func (b *builder) appendElements(s, more value, elem types.Type) value {
	if n := more.len(); s.cap().IsConst(0) && n.Op == ir.Const && n.Aux > 0 {
		return b.appendToNothing(more, elem)
	}
	if nameOf(b.frame.fn) != "slices.Delete" { // its append always fits, since it has just shortened s
		b.when(b.outgrows(s, more.len()), func() { b.refuse(noAppend) })
	}
	b.copyElements(b.elementAddr(s, elem, s.len()), more, more.len(), elem)
	return value{s.to(), s.at(), b.bounded(b.Binary(ir.Add, s.len(), more.len()), s.to()), s.cap()}
}

// appendToNothing appends a constant number of elements to a slice with no capacity, as in
// h.Sum(nil), by copying them to a new array. Go does not specify the capacity of the result, so
// any use of that capacity is refused.
func (b *builder) appendToNothing(more value, elem types.Type) value {
	s := b.newArray(elem, more.len(), int(more.len().Aux))
	b.copyElements(s, more, more.len(), elem)
	capacity := b.Load(b.newMarker(noAppend), b.int(0))
	b.unknownCaps[capacity] = true
	return append(s[:3:3], capacity)
}

// outgrows is 1 if n more elements do not fit in s. It is the conjunction of several
// equivalent tests, so that the optimiser finds it false whichever of them the program made.
func (b *builder) outgrows(s value, n *ir.Value) *ir.Value {
	full := b.Binary(ir.And, b.Binary(ir.Ult, s.cap(), b.Binary(ir.Add, s.len(), n)), b.Binary(ir.Ult, b.Binary(ir.Sub, s.cap(), s.len()), n))
	if n.IsConst(1) {
		return b.Binary(ir.And, full, b.Binary(ir.And, b.Binary(ir.Eq, s.len(), s.cap()), b.atMost(s.cap(), s.len())))
	}
	return full
}

// overlaps reports whether two slices share an element, which libraries find by comparing addresses.
func (b *builder) overlaps(fn *ssa.Function, args []value) value {
	x, y, elem := args[0], args[1], shape.Elem(fn.Signature.Params().At(0).Type())
	before := func(s, t value) *ir.Value {
		return b.Binary(ir.And, b.nonZero(s.len()), b.Binary(ir.Ult, s.at(), b.elementAddr(t, elem, t.len()).at()))
	}
	return value{b.Binary(ir.And, b.Binary(ir.Eq, x.to(), y.to()), b.Binary(ir.And, before(x, y), before(y, x)))}
}

// startRange returns a pointer to the position of a range over a string.
func (b *builder) startRange(v *ssa.Range) value {
	if !shape.Is(v.X.Type(), types.IsString) {
		b.refuse(noMaps)
		return nil
	}
	form := b.shapes.Of(types.Typ[types.Int])
	p := b.pointerTo(b.newObject("range", ir.Local, form))
	b.store(p, form, value{b.int(0)})
	return p
}

func (b *builder) nextInRange(v *ssa.Next) value {
	if !v.IsString {
		return b.unknown(b.leaves(v.Type()))
	}
	form, p, s := b.shapes.Of(types.Typ[types.Int]), b.get(v.Iter), b.get(v.Iter.(*ssa.Range).X)
	i := b.bounded(b.load(p, form)[0], s.to())
	more := b.Binary(ir.Ult, i, s.len())
	done := &join{leaves: b.leaves(types.Typ[types.Rune])}
	yes, no := b.fork(more)
	b.Block = yes
	step := b.portable("NextRune", s, value{i})
	b.store(p, form, step[1:])
	b.arrive(done, step[:1])
	b.Block = no
	b.arrive(done, b.zero(done.leaves))

	// go/ssa gives no type to a part that the loop does not use.
	var result value
	for k, part := range []*ir.Value{more, i, b.merge(done)[0]} {
		if shape.Width(v.Type().(*types.Tuple).At(k).Type()) > 0 {
			result = append(result, part)
		}
	}
	return result
}
