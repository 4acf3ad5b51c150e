package control

import (
	"cmp"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// sampling builds Every and Skip for a table of traces, and returns whether the
// next write that matches is to be passed over. Like a tally's, that is a flag.
//
// Both are kept inverted, since counting up takes no LUTs and counting down one a bit.
func (t *table) sampling(matches, records v.Expr) (skipping v.Expr) {
	every, skip, flag := t.complemented(layout.Every), t.complemented(layout.Skip), t.flag("skipping")
	steps := t.Let(t.name+"_steps", v.Or(records, v.And(t.bus.act, matches, flag.value)))
	overridden, stored, coming := t.driveEvery(every, skip)
	reloaded := v.Not(v.Mux(overridden, stored, every.value))
	width, word := skip.value.Width(), v.Not(skip.value)

	if t.rests() { // the flag follows a cycle late, from the carry out of a count that is not taken
		changes := t.Let(t.name+"_skip_changes", v.Or(steps, skip.stored()))
		changed, willSkip := t.delay(t.name+"_skip_changed", changes), t.Wire(t.name+"_will_skip", 1)
		// This drives a long carry chain, so it is a register if it can be.
		reloads := v.Expr(t.delay(t.name+"_reloads", v.Or(cmp.Or(coming, v.False), v.Not(v.Or(changes, willSkip)))))
		if coming == nil {
			reloads = t.Let(t.name+"_loads", v.Or(reloads, overridden))
		}
		fewer := t.Let(t.name+"_skip_less_one_n", t.increment(v.Concat(v.False, word), reloads))
		skip.clock(v.Or(steps, overridden), v.Mux(reloads, reloaded, v.Slice(fewer, 0, width)))
		t.Assign(willSkip, v.Mux(changed, v.Not(v.Bit(fewer, width)), flag.value))
		flag.drive(v.True, willSkip)
		return flag.value
	}

	// The carry out of all but the lowest bit says that Skip is at most 1.
	changed := t.changed("skip_changed", skip)
	reloads := t.Let(t.name+"_reloads", v.Or(overridden, v.Not(v.Or(flag.value, changed))))
	odd, half := v.Bit(skip.value, 0), v.Slice(word, 1, width-1)
	fewer := t.Let(t.name+"_half_less_one_n", t.increment(v.Concat(v.False, half), reloads))
	skip.clock(v.Or(steps, overridden), v.Mux(reloads, reloaded, v.Concat(v.Mux(odd, half, v.Slice(fewer, 0, width-1)), odd)))
	aboveOne := v.Not(v.Bit(fewer, width-1))
	flag.drive(v.Or(steps, changed), v.Mux(changed, v.Or(aboveOne, odd), v.Mux(flag.value, aboveOne, v.Any(every.value))))
	return flag.value
}

// driveEvery clocks Every, and returns when Skip is overridden, and with what. If that
// is known a cycle before, coming says so; otherwise it is nil.
//
// A small LUT has no room to both rotate Skip and load it from Every. So there the
// two change places, and Skip's value rotates in Every's register.
func (t *table) driveEvery(every, skip *column) (overridden, value, coming v.Expr) {
	if !t.SmallLUTs || skip.source.rotating == nil {
		every.drive(v.False, nil)
		overridden, value = skip.override()
		return overridden, value, nil
	}
	coming = t.Let(t.name+"_will_exchange", v.And(t.core.rstN, t.bus.willFrame, skip.source.selected))
	exchanges := t.delay(t.name+"_exchanges", coming)
	skip.source.host = every.source
	every.clock(v.Or(exchanges, every.loads(), skip.loads()), v.Not(v.Mux(exchanges, skip.value, every.data())))
	return exchanges, every.value, coming
}
