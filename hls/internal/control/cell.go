package control

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// cell is a CASP cell and the hardware that stands for it.
type cell struct {
	layout.Cell
	id   int
	fast bool // read in one cycle; others take five, which keeps them off the adder's path

	value       v.Expr    // of an array, the element at index a cycle ago; may be narrower than Bits
	shown       v.Expr    // if set, the cell reads as 0 unless this holds
	writeEnable *v.Signal // of a variable
	selected    *v.Signal
}

const (
	// maxFast is the number of operands that three levels of LUTs merge.
	maxFast = 100
	// operandBits holds every int64 and uint64.
	operandBits = 65
)

func (b *builder) listCells() {
	for id, c := range b.layout.Cells() {
		b.cells = append(b.cells, &cell{Cell: c, id: id})
	}
	// Only an extension procedure has a use for speed.
	if !slices.ContainsFunc(b.layout.Probes, func(p layout.Probe) bool { return p.Kind == layout.Extend }) {
		return
	}
	fast := 0
	for _, role := range []layout.Role{layout.Label, layout.Counter, layout.Value} {
		for _, c := range b.cells {
			if c.Role == role && !c.Array && fast < maxFast {
				c.fast = true
				fast++
			}
		}
	}
}

// private reports whether only CASP programs can tell that c has changed.
func (c *cell) private() bool {
	return c.Role == layout.Counter || c.Role == layout.Scratch || c.Role == layout.Label
}

func (b *builder) local(c *cell) bool {
	return c.Role == layout.Value && b.layout.Vars[c.Owner].Func != layout.None
}

// own returns one of the controller's own cells.
func (b *builder) own(role layout.Role) *cell {
	for _, c := range b.cells {
		if c.Role == role {
			return c
		}
	}
	panic("control: no cell " + role)
}

// selects holds while c is being read slowly, checked or written.
func (b *builder) selects(c *cell) v.Expr {
	if c.selected == nil {
		c.selected = b.Let(c.Name+"_selected", equals(b.bus.slowCell, c.id))
	}
	return c.selected
}

func (b *builder) writes(c *cell) v.Expr { return v.And(b.bus.store, b.selects(c)) }

func (b *builder) written(c *cell) v.Expr { return v.Slice(b.core.data, 0, c.Bits) }

// register gives c its flip-flops, which drive must then clock.
func (b *builder) register(c *cell) *v.Signal {
	r := b.Reg(c.Name, c.Bits)
	c.value = r
	return r
}

// drive clocks a register: its probe's updates, then a CASP write, then reset.
func (b *builder) drive(c *cell, updates ...v.Stmt) {
	if c.Writable {
		updates = append(updates, v.If(b.writes(c), v.Update(c.value, b.written(c))))
	}
	b.always([]v.Stmt{set(c.value, c.Reset)}, updates...)
}

// parameter makes c a register that only CASP programs change.
func (b *builder) parameter(c *cell) *v.Signal {
	r := b.register(c)
	b.drive(c)
	return r
}

// memory makes c a block RAM that takes data at address when write holds.
func (b *builder) memory(c *cell, write, address, data v.Expr) {
	width := v.BitsFor(c.Len)
	ram := b.RAM(c.Name, b.core.clk, v.Shape{Bits: c.Bits, Rows: 1 << width, Style: v.Block, Readers: 1})
	ram.Write(v.Resize(address, width), data, write)
	c.value = ram.Read(v.True, v.Resize(b.bus.index, width))
}

func (b *builder) connectVariables() {
	for _, c := range b.cells {
		if c.writeEnable != nil {
			b.Assign(c.writeEnable, b.writes(c))
		}
	}
}

// operand builds the read path. Each cell has a register that holds its value
// when it is selected and is otherwise reset, so that a LUT merges six cells
// where a multiplexer would merge four.
func (b *builder) operand() v.Expr {
	b.Heading("The read path.")
	readable := slices.DeleteFunc(slices.Clone(b.cells), func(c *cell) bool { return c.value == nil })
	slices.SortStableFunc(readable, func(x, y *cell) int { return y.value.Width() - x.value.Width() })
	var fast, slow []v.Expr
	for _, c := range readable {
		if c.fast {
			fast = append(fast, b.gate(c, v.And(b.bus.readFast, equals(b.bus.fastCell, c.id))))
		} else {
			slow = append(slow, b.gate(c, b.selects(c)))
		}
	}
	// Without fast cells the adder's own LUTs have room for three operands: the
	// hash, which comes first, the six widest cells, and the rest.
	groups := [][]v.Expr{slow}
	if len(fast) == 0 {
		groups = [][]v.Expr{slow[:1], slow[1:7], slow[7:]}
	}
	for _, group := range groups {
		fast = append(fast, b.delay("slow_operand", v.Mux(b.bus.readSlow, v.Or(group...), v.Lit(operandBits, 0))))
	}
	return b.Let("operand", v.Or(fast...))
}

func (b *builder) gate(c *cell, selected v.Expr) v.Expr {
	if c.shown != nil {
		selected = v.And(selected, c.shown)
	}
	read := b.delay(c.Name+"_read", v.Mux(selected, c.value, v.Lit(c.value.Width(), 0)))
	if c.Signed {
		return v.SignExtend(read, operandBits)
	}
	return v.Resize(read, operandBits)
}

// checks tells the controller whether the selected cell may be used.
func (b *builder) checks() []v.Conn {
	var dead, arrays, inRange []v.Expr
	for _, c := range b.cells {
		if b.local(c) {
			dead = append(dead, v.And(b.selects(c), v.Not(v.Bit(b.core.live, c.Owner))))
		}
		if c.Array {
			arrays = append(arrays, b.selects(c))
			inRange = append(inRange, v.And(b.selects(c), below(b.bus.index, c.Len)))
		}
	}
	return []v.Conn{
		v.Feed("out_of_scope", v.Or(dead...)),
		v.Feed("is_array", v.Or(arrays...)),
		v.Feed("in_range", v.Or(inRange...)),
	}
}

// below returns x < n as gates, since synthesis would give it a subtracter.
// n must fit in x.
func below(x v.Expr, n int) v.Expr {
	less := v.False
	for i := range x.Width() {
		if zero := v.Not(v.Bit(x, i)); n>>i&1 == 1 {
			less = v.Or(zero, less)
		} else {
			less = v.And(zero, less)
		}
	}
	return less
}
