package control

import (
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

// tally builds Count, Max and Full for a table whose probes count event, and
// returns whether there is no room for another. That is a flag beside the
// count, worked out whenever either number changes, so that no comparison lies
// on the path that holds the program.
func (t *table) tally(event v.Expr) (atMax v.Expr) {
	count, limit, full := t.column(layout.Count), t.parameter(layout.Max), t.column(layout.Full)
	reached, changed := t.flag("at_max"), t.changed("limit_changed", count, limit)
	counts := t.Let(t.name+"_counts", v.And(t.bus.act, event, v.Not(reached.value)))

	// After a change the flag is count >= max, which is count+1 > max.
	width := count.value.Width()
	next := t.Let(t.name+"_next", successor(v.Resize(count.value, width+1)))
	count.drive(counts, v.Slice(next, 0, width))
	room := t.lessThan(t.name+"_past_max", v.Concat(next, v.False), v.Concat(v.False, limit.value, changed))
	reached.drive(v.Or(counts, changed), v.Not(room))
	full.drive(v.And(t.bus.act, event, reached.value), v.True)
	return reached.value
}

func (b *builder) buildCounts(l *lane, probes []*probe) {
	if len(probes) == 0 {
		return
	}
	t := b.tableAt(l.name+"_count", probes)
	event := b.Let(t.name+"_event", l.matches(probes))
	l.limits = append(l.limits, limit{probes, t.tally(event)})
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
	refuses := b.Let(t.name+"_refuses", v.And(t.tally(sampled), v.Not(t.parameter(layout.Ring).value)))
	b.Assign(records, v.And(b.bus.act, sampled, v.Not(refuses)))
	l.limits = append(l.limits, limit{probes, v.And(v.Not(skipping), refuses)})

	head := t.column(layout.Head)
	width := head.value.Width()
	last := t.pick(func(p *probe) v.Expr { return v.Lit(width, uint64(p.Depth-1)) })
	head.drive(records, v.Mux(v.Eq(head.value, last), v.Lit(width, 0), successor(head.value)))

	for _, p := range probes {
		enable := v.Expr(records)
		if len(probes) > 1 {
			enable = v.And(records, p.reached)
		}
		b.memory(p.cell(layout.Data), enable, head.value, b.atSite(p.variable))
		if stamps := p.cell(layout.Stamps); stamps != nil {
			if b.now == nil {
				b.now = b.counter("now", stamps.Bits, v.True)
			}
			b.memory(stamps, enable, head.value, b.now)
		}
	}
}

// sampling builds Every and Skip for a table of traces, and returns whether the
// next write that matches is to be passed over. Like a tally's, that is a flag.
func (t *table) sampling(matches, records v.Expr) (skipping v.Expr) {
	every, skip := t.parameter(layout.Every), t.complemented(layout.Skip)
	flag, changed := t.flag("skipping"), t.changed("skip_changed", skip)
	steps := t.Let(t.name+"_steps", v.Or(records, v.And(t.bus.act, matches, flag.value)))

	// Skip is kept inverted, since counting up takes no LUTs and counting down one a bit.
	width := skip.value.Width()
	skip.drive(steps, v.Mux(flag.value, v.Not(t.Let(t.name+"_skip_less_one_n", successor(v.Not(skip.value)))), every.value))
	aboveOne := v.Any(v.Slice(skip.value, 1, width-1))
	flag.drive(v.Or(steps, changed), v.Mux(changed, v.Or(aboveOne, v.Bit(skip.value, 0)), v.Mux(flag.value, aboveOne, v.Any(every.value))))
	return flag.value
}

// buildScratch builds the counters and the array of an extension point.
func (b *builder) buildScratch(p *probe) {
	for _, c := range p.cells {
		if c.Array {
			b.memory(c, b.bus.clearing, b.bus.index, b.written(c.Bits))
		} else {
			b.register(c, nil)
		}
	}
}
