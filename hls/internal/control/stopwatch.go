package control

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// stopwatch times inputs for the watchdog and the deadline.
type stopwatch struct {
	cycles   *v.Signal
	runs     v.Expr    // this cycle counts
	restarts *v.Signal // cycles is still that of the input before
	ended    *v.Signal // this is the point just after an input
}

func (b *builder) stopwatch() *stopwatch {
	if b.elapsed != nil {
		return b.elapsed
	}
	core, moves := b.core, v.Not(b.core.hold)
	s := &stopwatch{b.Reg("elapsed", b.own(layout.Elapsed).Bits), v.And(core.busy, moves), b.Reg("elapsed_restarts", 1), b.Reg("input_ended", 1)}
	b.always([]v.Stmt{set(s.cycles, 0), set(s.restarts, 1), set(s.ended, 0)},
		v.If(s.runs, v.Update(s.cycles, successor(s.cycles))),
		v.If(v.And(s.runs, s.restarts), set(s.cycles, 1)),
		v.If(moves, v.Update(s.restarts, v.Or(core.done, v.Not(core.busy))), v.Update(s.ended, core.done)))
	b.elapsed = s
	return s
}

// overdue returns whether the latest input has run for longer than p allows.
func (b *builder) overdue(p *probe) v.Expr {
	s, name := b.stopwatch(), string(p.Kind)
	b.expose(p.cell(layout.Elapsed), v.Mux(v.And(s.restarts, b.core.busy), v.Lit(s.cycles.Bits, 0), s.cycles))

	// The comparison is made a cycle early, for the count that the next cycle will have.
	limit := b.register(p.cell(layout.Max), nil)
	above, equal := v.Less(limit, s.cycles), v.Eq(limit, s.cycles)
	late := b.Reg(name+"_late", 1)
	b.always([]v.Stmt{set(late, 0)}, v.Update(late, v.Mux(v.And(s.runs, s.restarts), equals(limit, 0), v.Or(above, v.And(s.runs, equal)))))
	if p.Kind == layout.Watchdog {
		return v.And(late, v.Not(s.restarts))
	}
	return late
}
