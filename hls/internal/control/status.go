package control

import (
	"math/bits"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// inputEnd describes an input that ended in the cycle before.
type inputEnd struct {
	done, faulted v.Expr
	fault         v.Expr // its position and cause
}

// buildStatus builds the controller's own cells, apart from the hash, which is a constant.
func (b *builder) buildStatus() {
	b.Heading("The controller's own cells.")
	core := b.core
	if core.stack != nil {
		b.expose(b.own(layout.Stack), core.stack)
	}
	b.register(b.own(layout.Interrupt), func(r *v.Signal) []v.Stmt {
		return []v.Stmt{v.If(b.bus.interrupting, set(r, 1)), v.If(b.bus.stopping, set(r, 0))}
	})

	// done comes late in its cycle, and would have many enables to reach.
	end := inputEnd{
		done: b.delay("input_done", v.And(core.rstN, core.done)), faulted: b.delay("input_faulted", v.And(core.rstN, core.done, core.fault)),
		fault: b.delay("input_fault", core.faultPos),
	}
	faultPos := b.Reg("latest_fault", layout.FaultBits)
	b.always([]v.Stmt{set(faultPos, 0)}, v.If(end.faulted, v.Update(faultPos, end.fault)))
	b.inputCount(layout.Inputs, end.done)
	b.inputCount(layout.Faults, end.faulted)
	b.snapshot(layout.FaultPos, v.Slice(faultPos, 0, layout.PosBits))
	b.snapshot(layout.FaultCause, v.Slice(faultPos, layout.PosBits, layout.CauseBits))
	b.snapshot(layout.Dropped, b.counter("dropped", 32, core.drop))
	b.buildBurstCells(end)

	working := v.Or(core.busy, core.pending, core.done, end.done)
	if b.elapsed != nil {
		working = v.Or(working, b.elapsed.ended) // a deadline may yet stop the program
	}
	stopped := core.stoppedProgram
	state := b.snapshot(layout.State, v.Concat(stopped, v.And(working, v.Not(stopped))))
	b.describeStop(v.Bit(state, 1))
}

// snapshot makes a cell follow value, but stand still while a request runs.
func (b *builder) snapshot(role layout.Role, value v.Expr) *v.Signal {
	c := b.own(role)
	r := b.sample(c.Name, v.Not(b.bus.executing), value)
	b.expose(c, r)
	return r
}

// requestInputBits bounds the inputs that a function top ends while one request executes. The longest
// request has 511 instructions of 87 cycles each, and an input takes at least 2.
const requestInputBits = 15

// inputCount makes a snapshot of a count of inputs.
//
// Where LUTs are small, a flip-flop costs as much as one. Only the low bits then have a counter beside
// the cell, since at most one carry out of them has to wait for a request to end. The cell rotates, too.
func (b *builder) inputCount(role layout.Role, event v.Expr) {
	c := b.own(role)
	if !b.SmallLUTs {
		b.snapshot(role, b.counter(string(role), c.Bits, event))
		return
	}
	low, carry := b.Reg(string(role), requestInputBits), b.Reg(string(role)+"_carry", 1)
	shown, high := b.Reg(c.Name+"_low", low.Bits), b.Reg(c.Name+"_high", c.Bits-low.Bits)
	value := v.Concat(high, shown)
	b.expose(c, value)

	rotating := b.rotate(c.Name, c.source)
	follows := b.Let(c.Name+"_follows", v.Not(v.Or(b.bus.executing, rotating)))
	rotated := b.rotated(value)
	next := b.Let(string(role)+"_next", v.Add(v.Concat(v.False, low), v.Resize(event, 1+low.Bits)))
	carried := v.Add(high, v.Concat(v.Repeat(high.Bits-1, rotating), v.And(carry, follows)))
	b.always([]v.Stmt{set(low, 0), set(carry, 0), set(high, 0)},
		v.Update(low, v.Slice(next, 0, low.Bits)),
		v.If(follows, set(carry, 0)),
		v.If(v.Bit(next, low.Bits), set(carry, 1)),
		v.If(v.Or(follows, rotating), v.Update(shown, v.Mux(rotating, v.Slice(rotated, 0, low.Bits), low))),
		v.Update(high, v.Mux(rotating, v.Slice(rotated, low.Bits, high.Bits), carried)))
}

// describeStop builds the cells that say where the program stands, and why.
func (b *builder) describeStop(stopped v.Expr) {
	show := func(role layout.Role, shown, value v.Expr) {
		c := b.own(role)
		b.expose(c, b.Let(c.Name, v.Mux(shown, b.delay(c.Name+"_now", value), v.Lit(value.Width(), 0))))
	}
	at := make([]v.Expr, len(b.layout.Sites))
	for site := range at {
		at[site] = v.Bit(b.core.at, site)
	}
	probeBits, siteBits := max(1, bits.Len(uint(len(b.probes)))), max(1, bits.Len(uint(len(at))))
	standing := v.Or(stopped, b.bus.running)

	stopper := b.probeIn("stopping_probe", b.bus.stopper, 1)
	b.expose(b.own(layout.StopProbe), b.delay("phd_probe", v.Mux(stopped, stopper, v.Lit(stopper.Bits, 0))))
	b.expose(b.own(layout.StopError), v.Mux(stopped, b.bus.error, v.Lit(b.bus.error.Bits, 0)))
	show(layout.StopSite, standing, encode(siteBits, at, func(site int) int { return site + 1 }))
	show(layout.Label, standing, encode(probeBits, at, b.labelCode))
}

func (b *builder) labelCode(site int) int {
	for _, id := range b.layout.Sites[site].Probes {
		if b.probes[id].Kind == layout.Break {
			return id + 1
		}
	}
	return 0
}
