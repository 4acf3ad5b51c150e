package frame_test

import (
	"math/rand/v2"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/irtest"
)

// generator makes a random frame top. Its accesses crowd into the first bytes, so that they often meet.
type generator struct {
	*rand.Rand
	ir.Builder
	f                         *ir.Func
	frame, table              *ir.Memory
	length, dst, digest, fuel *ir.Memory
	dice                      *ir.Value // a parameter, from whose bits run-time choices are made
	base                      int       // where the accesses crowd
	labels                    []*ir.Block
	sparing                   bool // make no write that needs the slot, so that a splice can come first
}

func randomHandler(seed uint64) *ir.Func {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 1))}
	g.f = &ir.Func{Name: "handler", Params: []int{ir.FrameBits, 64}, Limits: []uint64{irtest.FrameLen}, Results: []int{ir.FrameBits, 8}}
	g.Block = g.block()
	length := g.Block.Append(nil, ir.Param, ir.FrameBits)
	g.dice = g.Block.Append(nil, ir.Param, 64)
	g.dice.Aux = 1
	g.frame = g.f.AddMemory(&ir.Memory{Name: "frame", Class: ir.Frame, Width: 8, Len: irtest.FrameLen, Visible: g.IntN(8) == 0})
	g.table = g.f.AddMemory(&ir.Memory{Name: "table", Class: ir.Global, Width: 8, Len: 600, Visible: true})
	g.digest = g.f.AddMemory(&ir.Memory{Name: "digest", Class: ir.Global, Width: 64, Len: 1, Visible: true})
	g.length, g.dst, g.fuel = g.variable(g.ZExt(length, 64)), g.variable(g.Const(8, 1)), g.variable(g.int(4))
	g.base = pick(g, 0, 0, 12, 40, ir.MaxHeader-16)
	g.statements(g.IntN(5), 2)
	if g.IntN(3) > 0 {
		g.labels = nil
		splice := pick(g, g.splice, g.resize)
		g.either(splice, pick(g, splice, func() {}, g.store))
		g.sparing = g.IntN(8) > 0
		for range pick(g, 0, 0, 1, 2) {
			g.statements(g.IntN(2), 0)
			g.either(g.resize, pick(g, g.resize, func() {}))
		}
	}
	g.statements(g.IntN(6), 2)
	g.leave()
	return g.f
}

func pick[T any](g *generator, from ...T) T { return from[g.IntN(len(from))] }

func (g *generator) block() *ir.Block {
	return g.f.NewBlock(ir.Jump, &ir.Pos{Line: g.f.NumBlocks()})
}

func (g *generator) int(n int) *ir.Value               { return g.Const(64, uint64(n)) }
func (g *generator) add(x, y *ir.Value) *ir.Value      { return g.Binary(ir.Add, x, y) }
func (g *generator) plus(x *ir.Value, n int) *ir.Value { return g.add(x, g.int(n)) }
func (g *generator) less(x, y *ir.Value) *ir.Value     { return g.Binary(ir.Slt, x, y) }
func (g *generator) get(m *ir.Memory) *ir.Value        { return g.Load(m, g.int(0)) }
func (g *generator) set(m *ir.Memory, x *ir.Value)     { g.Store(m, g.int(0), x) }
func (g *generator) roll(bits int) *ir.Value           { return g.Extract(g.dice, g.IntN(65-bits), bits) }
func (g *generator) below(bits int) *ir.Value          { return g.ZExt(g.roll(bits), 64) }

func (g *generator) variable(x *ir.Value) *ir.Memory {
	m := g.f.AddMemory(&ir.Memory{Name: "x", Width: x.Width, Len: 1})
	g.set(m, x)
	return m
}

// note makes x matter to the outcome.
func (g *generator) note(x *ir.Value) {
	g.set(g.digest, g.add(g.WithConst(ir.Mul, g.get(g.digest), 33), g.ZExt(x, 64)))
}

// offset returns a constant, one of a few, or a run-time offset, all below 600.
func (g *generator) offset() *ir.Value {
	near := g.base + g.IntN(24)
	switch choice := g.IntN(10); {
	case choice < 5:
		return g.int(near)
	case choice < 7:
		return g.Select(g.roll(1), g.int(near), g.int(near+pick(g, 1, 4)))
	case choice < 8 || g.sparing:
		return g.plus(g.WithConst(ir.Mul, g.below(2), pick[uint64](g, 1, 4)), near)
	}
	return g.plus(g.below(pick(g, 5, 5, 8)), near)
}

