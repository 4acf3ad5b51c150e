package control

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// access is how the CASP machine reaches a cell. It takes four cycles:
//
//	1  tables of constants turn the ID into a source, a row and a type
//	2  the row replaces the probes' own, if the source must be borrowed
//	3  a block RAM reads that row
//	4  the value is read into a register
//
// A cell that rotates is read later, a byte at a time, and is borrowed again for that.
type access struct {
	source   *v.Signal // from the first cycle
	rotates  v.Expr    // likewise
	nextRow  *v.Signal // likewise
	shape    *v.Signal // likewise: an index into shapes
	row      *v.Signal // from the second
	borrowed *v.Signal // the tables show row, or a cell is rotating, so no probe that has one may act
	subject  *v.Signal // the comparator's variable is the one in row
	wiping   *v.Signal // after a reset, row sweeps the tables
	shapes   []shape

	comingRow, willBorrow, willTakeSubject *v.Signal // the next values of row, borrowed and subject
}

// shape is the type of a cell that is signed or narrower than its source. The
// zero shape stands for all the others, whose bits need no change.
type shape struct {
	bits   int
	signed bool
}

func (b *builder) declareAccess() {
	rowBits := v.BitsFor(max(len(b.probes), len(b.scalars)))
	types := map[shape]bool{{}: true}
	for _, c := range b.cells {
		types[shape{c.Bits, c.Signed}] = true
	}
	b.access = access{
		nextRow: b.Reg("next_row", rowBits), shape: b.Reg("shape", v.BitsFor(len(types))), row: b.Reg("row", rowBits),
		borrowed: b.Reg("tables_borrowed", 1), subject: b.Reg("subject_borrowed", 1), wiping: b.Reg("wiping", 1),
		comingRow: b.Wire("coming_row", rowBits), willBorrow: b.Wire("will_borrow_tables", 1), willTakeSubject: b.Wire("will_borrow_subject", 1),
		shapes: []shape{{}},
	}
}

// shapeOf returns the number of the shape of c, in a source of that width.
func (a *access) shapeOf(c *cell, width int) int {
	s := shape{c.Bits, c.Signed}
	if !c.Signed && c.Bits >= width {
		return 0
	}
	if !slices.Contains(a.shapes, s) {
		a.shapes = append(a.shapes, s)
	}
	return slices.Index(a.shapes, s)
}

// wrap cuts value to the type of the machine's cell, which is one of cells, and extends it to width.
func (b *builder) wrap(value v.Expr, width int, cells []*cell, sourceBits func(*cell) int) v.Expr {
	choices := make([]v.Expr, 1<<b.access.shape.Bits)
	for _, c := range cells {
		if n := b.access.shapeOf(c, sourceBits(c)); n == 0 {
			choices[0] = v.Resize(value, width)
		} else if choices[n] == nil {
			choices[n] = extend(v.Slice(value, 0, c.Bits), c.Signed, width)
		}
	}
	return lookup(b.access.shape, choices)
}

// attribute returns what the machine's ID stands for, given the value for each
// cell, which may be nil if it does not matter.
func (b *builder) attribute(width int, of func(*cell) v.Expr) v.Expr {
	if e := lookup(b.bus.id, each(b.cells, of)); e != nil {
		return e
	}
	return v.Lit(width, 0)
}

// borrow builds the registers by which the CASP machine takes the tables or the
// comparator from the probes. After a reset they visit every row, to restore it.
func (b *builder) borrow() {
	a := &b.access
	uses := func(r resource) v.Expr {
		is := b.attribute(1, func(c *cell) v.Expr { return truth(c.source != nil && c.source.uses == r) })
		if _, constant := v.Constant(is); constant {
			return is
		}
		return v.And(b.bus.selects, b.delay("borrows", is))
	}
	b.always(nil, v.Update(a.nextRow, b.attribute(a.row.Bits, func(c *cell) v.Expr {
		if c.row < 0 {
			return nil
		}
		return v.Lit(a.row.Bits, uint64(c.row))
	})))
	wipes, reset := v.False, v.False
	if b.longest > 1 {
		wipes, reset = v.And(a.wiping, v.Not(equals(a.row, b.longest-1))), v.True
	}
	b.always([]v.Stmt{set(a.row, 0), v.Update(a.wiping, reset), v.Update(a.borrowed, reset)},
		v.Update(a.row, a.comingRow),
		v.Update(a.wiping, wipes),
		v.Update(a.borrowed, a.willBorrow),
		v.Update(a.subject, a.willTakeSubject))
	b.Assign(a.comingRow, v.Mux(a.wiping, successor(a.row), a.nextRow))
	b.Assign(a.willBorrow, v.Or(wipes, uses(tablePort)))
	b.Assign(a.willTakeSubject, uses(subjectMux))
}

// attributes tells the controller what the machine's ID names.
func (b *builder) attributes() []v.Conn {
	b.Heading("What an ID names.")
	b.borrow()
	feed := func(port string, value v.Expr) v.Conn {
		if _, constant := v.Constant(value); !constant {
			value = b.delay(port, value)
		}
		return v.Feed(port, value)
	}
	ofCell := func(port string, has func(*cell) bool) v.Conn {
		return feed(port, b.attribute(1, func(c *cell) v.Expr { return truth(has(c)) }))
	}
	ofProbe := func(has func(*probe) bool) v.Expr {
		if len(b.probes) == 0 {
			return v.False
		}
		return lookup(b.bus.id, each(b.probes, func(p *probe) v.Expr { return truth(has(p)) }))
	}
	lengthBits, fastBits := b.bus.index.Bits, b.bus.readFast.Bits
	return []v.Conn{
		feed("cell_exists", below(b.bus.id, len(b.cells))),
		feed("cell_hash", equals(b.bus.id, b.own(layout.Hash).id)),
		ofCell("cell_writable", func(c *cell) bool { return c.Writable }),
		ofCell("cell_variable", func(c *cell) bool { return c.Role == layout.Value }),
		ofCell("cell_local", func(c *cell) bool { return b.local(c) || c.Role == layout.Stack }),
		ofCell("cell_array", func(c *cell) bool { return c.Array }),
		v.Feed("cell_rotates", b.access.rotates),
		feed("cell_fast", b.attribute(fastBits, func(c *cell) v.Expr { return v.Lit(fastBits, uint64(c.fast)) })),
		ofCell("cell_private", func(c *cell) bool { return b.layout.Extended() && c.private() }),
		feed("cell_length", b.attribute(lengthBits, func(c *cell) v.Expr {
			if !c.Array {
				return nil
			}
			return v.Lit(lengthBits, uint64(c.Len))
		})),
		feed("cell_dead", b.attribute(1, func(c *cell) v.Expr {
			if !b.local(c) {
				return v.False
			}
			return v.Not(v.Bit(b.core.live, c.Owner))
		})),
		feed("probe_placeable", v.And(below(b.bus.id, len(b.probes)), ofProbe((*probe).placeable))),
		feed("probe_extends", ofProbe(func(p *probe) bool { return p.Kind == layout.Extend })),
	}
}

// below returns x < n as gates, since synthesis would give it a subtracter.
func below(x v.Expr, n int) v.Expr {
	if bits.Len(uint(n)) > x.Width() {
		return v.True
	}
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
