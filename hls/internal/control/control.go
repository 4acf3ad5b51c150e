// Package control generates the hardware controller for a layout.
//
// The packets, the CASP machine and the holding of the program are the same for
// every layout, and are the library's phd_controller. This package builds what
// stands around it: the cells, the paths by which they are read and written,
// and the built-in probes.
//
// The core mostly shows one site a cycle, so probes that are never shown together can
// share their logic. They form a lane (lane.go). Their cells are the rows of a table
// (table.go), and one adder serves the row of whichever probe is at the site.
// A further probe costs a row, and a few flip-flops that say how it is armed.
// Comparisons are in condition.go and turns.go, and hold.go says when the program waits.
// The CASP machine reads most cells through read.go, and the 32-bit ones through rotate.go.
package control

import (
	"fmt"

	"github.com/phd-hls/phd/hls/internal/netlist"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// Options describes the core that the controller directs.
type Options struct {
	// Lookahead adds the input cell_site, the site as of which the core shows
	// its variables. While the core is not exact, that is the site that at will
	// show next, so a comparison has a cycle to itself and holds nothing up.
	// Each lane then has its own comparator.
	//
	// Without it the lanes share one, and the input next_site says which site at
	// will show in the next cycle. It may be anything if at will show none. A core
	// that has sites must then always be exact.
	Lookahead bool
	// Spaced promises that at shows no site in the cycle after the program has left
	// one. Whether a probe is at its limit may then be known a cycle late.
	Spaced bool
	// SmallLUTs is for a function top. It suits the controller to a part such as an iCE40, whose
	// LUTs have four inputs and one flip-flop each, and cannot be RAM. Without it the
	// controller suits a NetFPGA, and spends flip-flops to save LUTs of six inputs.
	SmallLUTs bool
	// Sharing is by site, and needs Lookahead. If it is set, a core that is not exact may
	// show several sites at once, up to one that is set in the output site_ends_step.
	Sharing []netlist.Sharing
}

// builder holds the module as it grows.
type builder struct {
	*v.Module
	Options
	layout  *layout.Layout
	cells   []*cell
	scalars []*cell // the variables that a probe can compare
	sources []*source
	probes  []*probe
	lanes   []*lane
	core    corePorts
	bus     bus
	access  access

	waits   v.Expr // with Lookahead, the built-in probes cannot act yet
	turns   *turns // nil unless the lanes share a comparator
	longest int    // the rows of the longest table

	spare   *spareMux        // nil unless the comparator lends its multiplexer
	shared  *sharedRAM       // nil unless the comparator's constants lie in a trace's buffer
	ahead   map[*cell]v.Expr // with Lookahead, variables as of the site in at
	elapsed *stopwatch       // made when a probe first needs it
	now     *v.Signal        // likewise
}

// corePorts are the ports towards the core and the shell.
type corePorts struct {
	clk, rstN                     *v.Signal
	hold, busy, at, live, stack   *v.Signal
	restoring, index, data        *v.Signal
	done, fault, faultPos         *v.Signal
	pending, drop, stoppedProgram *v.Signal
	siteArmed, wantExact, exact   *v.Signal
	cellReady, cellSite, nextSite *v.Signal
}

// Build returns the module <top>_control.
func Build(top string, l *layout.Layout, o Options) *v.Module {
	b := &builder{
		Module:  v.NewModule(top+"_control", "The direction controller of "+top+"."),
		Options: o, layout: l, waits: v.False, ahead: map[*cell]v.Expr{},
	}
	b.listCells()
	b.listProbes()
	b.assignLanes()
	streams := b.declarePorts()
	b.declareBus()
	b.declareAccess()

	b.connectVariables()
	b.armProbes()
	b.buildConditions()
	for _, lane := range b.lanes {
		b.buildLane(lane)
	}
	b.armSites()
	b.endSteps()
	b.buildStatus()
	b.instantiate(streams)
	return b.Module
}

// declarePorts returns the connections of the packet streams.
func (b *builder) declarePorts() []v.Conn {
	sites := max(1, len(b.layout.Sites))
	b.core = corePorts{
		clk:            b.Input("clk", 1),
		rstN:           b.Input("rst_n", 1),
		hold:           b.Output("hold", 1),
		busy:           b.Input("busy", 1),
		at:             b.Input("at", sites),
		live:           b.Input("live", max(1, len(b.layout.Vars))),
		restoring:      b.Input("restoring", 1),
		index:          b.Output("cell_index", 32),
		data:           b.Output("cell_wdata", 64),
		done:           b.Input("done", 1),
		fault:          b.Input("fault", 1),
		faultPos:       b.Input("fault_pos", layout.FaultBits),
		pending:        b.Input("pending", 1),
		drop:           b.Input("drop", 1),
		stoppedProgram: b.Output("stopped", 1),
		siteArmed:      b.Output("site_armed", sites),
		wantExact:      b.Output("want_exact", 1),
		exact:          b.Input("exact", 1),
		cellReady:      b.Input("cell_ready", 1),
	}
	if b.Lookahead {
		b.core.cellSite = b.Input("cell_site", sites)
	} else {
		b.core.nextSite = b.Input("next_site", sites)
	}
	if b.layout.Backtrace > 0 {
		b.core.stack = b.Input("stack", 16)
	}
	for _, c := range b.cells {
		if c.Role == layout.Value {
			c.port = b.Input(fmt.Sprint("cell", c.id), c.Bits)
			c.port.Comment = c.Name
			if c.Writable {
				c.writeEnable = b.Output(fmt.Sprint("cell", c.id, "_we"), 1)
			}
		}
	}
	in := func(name string, width int) v.Conn { return v.Feed(name, b.Input("dir_"+name, width)) }
	out := func(name string, width int) v.Conn { return v.Take(name, b.Output("dir_"+name, width)) }
	return []v.Conn{
		in("rx_data", 8), in("rx_valid", 1), in("rx_last", 1), out("rx_ready", 1),
		out("tx_data", 8), out("tx_valid", 1), out("tx_last", 1), in("tx_ready", 1),
	}
}