// count returns a number of bytes below 300.
func (g *generator) count() *ir.Value {
	if g.IntN(3) == 0 {
		return g.int(pick(g, 0, 1, 5, 20, 41, 200))
	}
	return g.plus(g.below(pick(g, 2, 5, 6, 8)), pick(g, 0, 0, 1, 20))
}

func (g *generator) statements(n, depth int) {
	for range n {
		body := func() { g.statements(1+g.IntN(3), depth-1) }
		switch choice := g.IntN(24); {
		case choice < 5:
			g.store()
		case choice < 9:
			g.load()
		case choice < 10:
			g.Effect(ir.Point, nil)
		case choice < 13:
			g.sum()
		case choice < 16 && !g.sparing:
			pick(g, g.fill, g.fill, g.move, g.splice, g.clearTail)()
		case depth == 0:
		case choice < 20:
			g.either(body, pick(g, body, func() {}))
		case choice < 22:
			labels := g.labels
			g.labels = nil
			g.loop(g.int(0), g.below(pick(g, 1, 3, 7)), 1, func(*ir.Value) { body() })
			g.labels = labels
		default:
			g.escape()
		}
	}
}

func (g *generator) load() {
	sparing := g.sparing
	g.sparing = false
	g.note(g.LoadLanes(g.frame, g.offset(), pick(g, 1, 2, 4, 8)))
	g.sparing = sparing
}

func (g *generator) store() {
	lanes := pick(g, 1, 1, 2, 4, 8)
	data := pick(g, g.roll(8*lanes), g.Const(8*lanes, g.Uint64()), g.LoadLanes(g.frame, g.offset(), lanes))
	args := []*ir.Value{g.offset(), data}
	if g.IntN(4) == 0 {
		args = append(args, g.roll(lanes))
	}
	g.Effect(ir.Store, g.frame, args...)
}

func (g *generator) fill() {
	at, n, x := g.offset(), g.count(), pick(g, g.Const(8, 0), g.roll(8))
	if g.IntN(2) == 0 {
		g.Effect(ir.Fill, g.frame, at, x, n)
		return
	}
	g.loop(at, g.add(at, n), pick(g, 1, 1, -1, 2), func(i *ir.Value) { g.Store(g.frame, i, x) })
}

// clearTail shortens the frame, and clears about what it has lost.
func (g *generator) clearTail() {
	end := g.plus(g.offset(), 1)
	g.set(g.length, end)
	g.Effect(ir.Fill, g.frame, g.plus(end, pick(g, 0, 0, 1, -1)), g.Const(8, 0), g.count())
}

func (g *generator) move() {
	pair := pick(g, [2]*ir.Memory{g.frame, g.frame}, [2]*ir.Memory{g.frame, g.table}, [2]*ir.Memory{g.table, g.frame})
	g.Effect(ir.Move, pair[0], g.WithConst(ir.And, g.offset(), 255), g.WithConst(ir.And, g.offset(), 255), g.count()).Src = pair[1]
}

func (g *generator) splice() {
	distance := pick(g, g.int(4), g.int(1+g.IntN(20)), g.Select(g.roll(1), g.int(4), g.int(8)), g.WithConst(ir.Mul, g.below(2), 4))
	from := g.offset()
	to, n := g.add(from, distance), g.plus(g.count(), pick(g, 0, 100))
	if g.IntN(2) == 0 {
		from, to = to, from
	}
	if g.IntN(3) > 0 {
		g.Effect(ir.Move, g.frame, to, from, n).Src = g.frame
	} else {
		g.loop(g.int(0), n, pick(g, 1, -1), func(i *ir.Value) { g.Store(g.frame, g.add(to, i), g.Load(g.frame, g.add(from, i))) })
	}
	if g.IntN(4) == 0 {
		g.store()
		start := pick(g, to, g.plus(to, 3), g.int(g.base))
		g.when(g.less(start, g.add(to, n)), func() { g.sumOf(start, g.Binary(ir.Sub, g.add(to, n), start)) })
	}
}

// resize pushes or pops a header, and sometimes copies a little too much or too little.
func (g *generator) resize() {
	at, n, length := g.base+g.IntN(12), pick(g, 4, 4, 8, 1+g.IntN(20)), g.get(g.length)
	g.require(g.less(g.int(at+n+2), length))
	g.require(g.less(length, g.int(irtest.FrameLen-n-2)))
	to, from := at+n, at
	if g.IntN(2) == 0 {
		to, from = from, to
	}
	g.Effect(ir.Move, g.frame, g.int(to), g.int(from), g.plus(length, pick(g, 0, 0, 0, 0, 0, 0, -2, 2)-from)).Src = g.frame
	g.set(g.length, g.plus(length, to-from))
}

