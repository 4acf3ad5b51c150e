package control

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// buildStatus builds the controller's own cells.
func (b *builder) buildStatus() {
	b.Heading("The controller's own cells.")
	core := b.core
	b.own(layout.Hash).value = v.Lit(64, b.layout.Hash)
	if core.stack != nil {
		b.own(layout.Stack).value = core.stack
	}

	interrupt := b.own(layout.Interrupt)
	asked := b.register(interrupt)
	b.drive(interrupt, v.If(b.bus.interrupting, set(asked, 1)), v.If(b.bus.stopping, set(asked, 0)))

	faulted := v.And(core.done, core.fault)
	faultPos := b.Reg("latest_fault", layout.FaultBits)
	b.always([]v.Stmt{set(faultPos, 0)}, v.If(faulted, v.Update(faultPos, core.faultPos)))
	b.snapshot(layout.Inputs, b.counter("inputs", 32, core.done))
	b.snapshot(layout.Faults, b.counter("faults", 32, faulted))
	b.snapshot(layout.FaultPos, v.Slice(faultPos, 0, layout.PosBits))
	b.snapshot(layout.FaultCause, v.Slice(faultPos, layout.PosBits, layout.CauseBits))
	b.snapshot(layout.Dropped, b.counter("dropped", 32, core.drop))

	working := v.Or(core.busy, core.pending, core.done)
	if b.elapsed != nil {
		working = v.Or(working, b.elapsed.ended) // a deadline may yet stop the program
	}
	stopped := core.stoppedProgram
	state := b.snapshot(layout.State, v.Concat(stopped, v.And(working, v.Not(stopped))))
	b.describeStop(v.Bit(state, 1))
}

// snapshot makes a cell follow value, but stand still while a request runs.
func (b *builder) snapshot(role layout.Role, value v.Expr) *v.Signal {
	r := b.register(b.own(role))
	b.always(nil, v.If(v.Not(b.bus.executing), v.Update(r, value)))
	return r
}

// describeStop builds the cells that say where the program stands, and why.
func (b *builder) describeStop(stopped v.Expr) {
	show := func(role layout.Role, shown, value v.Expr) {
		c := b.own(role)
		c.value, c.shown = b.delay(c.Name, value), shown
	}
	at := make([]v.Expr, len(b.layout.Sites))
	for site := range at {
		at[site] = v.Bit(b.core.at, site)
	}
	successor := func(i int) int { return i + 1 }
	standing := v.Or(stopped, b.bus.running)

	show(layout.StopProbe, stopped, encode(b.lowest("first_asked", b.bus.asked), successor))
	show(layout.StopError, stopped, b.bus.error)
	show(layout.StopSite, standing, encode(at, successor))
	show(layout.Label, standing, encode(at, b.labelCode))
}

func (b *builder) labelCode(site int) int {
	for _, id := range b.layout.Sites[site].Probes {
		if b.probes[id].Kind == layout.Break {
			return id + 1
		}
	}
	return 0
}
