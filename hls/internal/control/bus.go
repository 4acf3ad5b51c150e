package control

import (
	"math/bits"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// bus holds the outputs of phd_controller, which explains them.
type bus struct {
	stopping, id, placing, placed                *v.Signal
	fastCell, readFast, slowCell, readSlow       *v.Signal
	index, store, clearing                       *v.Signal
	executing, running, interrupting, act, error *v.Signal
	due, verdict, asked, anySite                 *v.Signal

	conns []v.Conn
}

func (b *builder) declareBus() {
	take := func(port string, width int) *v.Signal {
		s := b.Wire(port, width)
		b.bus.conns = append(b.bus.conns, v.Take(port, s))
		return s
	}
	longest := 1
	for _, c := range b.cells {
		longest = max(longest, c.Len)
	}
	cellBits, probes := v.BitsFor(len(b.cells)), max(1, len(b.probes))

	s := &b.bus
	s.stopping, s.act, s.error = take("stopping", 1), take("act", 1), take("error", 4)
	s.id, s.placing, s.placed = take("id", 16), take("placing", 1), take("placed", 1)
	s.fastCell, s.readFast = take("fast_cell", cellBits), take("read_fast", 1)
	s.slowCell, s.readSlow = take("slow_cell", cellBits), take("read_slow", 1)
	s.index, s.store, s.clearing = take("index", bits.Len(uint(longest))), take("store", 1), take("clearing", 1)
	s.executing, s.running, s.interrupting = take("executing", 1), take("running", 1), take("interrupting", 1)
	s.anySite = take("any_site", 1)
	s.due, s.verdict, s.asked = take("due", probes), take("verdict", probes), take("asked", probes)
	b.Assign(b.core.index, v.Resize(s.index, b.core.index.Bits))
}

func (b *builder) instantiate(streams []v.Conn) {
	slotBits, spareSlot := b.slots()
	firstDue := b.lowest("first_due", b.bus.due)
	firstSlot := encode(firstDue, func(id int) int { return id % (1 << slotBits) })
	conns := []v.Conn{
		v.Set("HASH", v.Lit(64, b.layout.Hash)),
		v.Set("CELL_BITS", v.Int(b.bus.slowCell.Bits)),
		v.Set("INDEX_BITS", v.Int(b.bus.index.Bits)),
		v.Set("CLEAR_BITS", v.Int(b.clearBits())),
		v.Set("SLOT_BITS", v.Int(slotBits)),
		v.Set("SPARE_SLOT", v.Int(spareSlot)),
		v.Set("PROBES", v.Int(b.bus.due.Bits)),
		v.Set("EXTENDS", b.perProbe(func(p *probe) v.Expr { return truth(p.Kind == layout.Extend) })),

		v.Feed("clk", b.core.clk),
		v.Feed("rst_n", b.core.rstN),
		v.Feed("restoring", b.core.restoring),
		v.Feed("at_site", v.Any(b.core.at)),
		v.Feed("busy", b.core.busy),
		v.Feed("done", b.core.done),
		v.Feed("exact", b.core.exact),
		v.Feed("keep_exact", v.Any(b.perProbe(func(p *probe) v.Expr { return p.exact }))),
		v.Take("want_exact", b.core.wantExact),
		v.Feed("cell_ready", b.core.cellReady),
		v.Take("hold", b.core.hold),
		v.Take("stopped", b.core.stoppedProgram),
		v.Take("data", b.core.data),
		v.Feed("interrupted", b.own(layout.Interrupt).value),
		v.Feed("stored", b.perProbe(func(p *probe) v.Expr { return p.stored })),
		v.Feed("stops", b.perProbe(func(p *probe) v.Expr { return p.stops })),
		v.Feed("first_due", vector(firstDue)),
		v.Feed("first_slot", v.Resize(firstSlot, max(1, slotBits))),
		v.Feed("operand", b.operand()),
	}
	conns = append(conns, b.attributes()...)
	conns = append(conns, b.checks()...)
	conns = append(conns, b.bus.conns...)
	b.Instance("phd_controller", "controller", append(conns, streams...)...)
}

// slots sizes the procedure memory. The probes that have a slot have
// consecutive IDs, so the low bits of the ID serve as its number, and the next
// number is spare.
func (b *builder) slots() (slotBits, spare int) {
	count, next := 0, 0
	for _, p := range b.probes {
		if p.placeable() {
			count, next = count+1, p.id+1
		}
	}
	slotBits = bits.Len(uint(count))
	return slotBits, next % (1 << slotBits)
}

// clearBits is the width of the address of the longest scratch array, or 0.
func (b *builder) clearBits() int {
	width := 0
	for _, c := range b.cells {
		if c.Role == layout.Scratch {
			width = max(width, v.BitsFor(c.Len))
		}
	}
	return width
}

// attributes tells the controller what the ID in an arriving instruction names.
func (b *builder) attributes() []v.Conn {
	b.Heading("What an ID names.")
	ofCell := func(port string, has func(*cell) bool) v.Conn {
		return v.Feed(port, b.Let(port, table(b.bus.id, b.cells, has)))
	}
	return []v.Conn{
		v.Feed("cell_exists", b.Let("cell_exists", member(b.bus.id, b.cells, func(*cell) bool { return true }))),
		ofCell("cell_writable", func(c *cell) bool { return c.Writable }),
		ofCell("cell_variable", func(c *cell) bool { return c.Role == layout.Value }),
		ofCell("cell_local", func(c *cell) bool { return b.local(c) || c.Role == layout.Stack }),
		ofCell("cell_fast", func(c *cell) bool { return c.fast }),
		ofCell("cell_private", (*cell).private),
		v.Feed("probe_placeable", b.Let("probe_placeable", member(b.bus.id, b.probes, (*probe).placeable))),
		v.Feed("probe_extends", table(b.bus.id, b.probes, func(p *probe) bool { return p.Kind == layout.Extend })),
	}
}

// table returns has(items[id]), or anything if there is no such item.
func table[T comparable](id v.Expr, items []T, has func(T) bool) v.Expr {
	if len(items) == 0 {
		return v.False
	}
	values := make([]v.Expr, len(items))
	for i, item := range items {
		values[i] = truth(has(item))
	}
	return v.Pick(id, values)
}

// member is like table, but false if there is no such item.
func member[T comparable](id v.Expr, items []T, has func(T) bool) v.Expr {
	var absent T
	width := min(v.BitsFor(len(items)), id.Width())
	padded := make([]T, 1<<width)
	copy(padded, items)
	found := table(id, padded, func(item T) bool { return item != absent && has(item) })
	if width == id.Width() {
		return found
	}
	return v.And(equals(v.Slice(id, width, id.Width()-width), 0), found)
}

func truth(holds bool) v.Expr {
	if holds {
		return v.True
	}
	return v.False
}
