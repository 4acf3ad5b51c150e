package control

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// cell is a CASP cell and the hardware that stands for it.
type cell struct {
	layout.Cell
	id     int
	source *source // nil if it has no elements
	row    int     // its place among the cells of that source, or -1 if it is alone
	fast   int     // its number among the cells that the CASP pipeline reads in one cycle, or 0

	port, writeEnable *v.Signal // of a variable
}

// source is one input of the read path: a register, a memory or a column of a
// table. Cells that share one differ in their row.
type source struct {
	number   int
	selected *v.Signal // the CASP machine's operand is one of its cells
	value    v.Expr    // at the row or index that the machine has chosen
	uses     resource
	// rotating is nil unless it is a register that the CASP machine reads and writes by
	// shifting it round. It then holds in the cycles in which that happens.
	rotating *v.Signal
	host     *source // if not nil, its value rotates in that one's register
}

// resource is something that the CASP machine must borrow from the probes to reach a cell.
type resource int

const (
	nothing    resource = iota
	tablePort           // the address of the tables, or a register that rotates
	subjectMux          // the comparator's choice of variable
)

const (
	// maxFast is the number of operands that three levels of LUTs merge.
	maxFast = 100
	// operandBits holds every int64 and uint64.
	operandBits = 65
)

func (b *builder) listCells() {
	cells := b.layout.Cells()
	for id, c := range cells {
		b.cells = append(b.cells, &cell{Cell: c, id: id, row: -1})
	}
	for _, id := range layout.Scalars(cells) {
		b.scalars = append(b.scalars, b.cells[id])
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
	return b.cells[slices.IndexFunc(b.cells, func(c *cell) bool { return c.Role == role })]
}

func (b *builder) newSource(name string, value v.Expr) *source {
	s := &source{selected: b.Wire(name+"_selected", 1), value: value}
	b.sources = append(b.sources, s)
	return s
}

// expose makes c a source of its own.
func (b *builder) expose(c *cell, value v.Expr) {
	c.source = b.newSource(c.Name, value)
}

// stores holds in the cycle in which a CASP program writes a cell of s.
func (b *builder) stores(s *source) v.Expr { return v.And(b.bus.store, s.selected) }

// written returns the low bits of what a CASP program is writing.
func (b *builder) written(width int) v.Expr { return v.Slice(b.core.data, 0, width) }

// register gives c flip-flops of its own. A CASP write overrides the updates.
func (b *builder) register(c *cell, updates func(r *v.Signal) []v.Stmt) *v.Signal {
	r := b.Reg(c.Name, c.Bits)
	b.expose(c, r)
	var body []v.Stmt
	if updates != nil {
		body = updates(r)
	}
	b.always([]v.Stmt{set(r, c.Reset)}, append(body, v.If(b.stores(c.source), v.Update(r, b.written(c.Bits))))...)
	return r
}

// connectVariables makes the core's variables readable, and the settable ones
// writable. The scalars are the rows of one source, whose value is set later,
// unless they are few and registers of their own are cheaper than its multiplexer.
func (b *builder) connectVariables() {
	b.Heading("The program's variables.")
	if b.sharesScalars() {
		s := b.newSource("scalar", nil)
		for row, c := range b.scalars {
			c.source, c.row = s, row
		}
	}
	for _, c := range b.cells {
		if c.Role == layout.Value && c.source == nil {
			b.expose(c, c.port)
		}
		if c.writeEnable == nil {
			continue
		}
		enable := b.stores(c.source)
		if c.row >= 0 {
			enable = v.And(enable, equals(v.Resize(b.access.nextRow, v.BitsFor(len(b.scalars))), c.row))
		}
		b.Assign(c.writeEnable, enable)
	}
}

func (b *builder) sharesScalars() bool { return len(b.scalars) > b.fewScalars() }

// scalar returns the variable with a number, extended to the width of the widest.
func (b *builder) scalar(number v.Expr) v.Expr {
	return pickVariable(number, b.scalars, b.scalarBits())
}

func (b *builder) scalarBits() int {
	width := 0
	for _, c := range b.scalars {
		width = max(width, c.Bits)
	}
	return width
}

func pickVariable(index v.Expr, variables []*cell, width int) v.Expr {
	return v.Pick(index, each(variables, func(c *cell) v.Expr { return extend(c.port, c.Signed, width) }))
}
