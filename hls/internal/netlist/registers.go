package netlist

import (
	"fmt"

	"github.com/phd-hls/phd/hls/internal/ir"
	v "github.com/phd-hls/phd/verilog"
)

// registers is a memory with a register for each element.
type registers struct {
	c        *core
	m        *ir.Memory
	name     string
	elements []v.Expr
	writes   [][]source   // by element
	pokes    [][]v.Option // likewise
	view     *view        // what the controller sees of a scalar, if that is not the register itself
}

func newRegisters(c *core, m *ir.Memory) *registers {
	r := &registers{c: c, m: m, name: shorten(m.Name), writes: make([][]source, m.Len), pokes: make([][]v.Option, m.Len)}
	for i := range m.Len {
		name := r.name
		if m.Len > 1 {
			name = fmt.Sprint(name, "_", i)
		}
		reg := c.Reg(name, m.Width)
		reg.Comment = c.Where(m.Pos)
		r.elements = append(r.elements, reg)
	}
	return r
}

func (r *registers) load(op *ir.Value) v.Expr {
	return r.at(r.c.read(op.Args[0], r.c.p.HomeNode(op)), op.Lanes())
}

func (r *registers) at(index v.Expr, lanes int) v.Expr {
	if lanes == 1 {
		return v.Pick(index, r.elements)
	}
	bits := v.BitsFor(r.m.Len)
	padded := make([]v.Expr, 1<<bits)
	for i := range padded {
		padded[i] = r.elements[i%r.m.Len]
	}
	return join(r.c.rotate(r.name+"_window", padded, v.Resize(index, bits), lanes))
}

func (r *registers) store(w write) {
	lanes := w.op.Lanes()
	if first, constant := v.Constant(w.index); constant {
		for i := range lanes {
			if at := first + uint64(i); at < uint64(r.m.Len) {
				r.writes[at] = append(r.writes[at], w.lane(i))
			}
		}
		return
	}
	if lanes == 1 {
		for i := range r.elements {
			s := w.lane(0)
			s.when = v.And(s.when, r.selects(w.index, i))
			r.writes[i] = append(r.writes[i], s)
		}
		return
	}
	index := v.Resize(w.index, v.BitsFor(r.m.Len))
	offset := v.Slice(index, 0, v.BitsFor(ir.MaxLanes))
	data := r.c.scatter(r.name+"_data", split(v.Resize(w.data, ir.MaxLanes*r.m.Width), ir.MaxLanes), offset)
	mask := r.c.scatter(r.name+"_mask", split(v.Resize(w.mask, ir.MaxLanes), ir.MaxLanes), offset)
	rows := r.c.rows(r.name+"_row", index, ir.MaxLanes, true)
	for i := range r.elements {
		row, lane := rows[i%ir.MaxLanes], i%ir.MaxLanes
		here := v.Eq(row, v.Lit(row.Width(), uint64(i/ir.MaxLanes)))
		r.writes[i] = append(r.writes[i], source{w.node, v.And(w.when, mask[lane], here), data[lane]})
	}
}

// selects is high when an index that is in range is i.
func (r *registers) selects(index v.Expr, i int) v.Expr {
	if r.m.Len == 1 {
		return v.True
	}
	bits := v.BitsFor(r.m.Len)
	return v.Eq(v.Resize(index, bits), v.Lit(bits, uint64(i)))
}

func (r *registers) peek(index v.Expr) v.Expr { return r.c.delayed(r.name+"_peek", r.at(index, 1)) }

func (r *registers) poke(when, index, value v.Expr) {
	for i := range r.elements {
		r.pokes[i] = append(r.pokes[i], v.Option{When: v.And(when, r.selects(index, i)), Value: value})
	}
}

func (r *registers) finish() {
	c := r.c
	c.Heading(r.m.Name)
	for i, element := range r.elements {
		body := r.update(i)
		for _, poke := range r.pokes[i] {
			body = []v.Stmt{v.IfElse(poke.When, []v.Stmt{v.Update(element, poke.Value)}, body)}
		}
		if r.m.Class == ir.Global || body == nil {
			body = []v.Stmt{v.IfElse(v.Not(c.rstN), []v.Stmt{v.Update(element, initial(r.m, i, 1))}, body)}
		}
		c.Always(c.clk, body...)
	}
}

// update returns the program's writes to element i, and what a rollback does to it.
func (r *registers) update(i int) []v.Stmt {
	c, element, writes := r.c, r.elements[i], r.writes[i]
	if len(writes) == 0 {
		return nil
	}
	written, value := c.fires(writes), c.chooseLast(r.m.Width, writes)
	update := []v.Stmt{v.If(written, v.Update(element, value))}
	restored := c.replay != nil && r.m.Class == ir.Global && len(ofFrames(writes)) > 0
	switch {
	case r.view == nil && !restored:
		return update
	case c.p.Plan[r.m].Display:
		c.followLocal(r.view, r.name)
		return update
	}
	next := v.Mux(written, value, element)
	found := checkpoint(element, next, ofFrames(writes))
	if r.view != nil {
		c.followShared(r.view, next, found)
	}
	if !restored {
		return update
	}
	return []v.Stmt{v.IfElse(c.replay.flush, []v.Stmt{v.Update(element, c.copyIn(found, len(c.stages)-1))}, update)}
}
