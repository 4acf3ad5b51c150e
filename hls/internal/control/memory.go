package control

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

const (
	// bankBits is the widest address for which phd_block_ram can keep to RAMB18s.
	bankBits = 14
	// leastRAMRows is the depth of the shallowest block RAM, an iCE40's.
	leastRAMRows = 256
)

// writePort is one way to write a memory.
type writePort struct{ enable, address, data v.Expr }

// memory makes c a block RAM, which CASP programs read at their index. If c is
// writable, their stores use w too.
func (b *builder) memory(c *cell, w writePort) {
	if b.shared != nil && b.shared.trace == c {
		b.shared.finish(w)
		return
	}
	if b.expose(c, nil); c.Writable {
		w.enable = v.Or(w.enable, b.stores(c.source))
	}
	width := v.BitsFor(c.Len)
	address, index := v.Resize(w.address, width), v.Resize(b.bus.index, width)
	if c.Len == 1 {
		index = v.False
	}
	// Some block RAMs cannot read a row while it is written. The last value read then stays.
	write := b.Let(c.Name+"_write", w.enable)
	read := b.Let(c.Name+"_read", v.Not(v.And(write, v.Eq(address, index))))

	rowBits := min(width, bankBits)
	bankOf := func(e v.Expr) v.Expr { return v.Slice(e, rowBits, width-rowBits) }
	banks := make([]v.Expr, (c.Len-1)>>rowBits+1)
	for i := range banks {
		here := v.True
		if len(banks) > 1 {
			here = equals(bankOf(address), i)
		}
		banks[i] = b.Wire(c.Name, c.Bits)
		b.blockRAM(c.Name, writePort{v.And(write, here), v.Resize(address, rowBits), w.data}, read, v.Resize(index, rowBits), banks[i])
	}
	if c.source.value = banks[0]; len(banks) > 1 {
		c.source.value = b.Let(c.Name+"_word", v.Pick(b.sample(c.Name+"_bank", read, bankOf(index)), banks))
	}
}

func (b *builder) blockRAM(name string, w writePort, read, readAddress, output v.Expr) {
	b.Instance("phd_block_ram", name+"_memory", v.Set("WIDTH", v.Int(output.Width())), v.Set("ADDRESS_BITS", v.Int(readAddress.Width())),
		v.Feed("clk", b.core.clk), v.Feed("write", w.enable), v.Feed("write_address", w.address), v.Feed("write_data", w.data),
		v.Feed("read", read), v.Feed("read_address", readAddress), v.Take("read_data", output))
}

// sharedRAM is the buffer of a short trace, whose spare half holds a column of a table. On
// a part with no LUT RAM, a column otherwise takes one and a half logic cells for each bit.
//
// The table has the read port, and CASP programs borrow it to read the trace. They write
// the column only while no probe acts, so the write port is free then.
type sharedRAM struct {
	*column
	trace  *cell
	write  writePort // of the column
	output v.Expr
}

// shortTrace returns the entries of a trace whose block RAM has room for a column of t, or nil.
func (t *table) shortTrace() *cell {
	if !t.SmallLUTs || t.comingRow == nil || len(t.probes) > leastRAMRows/2 {
		return nil
	}
	if i := slices.IndexFunc(t.cells, func(c *cell) bool { return c.Role == layout.Data && c.Len <= leastRAMRows/2 }); i >= 0 {
		return t.cells[i]
	}
	return nil
}

// finish builds the RAM, given the trace's writes.
func (s *sharedRAM) finish(record writePort) {
	s.trace.source = s.source
	width := max(v.BitsFor(s.trace.Len), s.row.Width())
	address := func(inColumn, row, entry v.Expr) v.Expr {
		return v.Concat(inColumn, v.Mux(inColumn, v.Resize(row, width), v.Resize(entry, width)))
	}
	readsTrace := v.And(s.access.willBorrow, s.delay("names_shared_trace", equals(s.bus.id, s.trace.id)))
	borrowed := s.access.borrowed
	s.blockRAM(s.trace.Name, writePort{
		v.Or(record.enable, s.write.enable),
		address(borrowed, s.write.address, record.address),
		v.Mux(borrowed, s.write.data, v.Resize(record.data, s.output.Width())),
	}, v.True, address(v.Not(readsTrace), s.table.comingRow, s.bus.index), s.output)
}