func (g *generator) require(cond *ir.Value) {
	passed, failed := g.block(), g.block()
	failed.Kind = ir.Fault
	g.Branch(cond, passed, failed)
	g.Block = passed
}

func (g *generator) sum() { g.sumOf(g.offset(), g.count()) }

// sumOf adds up words as programs do, sometimes with a slip that must be kept.
func (g *generator) sumOf(at, n *ir.Value) {
	width, step := pick(g, 16, 32, 32, 64), pick(g, 2, 2, 2, 4)
	total, carries := g.variable(g.ZExt(g.roll(pick(g, 16, 16, width)), width)), g.IntN(6) == 0
	add := func(high, low *ir.Value) {
		if g.IntN(20) == 0 {
			high, low = low, high
		}
		g.set(total, g.add(g.get(total), g.ZExt(g.Concat(high, low), width)))
		if carries && width > 16 {
			g.when(g.Binary(ir.Ult, g.Const(width, pick[uint64](g, 0xffff, 0xffff, 0xfffe)), g.get(total)), func() {
				g.set(total, g.WithConst(ir.Sub, g.get(total), 0xffff))
			})
		}
	}
	byteAt := func(i *ir.Value, k int) *ir.Value { return g.Load(g.frame, g.plus(g.add(at, i), k)) }
	end := g.loop(g.int(0), g.plus(n, pick(g, -1, -1, -1, 0)), step, func(i *ir.Value) {
		for k := 0; k < step; k += 2 {
			add(byteAt(i, k), byteAt(i, k+1))
		}
	})
	if g.IntN(4) > 0 {
		odd := pick(g, g.less(end, n), g.Extract(n, 0, 1), g.Binary(ir.Eq, g.plus(end, 1), n), g.Not(g.Extract(n, 0, 1)))
		g.when(odd, func() {
			add(byteAt(pick(g, end, end, g.plus(n, 0), g.Select(g.less(g.int(0), n), g.plus(n, -1), n)), 0), g.Const(8, 0))
		})
	}
	g.note(g.get(total))
}

// loop counts over the range from first to end, downwards if step is -1. It may
// test at the bottom, and may check its counter. It returns the counter's last value.
func (g *generator) loop(first, end *ir.Value, step int, body func(i *ir.Value)) *ir.Value {
	counter, limit := g.variable(first), g.plus(g.below(10), 100)
	more := func() *ir.Value { return g.less(g.get(counter), end) }
	if step < 0 {
		g.set(counter, g.plus(end, -1))
		more = func() *ir.Value { return g.Not(g.less(g.get(counter), first)) }
	}
	head, turn, after := g.block(), g.block(), g.block()
	g.Jump(head)
	g.Block = head
	g.Branch(more(), turn, after)
	g.Block = turn
	if g.IntN(5) == 0 {
		g.require(g.less(g.get(counter), limit))
	}
	body(g.get(counter))
	g.set(counter, g.plus(g.get(counter), step))
	if g.IntN(3) == 0 {
		g.Branch(more(), turn, after)
	} else {
		g.Jump(head)
	}
	g.Block = after
	return g.get(counter)
}

func (g *generator) when(cond *ir.Value, then func()) {
	yes, after := g.block(), g.block()
	g.Branch(cond, yes, after)
	g.Block = yes
	then()
	g.Jump(after)
	g.Block = after
}

func (g *generator) either(arms ...func()) {
	blocks, after := []*ir.Block{g.block(), g.block()}, g.block()
	g.Branch(g.roll(1), blocks[0], blocks[1])
	for i, arm := range arms {
		g.Block = blocks[i]
		arm()
		label := g.block()
		g.Jump(label)
		g.Block, g.labels = label, append(g.labels, label)
		g.Jump(after)
	}
	g.Block = after
}

// escape may drop the frame, return, or while there is fuel go back to a label.
func (g *generator) escape() {
	away, stay := g.block(), g.block()
	g.Branch(g.Binary(ir.And, g.roll(1), g.less(g.int(0), g.get(g.fuel))), away, stay)
	g.Block = away
	switch choice := g.IntN(4); {
	case choice < 2 && len(g.labels) > 0:
		g.set(g.fuel, g.plus(g.get(g.fuel), -1))
		g.Jump(pick(g, g.labels...))
	case choice < 3:
		g.set(g.dst, g.Const(8, 0))
		g.Jump(stay)
	default:
		g.leave()
	}
	g.Block = stay
}

func (g *generator) leave() {
	g.Block.Controls = []*ir.Value{g.ZExt(g.get(g.length), ir.FrameBits), g.get(g.dst)}
	g.Block.Kind = ir.Return
}
