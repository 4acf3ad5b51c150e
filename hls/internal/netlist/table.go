package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	v "github.com/phd-hls/phd/verilog"
)

// table is a small constant memory, which becomes logic at each read.
type table struct {
	c *core
	m *ir.Memory
	// byLanes holds a ROM for each width of access. Word i begins at element i.
	byLanes map[int]*v.ROM
}

func (t *table) load(op *ir.Value) v.Expr {
	return t.at(t.c.read(op.Args[0], t.c.p.HomeNode(op)), op.Lanes())
}

func (t *table) at(index v.Expr, lanes int) v.Expr {
	bits := v.BitsFor(t.c.p.Plan[t.m].Len)
	index = v.Resize(index, bits)
	if i, constant := v.Constant(index); constant {
		return initial(t.m, int(i), lanes)
	}
	if t.byLanes[lanes] == nil {
		words := make([]v.Expr, t.c.p.Plan[t.m].Len)
		for i := range words {
			words[i] = initial(t.m, i, lanes)
		}
		t.byLanes[lanes] = t.c.ROM(shorten(t.m.Name), t.c.clk, v.Shape{
			Bits: lanes * t.m.Width, Rows: 1 << bits, Style: v.Logic, Init: words, Comment: t.c.Where(t.m.Pos),
		})
	}
	return t.byLanes[lanes].Lookup(index)
}

func (t *table) peek(index v.Expr) v.Expr {
	return t.c.delayed(shorten(t.m.Name)+"_peek", t.at(index, 1))
}

// The storage plan makes a table only of what nothing writes.
func (t *table) store(write)         { panic("netlist: store to the table " + t.m.Name) }
func (t *table) poke(_, _, _ v.Expr) { panic("netlist: the table " + t.m.Name + " is settable") }
func (t *table) finish()             {}
