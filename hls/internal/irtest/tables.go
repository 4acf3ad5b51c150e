package irtest

import (
	"github.com/phd-hls/phd/hls/internal/ir"
)

// Tables is like Random, but searches and updates tables of records in the ways
// that the optimiser banks: by bucket, by row, by probing and by scanning.
// Its parameters should mostly be small, so that inputs collide.
func Tables(seed uint64) *ir.Func {
	g := tables{generator: newGenerator("tables", seed, 4)}
	for range 3 {
		g.variable(g.ZExt(g.param(16), 64))
	}
	g.f.Results = []int{8, 64}
	for range 1 + g.IntN(2) {
		g.newTable()
		for range 1 + g.IntN(3) {
			g.nextLine()
			pick(g, g.find, g.find, g.best, func() { g.update(g.probeSequence()(g.below(g.ways))) })()
		}
	}
	g.leave()
	return g.f
}

// tables works on one table at a time, an array [parts][rows][ways][fields].
type tables struct {
	*generator
	mem                       *ir.Memory
	parts, rows, ways, fields int
}

func (g *tables) newTable() {
	g.parts, g.rows, g.ways, g.fields = pick(g, 1, 1, 2, 3), pick(g, 1, 4, 5, 16), pick(g, 2, 3, 4, 4, 8), pick(g, 1, 1, 2, 3, 6)
	m := g.f.AddMemory(&ir.Memory{Name: "table", Class: ir.Global, Pos: g.Pos, Width: pick(g, 3, 8, 16), Len: g.parts * g.rows * g.ways * g.fields})
	m.Visible = g.IntN(4) > 0
	m.Settable = m.Visible && g.IntN(3) == 0
	for range m.Len {
		m.Init = append(m.Init, g.Uint64()&ir.Mask(m.Width))
	}
	g.mem, g.arrays = m, append(g.arrays, m)
}

func (g *tables) number(n int) *ir.Value { return g.Const(64, uint64(n)) }

// below returns a number less than n that depends on the input.
func (g *tables) below(n int) *ir.Value {
	x := g.WithConst(ir.Add, g.ZExt(g.get(pick(g, g.vars...)), 8), g.Uint64N(256))
	return g.ZExt(g.WithConst(ir.Rem, x, uint64(n)), 64)
}

// probeSequence chooses g.ways records to search, and returns a function that gives the number of the i-th.
func (g *tables) probeSequence() func(i *ir.Value) *ir.Value {
	size := g.rows * g.ways
	scaled := func(x *ir.Value, n int) *ir.Value { return g.WithConst(ir.Mul, x, uint64(n)) }
	part, bucket, slot := scaled(pick(g, g.number(g.IntN(g.parts)), g.below(g.parts)), size), scaled(g.below(g.rows), g.ways), g.below(size)
	unwrapped := g.below(size - g.ways + 1)
	within := pick(g,
		func(i *ir.Value) *ir.Value { return g.Binary(ir.Add, bucket, i) },
		func(i *ir.Value) *ir.Value { return g.Binary(ir.Add, unwrapped, i) },
		func(i *ir.Value) *ir.Value { return g.WithConst(ir.Rem, g.Binary(ir.Add, slot, i), uint64(size)) },
	)
	if g.IntN(4) == 0 {
		return func(i *ir.Value) *ir.Value { // one record of each part, and round again
			return g.Binary(ir.Add, scaled(g.WithConst(ir.Rem, i, uint64(g.parts)), size), slot)
		}
	}
	return func(i *ir.Value) *ir.Value { return g.Binary(ir.Add, part, within(i)) }
}

func (g *tables) field(record *ir.Value, n int) *ir.Value {
	return g.WithConst(ir.Add, g.WithConst(ir.Mul, record, uint64(g.fields)), uint64(n))
}

// matches returns a test of a record that holds about half the time.
func (g *tables) matches(record *ir.Value) *ir.Value {
	x := g.Load(g.mem, g.field(record, g.IntN(g.fields)))
	return g.Binary(ir.Xor, g.Extract(x, g.IntN(3), 1), g.Extract(g.get(pick(g, g.vars...)), g.IntN(3), 1))
}

func (g *tables) when(cond *ir.Value, then func()) {
	yes, after := g.newBlock(), g.newBlock()
	g.Branch(cond, yes, after)
	g.Block = yes
	then()
	g.Jump(after)
	g.Block = after
}

