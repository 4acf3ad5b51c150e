package irtest

import (
	"math/bits"
	"math/rand/v2"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Checked is like Random, but in the style of lowered Go, which is what the
// optimiser reasons about: counters of 64 bits, indexes behind checks, copies,
// local arrays, and flags that one join sets and the next branch tests.
// Its parameters should mostly be small. It may loop for ever.
func Checked(seed uint64) *ir.Func {
	g := newChecked(seed)
	g.block(2+g.IntN(8), 3)
	g.leave()
	return g.f
}

// Long returns a design like those of Checked, of many parts that can all be reached.
func Long(parts int) *ir.Func {
	g := newChecked(1)
	for range parts {
		part, after := g.newBlock(), g.newBlock()
		for _, m := range g.vars[:3] {
			g.set(m, g.ZExt(g.Load(g.arrays[0], g.ZExt(g.local(), 10)), 64))
		}
		g.Branch(g.ZExt(g.get(g.vars[0]), 1), part, after)
		g.Block, g.labels = part, nil
		g.block(2, 2)
		g.Jump(after)
		g.Block = after
	}
	g.leave()
	return g.f
}

func newChecked(seed uint64) checked {
	g := checked{newGenerator("checked", seed, 2)}
	for range 3 {
		g.variable(g.ZExt(g.param(pick(g, 4, 8, 32, 64, 64)), 64))
	}
	for range 3 {
		g.variable(g.small())
	}
	g.fuel = g.f.AddMemory(&ir.Memory{Name: "fuel", Width: 8, Len: 1})
	g.set(g.fuel, g.Const(8, 5))
	g.arrays = append(g.arrays, g.f.AddMemory(&ir.Memory{Name: "frame", Class: ir.Frame, Width: 8, Len: FrameLen}))
	for i := range 1 + g.IntN(4) {
		g.array(i)
		if m := g.arrays[i+1]; g.IntN(3) == 0 {
			m.Class, m.Init, m.Visible, m.Settable = ir.Local, nil, false, false
			g.initialize(m)
		}
	}
	g.f.Results = []int{g.width(), 64}
	return g
}

type checked struct{ *generator }

// initialize fills a Local, and often goes on to overwrite all or most of it.
func (g checked) initialize(m *ir.Memory) {
	g.Effect(ir.Fill, m, g.Const(64, 0), g.Const(m.Width, 1), g.Const(64, uint64(m.Len)))
	if m.Len < 3 || g.IntN(2) == 0 {
		return
	}
	counter := g.f.AddMemory(&ir.Memory{Name: "i", Width: 64, Len: 1})
	g.set(counter, g.Const(64, g.Uint64N(4)/3))
	body, after := g.newBlock(), g.newBlock()
	g.Jump(body)
	g.Block = body
	i := g.get(counter)
	g.Store(m, i, g.ZExt(pick(g, i, g.local(), g.ZExt(g.Load(m, g.WithConst(ir.Shr, i, 1)), 64)), m.Width))
	g.set(counter, g.WithConst(ir.Add, i, 1))
	g.Branch(g.WithConst(ir.Slt, g.get(counter), uint64(m.Len-g.IntN(4)/3)), body, after)
	g.Block = after
}

func (g checked) small() *ir.Value {
	return g.Const(64, pick[uint64](g, 0, 0, 1, 1, 2, 3, 4, 7, 8, 16, 78, 100, ^uint64(0), -uint64(g.IntN(9))))
}

func (g checked) local() *ir.Value { return g.get(pick(g, g.vars...)) }

// number returns an int that is usually small, and linear in the variables.
func (g checked) number(depth int) *ir.Value {
	if depth == 0 {
		if g.IntN(3) == 0 {
			return g.small()
		}
		return g.local()
	}
	x := g.number(g.IntN(depth))
	switch g.IntN(14) {
	case 0, 1, 2:
		return g.Binary(ir.Add, x, g.small())
	case 3, 4, 5:
		return g.Binary(pick(g, ir.Add, ir.Add, ir.Sub), x, g.number(depth-1))
	case 6:
		return g.Binary(pick(g, ir.Mul, ir.Div, ir.Rem, ir.Shl, ir.Shr, ir.Sar, ir.And, ir.Or), x, g.small())
	case 7:
		return g.ZExt(g.ZExt(x, pick(g, 2, 4, 8, 11, 32)), 64)
	case 8:
		y := g.number(depth - 1)
		return g.Select(g.Binary(pick(g, ir.Slt, ir.Ult), x, y), pick(g, x, y), pick(g, x, y))
	case 9:
		m := pick(g, g.arrays...)
		return g.ZExt(g.Load(m, g.checkedIndex(m, g.Const(64, 1))), 64)
	case 10:
		w := pick(g, 4, 8, 32)
		return g.SExt(g.Binary(pick(g, ir.Add, ir.Sub, ir.Mul), g.ZExt(x, w), g.ZExt(g.number(0), w)), 64)
	case 11:
		return g.expr(64, 2)
	}
	return x
}

func (g checked) test() *ir.Value {
	w := pick(g, 64, 64, 64, 64, 32, 8)
	cond := g.Binary(pick(g, ir.Slt, ir.Slt, ir.Ult, ir.Eq), g.ZExt(g.number(1), w), g.ZExt(g.number(1), w))
	if g.IntN(3) == 0 {
		return g.Not(cond)
	}
	return cond
}

// require faults unless cond holds.
func (g checked) require(cond *ir.Value) {
	if g.IntN(2) == 0 {
		g.nextLine()
	}
	stay := g.newBlock()
	g.Branch(cond, stay, g.f.NewBlock(ir.Fault, g.Pos))
	g.Block = stay
}

// checkedIndex returns an index, after a check that the n elements from there lie in m.
// The count n must be at most m.Len.
func (g checked) checkedIndex(m *ir.Memory, n *ir.Value) *ir.Value {
	index := g.number(1)
	switch g.IntN(4) {
	case 0:
		index = g.Const(64, uint64(pick(g, 0, 1, 75)%m.Len))
	case 1, 2:
		index = g.WithConst(ir.And, index, ir.Mask(bits.Len(uint(m.Len/4))))
	}
	g.require(g.Not(g.Binary(ir.Ult, g.Binary(ir.Sub, g.Const(64, uint64(m.Len)), n), index)))
	return index
}

func (g checked) block(n, depth int) {
	for range n {
		switch choice := g.IntN(20); {
		case choice < 4:
			g.set(pick(g, g.vars...), g.number(2))
		case choice < 6:
			m := pick(g, g.vars...)
			g.set(m, g.Binary(pick(g, ir.Add, ir.Add, ir.Sub, ir.Or), g.get(m), g.number(1)))
		case choice < 9:
			g.neighbours()
		case choice < 10:
			g.bulk()
		case choice < 11:
			g.Effect(ir.Point, nil).Aux = uint64(g.IntN(Sites))
		case depth == 0:
		case choice < 14:
			g.choose(depth - 1)
		case choice < 17:
			g.count(depth - 1)
		case choice < 19:
			g.search()
		default:
			g.escape()
		}
	}
}

// neighbours reads and writes elements near one another, each behind its own check.
func (g checked) neighbours() {
	m := pick(g, g.arrays...)
	base, sum := g.checkedIndex(m, g.Const(64, 1)), pick(g, g.vars...)
	writes := g.IntN(5)
	for range 1 + g.IntN(6) {
		index := g.WithConst(ir.Add, base, uint64(g.IntN(min(m.Len, 10))-g.IntN(8)/7))
		g.require(g.WithConst(ir.Ult, index, uint64(m.Len)))
		if g.IntN(4) < writes {
			g.Store(m, index, g.ZExt(g.number(1), m.Width))
		} else {
			g.set(sum, g.Binary(ir.Or, g.WithConst(ir.Shl, g.get(sum), 8), g.ZExt(g.Load(m, index), 64)))
		}
	}
}

func (g checked) bulk() {
	to, from := pick(g, g.arrays...), pick(g, g.arrays...)
	room := uint64(min(to.Len, from.Len))
	n := g.WithConst(ir.And, g.number(1), pick[uint64](g, 3, 7, 15, 127))
	if g.IntN(2) == 0 {
		n = g.Const(64, min(room, pick[uint64](g, 2, 6, 8, 20, 64)))
	}
	g.require(g.WithConst(ir.Ult, n, room+1))
	if to.Width != from.Width || g.IntN(4) == 0 {
		g.Effect(ir.Fill, to, g.checkedIndex(to, n), g.ZExt(g.number(0), to.Width), n)
		return
	}
	g.Effect(ir.Move, to, g.checkedIndex(to, n), g.checkedIndex(from, n), n).Src = from
}

// choose is an if statement. Often its arms set a flag, on which another follows.
func (g checked) choose(depth int) {
	flag, cond := pick(g, g.vars...), g.test()
	for {
		again := g.IntN(3) == 0
		yes, no, after := g.newBlock(), g.newBlock(), g.newBlock()
		g.Branch(cond, yes, no)
		for _, arm := range []*ir.Block{yes, no} {
			g.Block = arm
			if g.block(g.IntN(3), depth); again && g.IntN(3) > 0 {
				g.set(flag, g.Const(64, g.Uint64N(2)))
			}
			if g.IntN(4) == 0 {
				g.label()
			}
			g.Jump(after)
		}
		if g.Block = after; !again {
			return
		}
		cond = g.WithConst(ir.Eq, g.get(flag), 0)
	}
}

// count is a loop that counts up or down, with its test at the top or at the bottom.
func (g checked) count(depth int) {
	counter := g.f.AddMemory(&ir.Memory{Name: "i", Width: pick(g, 64, 64, 64, 8), Len: 1})
	near := func() *ir.Value {
		return g.ZExt(g.WithConst(ir.And, g.number(1), pick[uint64](g, 3, 15, 15, 63, ^uint64(0))), counter.Width)
	}
	g.set(counter, near())
	limit, step, order := near(), pick[uint64](g, 1, 1, 1, 2, 8), pick(g, ir.Slt, ir.Slt, ir.Ult)
	down, atBottom := g.IntN(4) == 0, g.IntN(2) == 0
	head, body, after := g.newBlock(), g.newBlock(), g.newBlock()
	test := func() {
		x, y := g.get(counter), limit
		if down {
			x, y = y, x
		}
		g.Branch(g.Binary(order, x, y), body, after)
	}
	g.Jump(head)
	g.Block = head
	test()
	labels := g.labels
	g.Block, g.labels = body, nil // A goto into the body would skip the definition of limit.
	g.set(pick(g, g.vars...), g.ZExt(g.get(counter), 64))
	if g.block(1+g.IntN(3), depth); down {
		step = -step
	}
	g.set(counter, g.WithConst(ir.Add, g.get(counter), step))
	if atBottom {
		test()
	} else {
		g.Jump(head)
	}
	g.Block, g.labels = after, labels
}

// search compares two stretches of memory until they differ, and may copy one to the other.
func (g checked) search() {
	x, y := g.arrays[0], pick(g, g.arrays[0], pick(g, g.arrays...))
	n := g.WithConst(ir.And, g.number(1), ir.Mask(bits.Len(uint(y.Len/4))))
	xAt, yAt := g.checkedIndex(x, n), g.checkedIndex(y, n)
	counter, result := g.f.AddMemory(&ir.Memory{Name: "i", Width: 64, Len: 1}), pick(g, g.vars...)
	g.set(counter, g.Const(64, 0))
	head, body, next, found, after := g.newBlock(), g.newBlock(), g.newBlock(), g.newBlock(), g.newBlock()
	g.Jump(head)
	g.Block = head
	i := g.get(counter)
	g.Branch(g.Binary(ir.Slt, i, n), body, after)
	g.Block = body
	a, b := g.Load(x, g.Binary(ir.Add, xAt, i)), g.ZExt(g.Load(y, g.Binary(ir.Add, yAt, i)), 8)
	g.Branch(g.WithConst(ir.Ult, g.Binary(ir.Xor, a, b), pick[uint64](g, 1, 128, 240)), next, found)
	g.Block = next
	switch g.IntN(4) {
	case 0:
		g.Store(y, g.Binary(ir.Add, yAt, i), g.ZExt(g.Not(a), y.Width))
	case 1:
		g.require(g.Binary(pick(g, ir.Slt, ir.Ult), g.Binary(ir.Sub, g.number(0), i), g.number(0)))
	}
	g.set(counter, g.WithConst(ir.Add, i, 1))
	g.Jump(head)
	g.Block = found
	g.set(result, pick(g, i, g.ZExt(a, 64), g.small()))
	g.Jump(after)
	g.Block = after
}

// Arguments returns random arguments for f: mostly small, and otherwise near a limit.
func Arguments(f *ir.Func, random *rand.Rand) []uint64 {
	args := make([]uint64, len(f.Params))
	for i, width := range f.Params {
		near := random.Uint64N(5) - 2
		args[i] = pick(random, near, near+2, random.Uint64N(20), random.Uint64N(100), near+1<<(width-1), random.Uint64()) & ir.Mask(width)
	}
	return args
}
