package netlist

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/storage"
	v "github.com/phd-hls/phd/verilog"
)

// ram is a memory with ports, in the forms that synthesis infers as RAM. It is
// padded to a power of two, so that a load that ran early never reads an X.
type ram struct {
	*storage.Layout
	c         *core
	m         *ir.Memory
	name      string
	indexBits int
	banks     []*v.RAM // one, or one a lane
	ports     []*readPort
	writes    []write
	pokes     []poke
}

type readPort struct {
	loads []*ir.Value
	word  *v.Signal // the lanes as they lie in the banks
	lane  *v.Signal // where the access begins, if some load does not know
	from  []v.Expr  // the lanes from there
}

type poke struct{ when, index, value v.Expr }

func newRAM(c *core, m *ir.Memory) *ram {
	r := &ram{Layout: c.s.Plan[m], c: c, m: m, name: shorten(m.Name), indexBits: v.BitsFor(c.s.Plan[m].Len)}
	r.ports = make([]*readPort, r.Ports)
	// What is written is either scratch, or restored after each reset.
	blank := !r.Constant
	if !r.Banked {
		r.banks = []*v.RAM{r.declare(r.name, 0, r.Lanes, blank)}
		return r
	}
	for lane := range r.Lanes {
		r.banks = append(r.banks, r.declare(fmt.Sprint(r.name, "_lane", lane), lane, 1, blank))
	}
	return r
}

func (r *ram) words() int { return 1 << r.indexBits / r.Lanes }

// declare adds a memory that holds some lanes, with their initial contents unless blank.
func (r *ram) declare(name string, first, lanes int, blank bool) *v.RAM {
	shape := v.Shape{Bits: lanes * r.m.Width, Rows: r.words(), Style: v.LUTs, Readers: r.Ports, Blank: blank, Comment: r.c.Where(r.m.Pos)}
	if r.Block {
		shape.Style = v.Block
	} else if !blank {
		shape.Style = v.Logic
	}
	if r.m.Visible {
		shape.Readers++
	}
	for i := 0; !blank && i < min(r.Len, len(r.m.Init)); i += r.Lanes {
		shape.Init = append(shape.Init, initial(r.m, i+first, lanes))
	}
	return r.c.RAM(name, r.c.clk, shape)
}

func (r *ram) load(op *ir.Value) v.Expr {
	id := r.c.s.Port(op)
	if r.ports[id] == nil {
		r.ports[id] = &readPort{word: r.c.Wire(r.name+"_word", r.Lanes*r.m.Width)}
	}
	p := r.ports[id]
	p.loads = append(p.loads, op)
	lanes := cut(p.word, r.Lanes)
	if lane, known := storage.Lane(op); known || r.Lanes == 1 {
		return join(slices.Concat(lanes, lanes)[lane%r.Lanes:][:op.Lanes()])
	}
	if p.lane == nil {
		p.lane = r.c.Reg(r.name+"_lane", v.BitsFor(r.Lanes))
		p.from = r.c.rotate(r.name+"_from", lanes, p.lane, r.Lanes)
	}
	return join(p.from[:op.Lanes()])
}

func (r *ram) store(w write) { r.writes = append(r.writes, w) }

func (r *ram) poke(when, index, value v.Expr) { r.pokes = append(r.pokes, poke{when, index, value}) }

func (r *ram) peek(index v.Expr) v.Expr {
	index = v.Resize(index, r.indexBits)
	word := r.read(v.True, r.c.rows(r.name+"_row", index, r.Lanes, false), false)
	if r.Lanes == 1 {
		return word
	}
	return v.Pick(r.c.delayed(r.name+"_peek_lane", v.Resize(index, v.BitsFor(r.Lanes))), cut(word, r.Lanes))
}

// read adds a port to each bank; see [v.RAM.Read].
func (r *ram) read(enable v.Expr, rows []v.Expr, fresh bool) v.Expr {
	var parts []v.Expr
	for i, bank := range r.banks {
		if fresh {
			parts = append(parts, bank.ReadFresh(enable, rows[i]))
		} else {
			parts = append(parts, bank.Read(enable, rows[i]))
		}
	}
	return join(parts)
}

func (r *ram) finish() {
	c := r.c
	c.Heading(r.m.Name)
	if !r.Constant {
		r.finishWrites()
	}
	for _, p := range r.ports {
		if p == nil {
			continue
		}
		index := c.Let(r.name+"_read", c.address(r.indexBits, p.loads))
		c.Assign(p.word, r.read(c.advance, c.rows(r.name+"_read_row", index, r.Lanes, r.Banked), r.needsFresh(p)))
		if p.lane != nil {
			c.Always(c.clk, v.If(c.advance, v.Update(p.lane, v.Resize(index, p.lane.Bits))))
		}
	}
}

// needsFresh reports whether a write can come between a load's address and its
// data. In a block RAM that costs a bypass; LUTs are read that way by nature.
func (r *ram) needsFresh(p *readPort) bool {
	return !r.Block || r.m.Settable || slices.ContainsFunc(p.loads, func(load *ir.Value) bool {
		edges := r.c.s.Into(r.c.s.Home(load).Segments[0])
		return slices.ContainsFunc(edges, func(e sched.Edge) bool { return r.c.s.Writes(e.From, r.m) })
	})
}

func (r *ram) finishWrites() {
	c := r.c
	index, data, mask := c.writePort(r.writes, r.indexBits, r.Lanes, r.m.Width)
	override := func(when, otherIndex, otherData, otherMask v.Expr) {
		index, data = v.Mux(when, otherIndex, index), v.Mux(when, otherData, data)
		mask = v.Mux(when, otherMask, mask)
	}
	for _, p := range r.pokes {
		override(p.when, v.Resize(p.index, r.indexBits), v.Resize(p.value, data.Width()), v.Lit(r.Lanes, 1))
	}
	if r.m.Class == ir.Global {
		row, word := r.restored()
		if r.Lanes > 1 {
			row = v.Concat(row, v.Lit(v.BitsFor(r.Lanes), 0))
		}
		override(c.restore.busy, row, word, v.Lit(r.Lanes, ir.Mask(r.Lanes)))
	}

	index = c.Let(r.name+"_write", index)
	lanes, enables := cut(c.Let(r.name+"_data", data), r.Lanes), cut(c.Let(r.name+"_mask", mask), r.Lanes)
	if offset := v.Resize(index, v.BitsFor(r.Lanes)); r.Lanes > 1 {
		lanes, enables = c.scatter(r.name+"_data", lanes, offset), c.scatter(r.name+"_mask", enables, offset)
	}
	rows := c.rows(r.name+"_write_row", index, r.Lanes, r.Banked)
	if !r.Banked {
		r.banks[0].Write(rows[0], join(lanes), join(enables))
		return
	}
	for lane, bank := range r.banks {
		bank.Write(rows[lane], lanes[lane], enables[lane])
	}
}

// restored returns the row that the restorer is writing, and its initial word.
func (r *ram) restored() (row, word v.Expr) {
	ahead, row := r.c.restore.rows(r.c, v.BitsFor(r.words()))
	uniform := true
	for i := range r.m.Len {
		uniform = uniform && r.m.At(i) == r.m.At(i%r.Lanes)
	}
	if uniform {
		return row, initial(r.m, 0, r.Lanes)
	}
	return row, r.declare(r.name+"_initial", 0, r.Lanes, false).Read(v.True, ahead)
}
