package control

import (
	"math/bits"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// bus holds the outputs of phd_controller, which explains them.
type bus struct {
	stopping, anySite, act, frozen, error *v.Signal
	id, selects, read, index, store       *v.Signal
	willRotate, willExchange, rotateIn    *v.Signal
	clearing, readFast                    *v.Signal
	executing, running, interrupting      *v.Signal
	placing, placed                       *v.Signal
	nextDue, verdict, stopper             *v.Signal // with a bit for each lane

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
	idBits, lanes := v.BitsFor(max(len(b.cells), len(b.probes))), max(1, len(b.lanes))

	s := &b.bus
	s.stopping, s.anySite, s.act, s.frozen, s.error = take("stopping", 1), take("any_site", 1), take("act", 1), take("frozen", 1), take("error", 4)
	s.id, s.selects, s.read, s.store = take("id", idBits), take("select", 1), take("read", 1), take("store", 1)
	s.index, s.clearing = take("index", bits.Len(uint(longest))), take("clearing", 1)
	s.willRotate, s.rotateIn = take("will_rotate", 1), take("rotate_in", 8)
	s.willExchange = take("will_exchange", 1)
	s.readFast = take("read_fast", v.BitsFor(1+len(b.fastCells())))
	s.executing, s.running, s.interrupting = take("executing", 1), take("running", 1), take("interrupting", 1)
	s.placing, s.placed = take("placing", 1), take("placed", 1)
	s.nextDue, s.verdict, s.stopper = take("next_due", lanes), take("verdict", lanes), take("stopper", lanes)
	b.Assign(b.core.index, v.Resize(s.index, b.core.index.Bits))
}

func (b *builder) instantiate(streams []v.Conn) {
	perLane := func(bit func(*lane) v.Expr) v.Expr { return vector(each(b.lanes, bit)) }
	pageBits, offsetBits := b.pages()
	conns := []v.Conn{
		v.Set("HASH", v.Lit(64, b.layout.Hash)),
		v.Set("ID_BITS", v.Int(b.bus.id.Bits)),
		v.Set("INDEX_BITS", v.Int(b.bus.index.Bits)),
		v.Set("FAST_BITS", v.Int(b.bus.readFast.Bits)),
		v.Set("LANES", v.Int(b.bus.verdict.Bits)),
		v.Set("PAGE_BITS", v.Int(pageBits)),
		v.Set("OFFSET_BITS", v.Int(offsetBits)),
		v.Set("EXTEND", v.Int(int(boolToInt(b.layout.Extended())))),
		v.Set("CLEAR_BITS", v.Int(b.clearBits())),
		v.Set("SMALL_LUTS", v.Int(int(boolToInt(b.SmallLUTs)))),

		v.Feed("clk", b.core.clk),
		v.Feed("rst_n", b.core.rstN),
		v.Feed("restoring", b.core.restoring),
		v.Feed("at_site", v.Any(b.core.at)),
		v.Feed("busy", b.core.busy),
		v.Feed("done", b.core.done),
		v.Take("hold", b.core.hold),
		v.Take("stopped", b.core.stoppedProgram),
		v.Feed("exact", b.core.exact),
		v.Feed("keep_exact", v.Or(each(b.probes, (*probe).needsExact)...)),
		v.Take("want_exact", b.core.wantExact),
		v.Feed("cell_ready", b.core.cellReady),

		v.Feed("cell_value", b.readPath()),
		v.Feed("rotate_out", b.rotatingPath()),
		v.Feed("fast_value", b.fastPath()),
		v.Take("data", b.core.data),
		v.Feed("wiping", b.access.wiping),
		v.Feed("interrupted", b.own(layout.Interrupt).source.value),

		v.Feed("conditions", perLane(func(l *lane) v.Expr { return l.condition })),
		v.Feed("extensions", perLane(func(l *lane) v.Expr { return l.extension })),
		v.Feed("stops", perLane((*lane).stopping)),
		v.Feed("out_of_scope", v.Or(each(b.lanes, func(l *lane) v.Expr { return l.outOfScope })...)),
		v.Feed("next_page", v.Resize(b.probeIn("next_probe", b.bus.nextDue, 0), max(1, pageBits))),
	}
	conns = append(conns, b.holdReasons()...)
	conns = append(conns, b.attributes()...)
	conns = append(conns, b.bus.conns...)
	b.Instance("phd_controller", "controller", append(conns, streams...)...)
}

// pages sizes the memory of the stored procedures. A probe's page is the low bits of its ID.
func (b *builder) pages() (pageBits, offsetBits int) {
	offsetBits = 10
	if b.layout.SmallProcedures() {
		offsetBits = bits.Len(layout.SmallProcedure)
	}
	placeable := filter(b.probes, (*probe).placeable)
	if len(placeable) == 0 {
		return 0, offsetBits
	}
	pageBits = v.BitsFor(placeable[len(placeable)-1].id - placeable[0].id + 1)
	if !b.layout.Extended() {
		const recordSpanBits = 11 // the slots' records lie among the first 2 KiB of pages
		pageBits = max(pageBits, recordSpanBits-offsetBits)
	}
	return pageBits, offsetBits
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
