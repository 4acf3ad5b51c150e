package control

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// table holds the cells of some probes, a row for each. A column is a memory
// with one port that reads without a clock, so a row is read, changed and
// written in one cycle. A table of one row is plain registers.
type table struct {
	*builder
	name   string
	probes []*probe
	row    v.Expr // the probes' choice, unless the CASP machine has borrowed the port
}

// column is one cell of each probe of a table, or a flag that is derived from them.
type column struct {
	*table
	value    v.Expr // in the present row
	reset    v.Expr // what a reset gives that row
	word     v.Expr // the storage of that row
	inverted bool
	source   *source
	cells    []*cell
}

// newTable returns a table of which row shows the probe to serve.
func (b *builder) newTable(name string, probes []*probe, row v.Expr) *table {
	t := &table{builder: b, name: name, probes: probes, row: v.False}
	if b.longest = max(b.longest, len(probes)); len(probes) > 1 {
		t.row = b.Let(name+"_row", v.Mux(b.access.borrowed, v.Resize(b.access.row, row.Width()), row))
	}
	return t
}

// newEarlyTable is like newTable, but is given its row a cycle early, and keeps that in a register.
func (b *builder) newEarlyTable(name string, probes []*probe, nextRow v.Expr) *table {
	t := &table{builder: b, name: name, probes: probes, row: v.False}
	if b.longest = max(b.longest, len(probes)); len(probes) > 1 {
		row := b.Reg(name+"_row", nextRow.Width())
		b.always([]v.Stmt{set(row, 0)}, v.Update(row, v.Mux(b.access.willBorrow, v.Resize(b.access.comingRow, row.Bits), nextRow)))
		t.row = row
	}
	return t
}

// rowAt returns the place among probes of the one that is set in a vector of sites.
func rowAt(sites v.Expr, probes []*probe) v.Expr {
	return encode(v.BitsFor(len(probes)), each(probes, func(p *probe) v.Expr { return p.at(sites) }), func(row int) int { return row })
}

// tableAt returns a table of probes of one lane, which serves the one in the core's at.
func (b *builder) tableAt(name string, probes []*probe) *table {
	if b.Lookahead && len(probes) > 1 {
		return b.newTable(name, probes, b.follow(name+"_next_row", rowAt(b.core.cellSite, probes)))
	}
	return b.newTable(name, probes, rowAt(b.core.at, probes))
}

// pick returns f of the probe in the present row.
func (t *table) pick(f func(*probe) v.Expr) v.Expr { return v.Pick(t.row, each(t.probes, f)) }

// flag adds a column that CASP programs do not see, and that is 0 after a reset.
func (t *table) flag(name string) *column { return t.newColumn(name, v.False, false) }

func (t *table) newColumn(name string, reset v.Expr, inverted bool) *column {
	c := &column{table: t, reset: reset, inverted: inverted}
	if name = t.name + "_" + name; inverted {
		name += "_n"
	}
	if len(t.probes) == 1 {
		c.word = t.Reg(name, reset.Width())
		c.value = c.invert(c.word)
	} else {
		memory := t.Memory(name+"_rows", reset.Width(), len(t.probes))
		t.Blank(memory)
		c.word = v.Word(memory, t.row)
		c.value = c.invert(t.Let(name, c.word))
	}
	return c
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
	c := t.newColumn(string(roles[0]), t.pick(func(p *probe) v.Expr {
		if c := p.cell(roles[0]); c != nil {
			return v.Lit(width, c.Reset)
		}
		return v.Lit(width, t.absent(roles[0]))
	}), inverted)
	c.cells, c.source = cells, t.newSource(t.name+"_"+string(roles[0]), c.value)
	if len(t.probes) > 1 {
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

// data returns what it writes, wrapped to the type of its cell.
func (c *column) data() v.Expr {
	width := c.value.Width()
	if c.cells[0].Role == layout.Old { // only CASP programs read that, and reading wraps too
		return c.written(width)
	}
	return c.wrap(c.written(width), width, c.cells, func(*cell) int { return width })
}

// drive clocks the column. It takes next when changes holds, unless a CASP
// program writes it. If only those do, next is nil.
func (c *column) drive(changes, next v.Expr) {
	// The CASP machine's data is 0 during the sweep that follows a reset.
	sweeps, stored, written := v.False, v.False, c.reset
	if len(c.probes) > 1 {
		sweeps = c.access.wiping
	}
	if c.source != nil && c.cells[0].Writable {
		stored, written = c.stored(), c.data()
		if reset, constant := v.Constant(c.reset); !constant || reset != 0 {
			written = v.Mux(sweeps, c.reset, written)
		}
	}
	if next != nil {
		written = v.Mux(v.Or(stored, sweeps), written, next)
	}
	var reset []v.Stmt
	if len(c.probes) == 1 {
		reset = append(reset, v.Update(c.word, c.invert(c.reset)))
	}
	c.always(reset, v.If(v.Or(changes, stored, sweeps), v.Update(c.word, c.invert(written))))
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
