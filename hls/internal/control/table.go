package control

import (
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

	comingRow v.Expr // the next value of row, if that is a register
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
		t.row, t.comingRow = row, b.Let(name+"_coming_row", v.Mux(b.access.willBorrow, v.Resize(b.access.comingRow, row.Bits), nextRow))
		b.always([]v.Stmt{set(row, 0)}, v.Update(row, t.comingRow))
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
