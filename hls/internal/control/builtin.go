package control

import (
	"math/bits"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// buildWatches builds each watch's Old, which takes its variable as the program leaves its site.
func (b *builder) buildWatches(l *lane, probes []*probe) {
	if len(probes) == 0 {
		return
	}
	t := b.tableAt(l.name+"_watch", probes)
	old := t.column(layout.Old)
	variables := make([]*cell, len(probes))
	for row, p := range probes {
		variables[row] = p.variable
	}
	var value v.Expr
	switch width := old.value.Width(); {
	case l == b.sharingLane():
		coming := each(probes, func(p *probe) v.Expr { return p.at(b.core.nextSite) })
		number := encode(b.spare.watch.Bits, coming, func(i int) int { return variables[i].row })
		b.always(nil, v.If(v.Not(b.core.hold), v.Update(b.spare.watch, number)))
		value = v.Slice(b.spare.value, 0, width)
	case !b.Lookahead:
		value = pickVariable(t.row, variables, width)
	case len(probes) == 1:
		value = b.atSite(variables[0])
	default:
		row := b.Let(t.name+"_ahead", rowAt(b.core.cellSite, probes))
		value = b.follow(t.name+"_value", pickVariable(row, variables, width))
	}
	old.drive(v.And(anyArmed(probes), v.Not(b.core.hold)), value)
}

// atSite returns a variable as of the site in the core's at.
func (b *builder) atSite(c *cell) v.Expr {
	if !b.Lookahead {
		return c.port
	}
	if b.ahead[c] == nil {
		b.ahead[c] = b.follow(c.Name+"_at_site", c.port)
	}
	return b.ahead[c]
}

// rests reports whether a cycle follows each use of the table's row, in which its flags can catch up.
func (t *table) rests() bool { return t.Spaced && len(t.probes) == 1 }

// tally builds Count, Max and Full for a table whose probes count event, and
// returns whether there is no room for another. That is a flag beside the
// count, so that no comparison lies on the path that holds the program.
func (t *table) tally(event v.Expr) (atMax limit) {
	count, full, reached := t.column(layout.Count), t.column(layout.Full), t.flag("at_max")
	counts := t.Let(t.name+"_counts", v.And(t.bus.act, event, v.Not(reached.value)))
	full.drive(v.And(t.bus.act, event, reached.value), v.True)

	if t.rests() {
		most := t.complemented(layout.Max) // as the subtraction takes it
		p := t.drivePair("count", count, most)
		count.clock(v.Or(counts, p.overridden), v.Mux(p.overridden, p.value, t.increment(count.value, p.overridden)))
		soon := v.Not(t.lessThan(t.name+"_room", count.value, most.value))
		reached.drive(v.True, soon)
		return limit{t.probes, reached.value, soon}
	}

	// The flag changes with the count. After a store it is count >= max, which is count+1 > max.
	most := t.parameter(layout.Max)
	width, changed := count.value.Width(), t.changed("limit_changed", count, most)
	next := t.Let(t.name+"_next", successor(v.Resize(count.value, width+1)))
	count.drive(counts, v.Slice(next, 0, width))
	past := t.exceeds(t.name+"_past_max", t.compareDigits(t.name, next, v.Resize(most.value, width+1)), v.Not(changed))
	reached.drive(v.Or(counts, changed), past)
	return limit{t.probes, reached.value, nil}
}

func (b *builder) buildCounts(l *lane, probes []*probe) {
	if len(probes) == 0 {
		return
	}
	t := b.tableAt(l.name+"_count", probes)
	event := b.Let(t.name+"_event", l.matches(probes))
	l.limits = append(l.limits, t.tally(event))
}

func (b *builder) buildTraces(l *lane, probes []*probe) {
	if len(probes) == 0 {
		return
	}
	t := b.tableAt(l.name+"_trace", probes)
	matches := b.Let(t.name+"_matches", l.matches(probes))
	records := b.Wire(t.name+"_records", 1)
	skipping := t.sampling(matches, records)
	sampled := b.Let(t.name+"_sampled", v.And(matches, v.Not(skipping)))
	atMax, wraps := t.tally(sampled).reached, t.parameter(layout.Ring).value
	refuses := b.Let(t.name+"_refuses", v.And(atMax, v.Not(wraps)))
	b.Assign(records, v.And(b.bus.act, sampled, v.Not(refuses)))
	l.limits = append(l.limits, limit{probes, v.And(atMax, v.Not(v.Or(skipping, wraps))), nil})

	head := t.column(layout.Head)
	width := head.value.Width()
	next := v.Mux(v.Eq(head.value, t.pick(func(p *probe) v.Expr { return v.Lit(width, uint64(p.Depth-1)) })), v.Lit(width, 0), successor(head.value))
	if depth := probes[0].Depth; len(probes) == 1 && depth > 1 && bits.OnesCount(uint(depth)) == 1 { // it wraps by itself
		next = v.Resize(successor(v.Slice(head.value, 0, width-1)), width)
	}
	head.drive(records, next)

	for _, p := range probes {
		enable := v.Expr(records)
		if len(probes) > 1 {
			enable = v.And(records, p.reached)
		}
		b.memory(p.cell(layout.Data), writePort{enable, head.value, b.atSite(p.variable)})
		if stamps := p.cell(layout.Stamps); stamps != nil {
			if b.now == nil {
				b.now = b.counter("now", stamps.Bits, v.True)
			}
			b.memory(stamps, writePort{enable, head.value, b.now})
		}
	}
}

// buildScratch builds the counters and the array of an extension point.
func (b *builder) buildScratch(p *probe) {
	for _, c := range p.cells {
		if c.Array {
			b.memory(c, writePort{b.bus.clearing, b.bus.index, b.written(c.Bits)})
		} else {
			b.register(c, nil)
		}
	}
}
