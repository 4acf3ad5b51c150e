package control

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// column is one cell of each probe of a table, or a flag that is derived from them.
type column struct {
	*table
	value    v.Expr   // in the present row
	resets   []v.Expr // by row
	inverted bool     // the storage holds each bit inverted
	source   *source
	cells    []*cell

	// clock gives the storage of the present row a word when enable holds.
	clock func(enable, word v.Expr)
	// bits is nil unless the storage is flip-flops in several rows. It then has a vector of the rows for each bit.
	bits  []v.Expr
	swept bool // the storage is a memory, which is reset a row at a time
}

// flag adds a column that CASP programs do not see, and that is 0 after a reset.
func (t *table) flag(name string) *column {
	c := &column{table: t, resets: each(t.probes, func(*probe) v.Expr { return v.False })}
	c.declare(t.name+"_"+name, nil)
	return c
}

// A column of at most this many rows and bits is flip-flops where LUTs are small. Such a
// part has no LUT RAM, and the LUT before each flip-flop has room to decode that many rows.
const maxFlagRows, maxFlagBits = 4, 4

// declare adds the column's storage, which is in the buffer of trace if that is not nil.
func (c *column) declare(name string, trace *cell) {
	if c.inverted {
		name += "_n"
	}
	var word v.Expr
	switch width := c.resets[0].Width(); {
	case len(c.probes) == 1:
		word = c.Reg(name, width)
		c.clock = func(enable, next v.Expr) {
			c.always([]v.Stmt{v.Update(word, c.invert(c.resets[0]))}, v.If(enable, v.Update(word, next)))
		}
	case trace != nil:
		shared := &sharedRAM{column: c, trace: trace, output: c.Wire(name, width)}
		word, c.shared, c.swept = shared.output, shared, true
		c.clock = func(enable, next v.Expr) { shared.write = writePort{enable, c.row, next} }
	case c.SmallLUTs && len(c.probes) <= maxFlagRows && width <= maxFlagBits:
		word = c.Wire(name, width)
		c.clock = func(enable, next v.Expr) {
			next = c.Let(name+"_next", next)
			for i := range width {
				resets := each(c.resets, func(reset v.Expr) v.Expr { return v.Bit(c.invert(reset), i) })
				c.bits = append(c.bits, c.flags(fmt.Sprint(name, "_bit", i), resets, enable, c.row, v.Bit(next, i)))
				c.Assign(v.Bit(word, i), c.ofRow(c.bits[i]))
			}
		}
	default:
		memory := c.Memory(name+"_rows", width, len(c.probes))
		c.Blank(memory)
		word, c.swept = c.Let(name, v.Word(memory, c.row)), true
		c.clock = func(enable, next v.Expr) { c.always(nil, v.If(enable, v.Update(v.Word(memory, c.row), next))) }
	}
	c.value = c.invert(word)
}

// ofRow returns the present row's bit of a vector.
func (t *table) ofRow(rows v.Expr) v.Expr {
	bits := make([]v.Expr, len(t.probes))
	for row := range bits {
		bits[row] = v.Bit(rows, row)
	}
	return v.Pick(t.row, bits)
}

// invert turns a value into what the column's storage holds for it, or back.
func (c *column) invert(e v.Expr) v.Expr {
	if c.inverted {
		return v.Not(e)
	}
	return e
}

// column adds the cells that have any of the roles. It is as wide as the widest of them.
func (t *table) column(roles ...layout.Role) *column { return t.cellColumn(roles, false) }

// complemented is like column, but the storage holds each bit inverted.
func (t *table) complemented(roles ...layout.Role) *column { return t.cellColumn(roles, true) }

func (t *table) cellColumn(roles []layout.Role, inverted bool) *column {
	var cells []*cell
	width := 0
	for row, p := range t.probes {
		for _, role := range roles {
			if c := p.cell(role); c != nil {
				c.row, cells, width = row, append(cells, c), max(width, c.Bits)
			}
		}
	}
	var trace *cell
	if roles[0] == layout.Comparand {
		trace = t.shortTrace()
	}
	name := t.name + "_" + string(roles[0])
	c := &column{table: t, cells: cells, inverted: inverted, resets: each(t.probes, func(p *probe) v.Expr {
		if c := p.cell(roles[0]); c != nil {
			return v.Lit(width, c.Reset)
		}
		return v.Lit(width, t.absent(roles[0]))
	})}
	c.declare(name, trace)
	c.source = t.newSource(name, c.value)
	if len(t.probes) == 1 && !slices.ContainsFunc(cells, func(c *cell) bool { return c.Bits != rotatingBits || c.Signed }) {
		t.rotate(name, c.source)
	}
	if len(t.probes) > 1 || c.source.rotating != nil {
		c.source.uses = tablePort
	}
	for _, cell := range cells {
		cell.source = c.source
	}
	return c
}

// absent returns what stands in the row of a probe that lacks a cell.
func (t *table) absent(role layout.Role) uint64 {
	if role == layout.Subject {
		return uint64(len(t.scalars))
	}
	return 0
}

// stored holds while a CASP program writes the column.
func (c *column) stored() v.Expr { return c.stores(c.source) }

// loads holds while the CASP machine changes the column's storage.
func (c *column) loads() v.Expr {
	if c.source.rotating != nil {
		return c.source.rotating
	}
	return c.stored()
}

// data returns what that takes, wrapped to the type of its cell.
func (c *column) data() v.Expr {
	width := c.value.Width()
	if c.source.rotating != nil {
		return c.rotated(c.value)
	}
	if c.cells[0].Role == layout.Old { // only CASP programs read that, and reading wraps too
		return c.written(width)
	}
	return c.wrap(c.written(width), width, c.cells, func(*cell) int { return width })
}

// reset returns what a reset gives the present row.
func (c *column) reset() v.Expr { return v.Pick(c.row, c.resets) }

// override returns when a CASP program or the sweep after a reset changes the column, and to what.
func (c *column) override() (holds, value v.Expr) {
	sweeps := v.False
	if c.swept {
		sweeps = c.access.wiping
	}
	if c.source == nil || !c.cells[0].Writable {
		return sweeps, c.reset()
	}
	// The CASP machine's data is 0 during the sweep.
	if reset, constant := v.Constant(c.reset()); constant && reset == 0 {
		return v.Or(sweeps, c.loads()), c.data()
	}
	return v.Or(sweeps, c.loads()), v.Mux(sweeps, c.reset(), c.data())
}

// drive clocks the column. It takes next when changes holds, unless that is
// overridden. If nothing else changes it, next is nil.
func (c *column) drive(changes, next v.Expr) {
	overridden, value := c.override()
	if next != nil {
		value = v.Mux(overridden, value, next)
	}
	c.clock(v.Or(changes, overridden), c.invert(value))
}

// parameter adds a column that only CASP programs change.
func (t *table) parameter(roles ...layout.Role) *column {
	c := t.column(roles...)
	c.drive(v.False, nil)
	return c
}

// changed holds in the cycle after a CASP program has written one of some
// columns. The row is still the one that it wrote.
func (t *table) changed(name string, columns ...*column) v.Expr {
	return t.delay(t.name+"_"+name, v.Or(each(columns, (*column).stored)...))
}
