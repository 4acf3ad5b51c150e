// Package control generates the hardware controller for a layout.
//
// The packets, the CASP machine and the holding of the program are the same for
// every layout, and are the library's phd_controller. This package builds what
// stands around it: the cells, the paths by which they are read and written,
// and a small circuit for each built-in probe.
package control

import (
	"fmt"
	"math/bits"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// builder holds the module as it grows.
type builder struct {
	*v.Module
	layout *layout.Layout
	cells  []*cell
	probes []*probe
	core   corePorts
	bus    bus

	elapsed *stopwatch // made when a probe first needs it
	now     *v.Signal  // likewise
}

// corePorts are the ports towards the core and the shell.
type corePorts struct {
	clk, rstN                     *v.Signal
	hold, busy, at, live, stack   *v.Signal
	restoring, index, data        *v.Signal
	done, fault, faultPos         *v.Signal
	pending, drop, stoppedProgram *v.Signal
	siteArmed, wantExact, exact   *v.Signal
	cellReady                     *v.Signal
}

// Build returns the module <top>_control.
func Build(top string, l *layout.Layout) *v.Module {
	b := &builder{
		Module: v.NewModule(top+"_control", "The direction controller of "+top+"."),
		layout: l,
	}
	b.listCells()
	b.listProbes()
	streams := b.declarePorts()
	b.declareBus()

	b.connectVariables()
	for _, p := range b.probes {
		b.buildProbe(p)
	}
	b.buildStatus()
	b.armSites()
	b.instantiate(streams)
	return b.Module
}

// declarePorts returns the connections of the packet streams.
func (b *builder) declarePorts() []v.Conn {
	b.core = corePorts{
		clk:            b.Input("clk", 1),
		rstN:           b.Input("rst_n", 1),
		hold:           b.Output("hold", 1),
		busy:           b.Input("busy", 1),
		at:             b.Input("at", max(1, len(b.layout.Sites))),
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
		siteArmed:      b.Output("site_armed", max(1, len(b.layout.Sites))),
		wantExact:      b.Output("want_exact", 1),
		exact:          b.Input("exact", 1),
		cellReady:      b.Input("cell_ready", 1),
	}
	if b.layout.Backtrace > 0 {
		b.core.stack = b.Input("stack", 16)
	}
	for _, c := range b.cells {
		if c.Role == layout.Value {
			port := b.Input(fmt.Sprint("cell", c.id), c.Bits)
			port.Comment = c.Name
			c.value = port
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

// always clocks body, and then the reset, which has the last word.
func (b *builder) always(reset []v.Stmt, body ...v.Stmt) {
	if len(reset) > 0 {
		body = append(body, v.If(v.Not(b.core.rstN), reset...))
	}
	b.Always(b.core.clk, body...)
}

// delay returns a register that takes value in every cycle.
func (b *builder) delay(name string, value v.Expr) *v.Signal {
	r := b.Reg(name, value.Width())
	b.always(nil, v.Update(r, value))
	return r
}

// counter returns a register that counts from reset while step holds.
func (b *builder) counter(name string, width int, step v.Expr) *v.Signal {
	r := b.Reg(name, width)
	b.always([]v.Stmt{set(r, 0)}, v.If(step, increment(r)))
	return r
}

func set(r v.Expr, value uint64) v.Stmt { return v.Update(r, v.Lit(r.Width(), value)) }

func increment(r v.Expr) v.Stmt { return v.Update(r, v.Add(r, v.Lit(r.Width(), 1))) }

func equals(e v.Expr, n int) v.Expr { return v.Eq(e, v.Lit(e.Width(), uint64(n))) }

// vector joins bits, the first lowest. Without any it is a single 0.
func vector(elements []v.Expr) v.Expr {
	if len(elements) == 0 {
		return v.False
	}
	reversed := make([]v.Expr, len(elements))
	for i, e := range elements {
		reversed[len(elements)-1-i] = e
	}
	return v.Concat(reversed...)
}

// encode returns code(i) for the one i at which oneHot is set, or else 0. It is
// as wide as the largest code.
func encode(oneHot []v.Expr, code func(i int) int) v.Expr {
	var terms [][]v.Expr
	for i, hot := range oneHot {
		n := uint(code(i))
		for len(terms) < bits.Len(n) {
			terms = append(terms, nil)
		}
		for ; n != 0; n &= n - 1 {
			bit := bits.TrailingZeros(n)
			terms[bit] = append(terms[bit], hot)
		}
	}
	result := make([]v.Expr, len(terms))
	for bit := range terms {
		result[bit] = v.Or(terms[bit]...)
	}
	return vector(result)
}