// each loops over the ways. The body may jump to the block after the loop.
func (g *tables) each(body func(i *ir.Value, after *ir.Block)) {
	counter := g.f.AddMemory(&ir.Memory{Name: "i", Width: 64, Len: 1})
	g.set(counter, g.number(0))
	head, first, after := g.newBlock(), g.newBlock(), g.newBlock()
	g.Jump(head)
	g.Block = head
	i := g.get(counter)
	g.Branch(g.Binary(ir.Slt, i, g.number(g.ways)), first, after)
	g.Block = first
	body(i, after)
	g.set(counter, g.WithConst(ir.Add, i, 1))
	g.Jump(head)
	g.Block = after
}

// update reads and writes some fields of a record, perhaps between Points.
func (g *tables) update(record *ir.Value) {
	for range 1 + g.IntN(3) {
		at, result := g.field(record, g.IntN(g.fields)), pick(g, g.vars...)
		switch sum := func() *ir.Value { return g.Binary(ir.Add, g.get(result), g.ZExt(g.Load(g.mem, at), 64)) }; g.IntN(8) {
		case 0:
			g.Effect(ir.Point, nil).Aux = uint64(g.IntN(Sites))
		case 1, 2:
			g.set(result, sum())
		case 3, 4:
			g.Store(g.mem, at, g.ZExt(g.get(result), g.mem.Width))
		case 5:
			g.when(g.matches(record), func() { g.Store(g.mem, at, g.ZExt(g.Not(g.get(result)), g.mem.Width)) })
		default:
			g.Store(g.mem, at, g.ZExt(sum(), g.mem.Width))
		}
	}
}

// find looks for the first record that matches, and takes another if none does.
func (g *tables) find() {
	record, found := g.probeSequence(), g.f.AddMemory(&ir.Memory{Name: "found", Width: 64, Len: 1})
	done := g.newBlock()
	g.each(func(i *ir.Value, _ *ir.Block) {
		for range 1 + g.IntN(2) {
			hit, next := g.newBlock(), g.newBlock()
			g.Branch(g.Binary(ir.And, g.matches(record(i)), g.matches(record(i))), hit, next)
			if g.Block = hit; g.IntN(2) == 0 {
				g.update(record(i))
			}
			if g.set(found, record(i)); g.IntN(8) == 0 {
				g.Block.Kind = ir.Fault
			} else {
				g.Jump(done)
			}
			g.Block = next
		}
	})
	g.set(found, record(g.below(g.ways)))
	g.update(g.get(found))
	g.Jump(done)
	g.Block = done
	g.update(g.get(found))
}

// best looks for the record with the least or greatest key among those that match.
func (g *tables) best() {
	record, field, less := g.probeSequence(), g.IntN(g.fields), pick(g, ir.Ult, ir.Slt)
	local := func(x *ir.Value) *ir.Memory {
		m := g.f.AddMemory(&ir.Memory{Name: "best", Width: x.Width, Len: 1})
		g.set(m, x)
		return m
	}
	key := func(way *ir.Value) *ir.Value { return g.ZExt(g.Load(g.mem, g.field(record(way), field)), 3) }
	way, bestKey, none := local(g.number(0)), local(g.ZExt(g.get(pick(g, g.vars...)), 3)), local(g.Bool(g.IntN(2) == 0))
	byIndex, swapped, negated, guarded := g.IntN(2) == 0, g.IntN(2) == 0, g.IntN(2) == 0, g.IntN(3) > 0
	g.each(func(i *ir.Value, _ *ir.Block) {
		x, y, guard := g.get(bestKey), key(i), g.Bool(true)
		if byIndex {
			x = key(g.get(way))
		}
		if swapped {
			x, y = y, x
		}
		if guarded {
			guard = g.matches(record(i))
		}
		beats := g.Binary(ir.Xor, g.Binary(less, x, y), g.Bool(negated))
		g.when(g.Binary(ir.And, guard, g.Binary(ir.Or, g.get(none), beats)), func() {
			g.set(way, i)
			g.set(bestKey, key(i))
			g.set(none, g.Bool(false))
		})
	})
	result := pick(g, g.vars...)
	g.set(result, g.Binary(ir.Add, g.get(result), g.ZExt(g.Concat(g.Concat(g.get(none), g.get(bestKey)), g.ZExt(g.get(way), 3)), 64)))
	g.update(record(g.get(way)))
}
