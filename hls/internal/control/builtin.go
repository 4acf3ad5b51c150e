package control

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// buildProbe builds the cells and the circuit of p.
func (b *builder) buildProbe(p *probe) {
	b.Heading(b.describe(p))
	if p.Kind == layout.Extend {
		b.extend(p)
		return
	}
	on := b.register(p.cell(layout.On))
	p.armed = on
	if p.Kind == layout.Step || p.Kind == layout.Watchdog || p.Kind == layout.Deadline {
		p.exact = on
	}
	if p.Kind == layout.Step {
		b.drive(p.cell(layout.On), v.If(b.bus.stopping, set(on, 0)))
	} else {
		b.drive(p.cell(layout.On))
	}
	if p.Kind == layout.Deadline {
		p.stops = v.And(on, b.overdue(p), b.elapsed.ended)
		return
	}

	armed := b.Let(p.name+"_armed", v.And(on, b.reached(p)))
	switch p.Kind {
	case layout.Assert, layout.Step:
		p.stops = armed
	case layout.Break:
		p.stops = b.matches(p, armed)
	case layout.Watch:
		b.watch(p, armed)
	case layout.Trace:
		b.trace(p, armed)
	case layout.CountReads, layout.CountWrites, layout.CountCalls:
		b.count(p, armed)
	case layout.Watchdog:
		p.stops = v.And(armed, b.overdue(p), v.Not(b.elapsed.restarts))
	}
}

func (b *builder) describe(p *probe) string {
	text := fmt.Sprintf("Probe %d: %s", p.id, p.Kind)
	switch {
	case p.subject != nil:
		text += " " + p.subject.Name
	case p.Label != "":
		text += " " + p.Label
	}
	if p.Pos.File < len(b.layout.Files) {
		text += fmt.Sprintf(", %s:%d", b.layout.Files[p.Pos.File], p.Pos.Line)
	}
	return text
}

func (b *builder) watch(p *probe, armed v.Expr) {
	p.stops = b.matches(p, armed)
	old := b.register(p.cell(layout.Old))
	b.drive(p.cell(layout.Old), v.If(v.And(armed, v.Not(b.core.hold)), v.Update(old, p.subject.value)))
}

// tally builds Count, Max and Full for a probe that counts events, and returns
// whether there is no room for another.
func (b *builder) tally(p *probe, event v.Expr) (atMax v.Expr) {
	count, full := b.register(p.cell(layout.Count)), b.register(p.cell(layout.Full))
	_, atMax = b.compare(p.name+"_count", count, b.parameter(p.cell(layout.Max)), false)
	b.drive(p.cell(layout.Count), v.If(v.And(b.bus.act, event, v.Not(atMax)), increment(count)))
	b.drive(p.cell(layout.Full), v.If(v.And(b.bus.act, event, atMax), set(full, 1)))
	return atMax
}

func (b *builder) count(p *probe, armed v.Expr) {
	event := b.matches(p, armed)
	p.stops = v.And(event, b.tally(p, event))
}

func (b *builder) trace(p *probe, armed v.Expr) {
	matches := b.matches(p, armed)
	skipCell := p.cell(layout.Skip)
	skip := b.register(skipCell)
	skipping := b.Let(p.name+"_skipping", v.Any(skip))
	sampled := b.Let(p.name+"_sampled", v.And(matches, v.Not(skipping)))
	refuses := b.Let(p.name+"_refuses", v.And(b.tally(p, sampled), v.Not(b.parameter(p.cell(layout.Ring)))))
	p.stops = v.And(sampled, refuses)
	records := b.Let(p.name+"_records", v.And(b.bus.act, sampled, v.Not(refuses)))

	write := b.Let(p.name+"_skip_written", b.writes(skipCell))
	chosen := v.Mux(write, b.written(skipCell), v.Mux(skipping, skip, b.parameter(p.cell(layout.Every))))
	step := v.Repeat(skip.Bits, b.Let(p.name+"_skip_falls", v.And(skipping, v.Not(write))))
	changes := v.Or(write, records, v.And(b.bus.act, matches, skipping))
	b.always([]v.Stmt{set(skip, 0)}, v.If(changes, v.Update(skip, b.sum(p.name+"_skip_next", step, chosen))))

	head := b.register(p.cell(layout.Head))
	b.drive(p.cell(layout.Head), v.If(records, increment(head)), v.If(v.And(records, equals(head, p.Depth-1)), set(head, 0)))
	b.memory(p.cell(layout.Data), records, head, p.subject.value)
	if p.Stamp {
		stamps := p.cell(layout.Stamps)
		if b.now == nil {
			b.now = b.counter("now", stamps.Bits, v.True)
		}
		b.memory(stamps, records, head, b.now)
	}
}

// sum returns x + y as x - ^y - 1. Synthesis then feeds the carry chain from x,
// and the logic of y shares the adder's one LUT a bit.
func (b *builder) sum(name string, x, y v.Expr) v.Expr {
	return v.Slice(b.Let(name, v.Sub(v.Concat(x, v.False), v.Concat(v.Not(y), v.True))), 1, x.Width())
}

func (b *builder) extend(p *probe) {
	p.armed = b.hasProcedure(p)
	p.exact, p.stored = p.armed, v.And(b.reached(p), p.armed)
	for _, c := range p.cells {
		if c.Array {
			b.memory(c, v.Or(b.bus.clearing, b.writes(c)), b.bus.index, b.written(c))
		} else {
			b.parameter(c)
		}
	}
}

// stopwatch times inputs for the watchdog and the deadline.
type stopwatch struct {
	cycles   *v.Signal
	restarts *v.Signal // cycles is still that of the input before
	ended    *v.Signal // this is the point just after an input
}

// overdue returns whether the latest input has run for longer than p allows.
func (b *builder) overdue(p *probe) v.Expr {
	elapsed := p.cell(layout.Elapsed)
	if b.elapsed == nil {
		b.elapsed = b.newStopwatch(elapsed.Bits)
	}
	elapsed.value, elapsed.shown = b.elapsed.cycles, v.Not(v.And(b.elapsed.restarts, b.core.busy))
	late, _ := b.compare(p.name, elapsed.value, b.parameter(p.cell(layout.Max)), false)
	return late
}

func (b *builder) newStopwatch(width int) *stopwatch {
	s := &stopwatch{b.Reg("elapsed", width), b.Reg("elapsed_restarts", 1), b.Reg("input_ended", 1)}
	core, moves := b.core, v.Not(b.core.hold)
	runs := v.And(core.busy, moves)
	b.always([]v.Stmt{set(s.cycles, 0), set(s.restarts, 1), set(s.ended, 0)},
		v.If(runs, increment(s.cycles)),
		v.If(v.And(runs, s.restarts), set(s.cycles, 1)),
		v.If(moves, v.Update(s.restarts, v.Or(core.done, v.Not(core.busy))), v.Update(s.ended, core.done)))
	return s
}
