package lower

import (
	"go/constant"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// value is a Go value as a list of IR values, called slots, for each of its leaves in
// order. A short leaf has a slot for each element. A long one is kept in a memory that
// nothing will change, and has two slots: that memory's region, which is a constant,
// and the index at which it starts. A nil region stands for a leaf of zeros.
type value []*ir.Value

// maxShort is the length of the longest short leaf. The elements of a short leaf are separate
// values, so constants fold through them and a copy needs no loop. A higher value costs more
// registers, and a wider multiplexer for each index that is not constant.
const maxShort = 16

func long(leaf shape.Leaf) bool { return leaf.Len > maxShort }

func slots(leaves ...shape.Leaf) (n int) {
	for _, leaf := range leaves {
		if long(leaf) {
			n += 2
		} else {
			n += leaf.Len
		}
	}
	return n
}

// split returns the slots of each leaf.
func (v value) split(leaves []shape.Leaf) []value {
	parts := make([]value, len(leaves))
	for i, leaf := range leaves {
		n := slots(leaf)
		parts[i], v = v[:n:n], v[n:]
	}
	return parts
}

// field returns a field of a struct or tuple.
func (v value) field(s *shape.Shape, i int) value {
	from, to := slots(s.Leaves[:s.Offsets[i]]...), slots(s.Leaves[:s.Offsets[i+1]]...)
	return v[from:to:to]
}

// The slots of a pointer, string or slice.
func (v value) to() *ir.Value  { return v[0] }
func (v value) at() *ir.Value  { return v[1] }
func (v value) len() *ir.Value { return v[2] }
func (v value) cap() *ir.Value { return v[3] }

func (b *builder) leaves(t types.Type) []shape.Leaf { return b.shapes.Of(t).Leaves }

func (b *builder) int(n int) *ir.Value { return b.Const(shape.IntBits, uint64(n)) }

func (b *builder) regionConst(r region) *ir.Value { return b.Const(shape.RegionBits, uint64(r)) }

func (b *builder) pointerTo(o *object) value { return value{b.regionConst(o.region()), b.int(0)} }

func (b *builder) zero(leaves []shape.Leaf) (v value) {
	for _, leaf := range leaves {
		if long(leaf) {
			v = append(v, b.regionConst(0), b.int(0))
			continue
		}
		for range leaf.Len {
			v = append(v, b.Const(leaf.Width, 0))
		}
	}
	return v
}

// get returns the value of an operand in the current call.
func (b *builder) get(operand ssa.Value) value {
	switch v := operand.(type) {
	case *ssa.Const:
		return b.constant(v)
	case *ssa.Global:
		return b.pointerTo(b.global(v))
	case *ssa.Function:
		return value{b.regionConst(b.function(v).region())}
	case *ssa.Builtin:
		return nil
	}
	if o := b.frame.stack.savedIn(operand); o != nil {
		return b.load(b.stackSlot(o), b.shapes.Of(operand.Type()))
	}
	return b.frame.values[operand]
}

// define gives a parameter or an instruction of the current call its value.
func (b *builder) define(name ssa.Value, v value) {
	if o := b.frame.stack.savedIn(name); o != nil {
		b.store(b.stackSlot(o), b.shapes.Of(name.Type()), v)
	}
	b.frame.values[name] = v
}

// getInt returns an operand of any integer type as an int.
func (b *builder) getInt(operand ssa.Value) *ir.Value {
	return b.resize(b.get(operand)[0], operand.Type(), shape.IntBits)
}

// resize converts x, of integer type t, to another width.
func (b *builder) resize(x *ir.Value, t types.Type, width int) *ir.Value {
	if shape.Signed(t) {
		return b.SExt(x, width)
	}
	return b.ZExt(x, width)
}

func (b *builder) constant(c *ssa.Const) value {
	t := c.Type()
	switch {
	case c.Value == nil:
	case shape.Is(t, types.IsBoolean):
		return value{b.Bool(constant.BoolVal(c.Value))}
	case shape.Is(t, types.IsString):
		text := constant.StringVal(c.Value)
		return value{b.regionConst(b.literal(text)), b.int(0), b.int(len(text))}
	case shape.Signed(t):
		return value{b.Const(shape.Width(t), uint64(c.Int64()))}
	case shape.Is(t, types.IsInteger):
		return value{b.Const(shape.Width(t), c.Uint64())}
	}
	return b.zero(b.leaves(t))
}

// element returns array[i], where i is in range.
func (b *builder) element(array value, t *types.Array, i *ir.Value) (v value) {
	if t.Len() == 0 {
		return b.zero(b.leaves(t.Elem()))
	}
	outer := b.leaves(t)
	parts := array.split(outer)
	for k, leaf := range b.leaves(t.Elem()) {
		part := parts[k]
		switch {
		case !long(outer[k]):
			for j := range leaf.Len {
				v = append(v, b.pick(leaf, part[j:], i))
			}
		case part.to().IsConst(0):
			v = append(v, b.zero([]shape.Leaf{leaf})...)
		case long(leaf):
			v = append(v, part.to(), b.advance(part.at(), i, leaf.Len))
		default:
			v = append(v, b.loadLeaf(leaf, region(part.to().Aux), b.advance(part.at(), i, leaf.Len))...)
		}
	}
	return v
}

// pick returns from[i*leaf.Len], by a tree of selects on the bits of i.
func (b *builder) pick(leaf shape.Leaf, from value, i *ir.Value) *ir.Value {
	var choices value
	for k := 0; k < len(from); k += leaf.Len {
		choices = append(choices, from[k])
	}
	for bit := 0; len(choices) > 1; bit++ {
		odd := b.Extract(i, bit, 1)
		for k := 0; k < len(choices); k += 2 {
			choices[k/2] = b.choose(leaf, odd, choices[min(k+1, len(choices)-1)], choices[k])
		}
		choices = choices[:(len(choices)+1)/2]
	}
	return choices[0]
}

// choose is a Select that keeps track of targets.
func (b *builder) choose(leaf shape.Leaf, cond, x, y *ir.Value) *ir.Value {
	switch {
	case cond.IsConst(1) || x == y:
		return x
	case cond.IsConst(0):
		return y
	}
	v := b.Block.Append(b.Pos, ir.Select, x.Width, cond, x, y)
	if refers(leaf) {
		b.addSubset(b.targetsOf(x), b.targetsOf(v), 0)
		b.addSubset(b.targetsOf(y), b.targetsOf(v), 0)
	}
	return v
}

// advance returns at + i*stride.
func (b *builder) advance(at, i *ir.Value, stride int) *ir.Value {
	if stride != 1 {
		i = b.Binary(ir.Mul, i, b.int(stride))
	}
	return b.Binary(ir.Add, at, i)
}

func (b *builder) scale(at *ir.Value, stride int) *ir.Value { return b.advance(b.int(0), at, stride) }
