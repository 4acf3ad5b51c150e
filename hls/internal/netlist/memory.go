package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/storage"
	v "github.com/phd-hls/phd/verilog"
)

// memory builds one ir.Memory, in the way that the storage plan says.
type memory interface {
	// load returns the result of a Load, in its home state.
	load(*ir.Value) v.Expr
	// store takes the Stores state by state, each state's in program order.
	store(write)
	// finish adds what needs to know all the accesses.
	finish()
}

// exposed is a memory that the controller can reach.
type exposed interface {
	// peek returns the element at index, a cycle later.
	peek(index v.Expr) v.Expr
	// poke lets the controller write. It does so only while the core is held.
	poke(when, index, value v.Expr)
}

// write is a Store, as its state sees it.
type write struct {
	op                *ir.Value
	state             *sched.State
	when              v.Expr
	index, data, mask v.Expr // mask has a bit for each element of data
}

func (c *core) write(op *ir.Value, seg *sched.Segment) write {
	w := write{
		op: op, state: seg.State, when: c.when(seg),
		index: c.read(op.Args[0], seg.State.Depth()), data: c.read(op.Args[1], seg.State.Depth()), mask: v.Lit(op.Lanes(), ir.Mask(op.Lanes())),
	}
	if len(op.Args) > 2 {
		w.mask = c.read(op.Args[2], seg.State.Depth())
	}
	return w
}

// lane returns one element of a write, as a source for its register.
func (w write) lane(i int) source {
	width := w.op.Mem.Width
	return source{w.state, v.And(w.when, v.Bit(w.mask, i)), v.Slice(w.data, i*width, width)}
}

func (c *core) declareMemories(frame *frame) {
	used := map[*ir.Memory]bool{}
	for _, b := range c.s.Func.Blocks {
		for _, value := range b.Values {
			used[value.Mem] = true
		}
	}
	for _, m := range c.s.Func.Exposed {
		used[m] = true
	}
	for _, m := range c.s.Func.Mems {
		if !used[m] || m.Len == 0 {
			continue
		}
		switch c.s.Plan[m].Kind {
		case storage.Registers:
			c.memories[m] = newRegisters(c, m)
		case storage.Table:
			c.memories[m] = &table{c: c, m: m, byLanes: map[int]*v.Signal{}}
		case storage.RAM:
			c.memories[m] = newRAM(c, m)
		case storage.Frame:
			c.memories[m] = frame
		}
	}
}

func (c *core) finishMemories(frame *frame) {
	for _, m := range c.s.Func.Mems {
		if built := c.memories[m]; built != nil && m.Class != ir.Frame {
			built.finish()
		}
	}
	if frame != nil {
		frame.finish()
	}
}

// address returns what a read port must be given, now, for the load in the next state.
func (c *core) address(width int, loads []*ir.Value) v.Expr {
	var sources []source
	for _, load := range loads {
		for _, e := range c.s.Into(c.s.Home(load).Segments[0]) {
			sources = append(sources, source{e.From.State, c.taken(e), v.Resize(c.readAhead(load.Args[0], e), width)})
		}
	}
	return c.choose(width, sources)
}

// writePort merges writes, no two in one state, into an index, data and a mask.
// The mask is 0 in a cycle with no write.
func (c *core) writePort(writes []write, indexBits, lanes, width int) (index, data, mask v.Expr) {
	var indexes, values []source
	var masks []v.Option
	for _, w := range writes {
		indexes = append(indexes, source{w.state, w.when, v.Resize(w.index, indexBits)})
		masks = append(masks, v.Option{When: w.when, Value: v.Resize(w.mask, lanes)})
	}
	// Lane by lane, since a narrow write does not care about the upper ones.
	parts := make([]v.Expr, lanes)
	for i := range lanes {
		values = values[:0]
		for _, w := range writes {
			if i < w.op.Lanes() {
				values = append(values, w.lane(i))
			}
		}
		parts[lanes-1-i] = c.choose(width, values)
	}
	return c.choose(indexBits, indexes), v.Concat(parts...), v.And(v.Repeat(lanes, c.advance), v.OneHot(lanes, masks...))
}

// initial returns that many of m's initial elements from i, the first lowest.
func initial(m *ir.Memory, i, lanes int) v.Expr {
	var word uint64
	for lane := range lanes {
		word |= m.At(i+lane) << (lane * m.Width)
	}
	return v.Lit(lanes*m.Width, word)
}

// delayed returns e as it was a cycle ago.
func (c *core) delayed(name string, e v.Expr) v.Expr {
	reg := c.Reg(name, e.Width())
	c.Always(c.clk, v.Update(reg, e))
	return reg
}
