package ir

// Builder appends values to Block. It folds pure ops as it goes, so what a
// method returns may be a constant, an older value, or an op of another kind.
type Builder struct {
	Block *Block
	Pos   *Pos
	// Place, if set, is given each new pure op instead of Block. The op has no
	// ID yet; Place returns an equal value, or one that it has made.
	Place func(Value) *Value
}

// Pure returns the result of any pure op.
func (b *Builder) Pure(op Op, width int, aux uint64, args ...*Value) *Value {
	v := Value{Op: op, Width: width, Aux: aux, Args: args, Pos: b.Pos}
	if folded := b.Fold(&v); folded != nil {
		return folded
	}
	if b.Place != nil {
		return b.Place(v)
	}
	made := b.Block.Append(b.Pos, op, width, args...)
	made.Aux = aux
	return made
}

// Const returns the low width bits of x.
func (b *Builder) Const(width int, x uint64) *Value { return b.Pure(Const, width, x&Mask(width)) }

// Bool returns 1 or 0, in one bit.
func (b *Builder) Bool(x bool) *Value { return b.Const(1, bit(x)) }

// Binary returns x op y, for any pure op of two arguments.
func (b *Builder) Binary(op Op, x, y *Value) *Value {
	width := x.Width
	switch op {
	case Eq, Ult, Slt:
		width = 1
	case Concat:
		width += y.Width
	}
	return b.Pure(op, width, 0, x, y)
}

// WithConst returns x op y, where the constant y has x's width.
func (b *Builder) WithConst(op Op, x *Value, y uint64) *Value {
	return b.Binary(op, x, b.Const(x.Width, y))
}

// Not returns x with every bit flipped.
func (b *Builder) Not(x *Value) *Value { return b.Pure(Not, x.Width, 0, x) }

// Neg returns 0 - x.
func (b *Builder) Neg(x *Value) *Value { return b.Binary(Sub, b.Const(x.Width, 0), x) }

// Select returns x if cond is 1, else y.
func (b *Builder) Select(cond, x, y *Value) *Value { return b.Pure(Select, x.Width, 0, cond, x, y) }

// Extract returns width bits of x, from bit low.
func (b *Builder) Extract(x *Value, low, width int) *Value {
	return b.Pure(Extract, width, uint64(low), x)
}

// Concat returns the bits of high above those of low.
func (b *Builder) Concat(high, low *Value) *Value { return b.Binary(Concat, high, low) }

// ZExt returns x extended with zeros, or cut down, to any width.
func (b *Builder) ZExt(x *Value, width int) *Value { return b.resize(ZExt, x, width) }

// SExt returns x extended with its sign, or cut down, to any width.
func (b *Builder) SExt(x *Value, width int) *Value { return b.resize(SExt, x, width) }

func (b *Builder) resize(op Op, x *Value, width int) *Value {
	if width <= x.Width {
		return b.Extract(x, 0, width)
	}
	return b.Pure(op, width, 0, x)
}

// Load returns m[index].
func (b *Builder) Load(m *Memory, index *Value) *Value { return b.LoadLanes(m, index, 1) }

// LoadLanes returns that many neighbours, from m[index].
func (b *Builder) LoadLanes(m *Memory, index *Value, lanes int) *Value {
	v := b.Block.Append(b.Pos, Load, m.Width*lanes, index)
	v.Mem = m
	return v
}

// Store sets m[index] to x.
func (b *Builder) Store(m *Memory, index, x *Value) *Value { return b.Effect(Store, m, index, x) }

// Effect appends an op that has no result.
func (b *Builder) Effect(op Op, m *Memory, args ...*Value) *Value {
	v := b.Block.Append(b.Pos, op, 0, args...)
	v.Mem = m
	return v
}

// Jump ends the block with a jump.
func (b *Builder) Jump(to *Block) {
	b.Block.Kind = Jump
	b.Block.AddEdge(to)
}

// Branch ends the block with a choice between two different blocks.
func (b *Builder) Branch(cond *Value, yes, no *Block) {
	b.Block.Kind, b.Block.Controls, b.Block.Pos = If, []*Value{cond}, b.Pos
	b.Block.AddEdge(yes)
	b.Block.AddEdge(no)
}

// IsConst reports whether v is the constant x, cut down to v's width.
func (v *Value) IsConst(x uint64) bool { return v.Op == Const && v.Aux == x&Mask(v.Width) }
