package control

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// sampler is the Every and Skip of a table of traces. Both are kept inverted,
// since counting up takes no LUTs and counting down takes one for each bit.
type sampler struct {
	*table
	every, skip *column
	pair
}

// sampling builds Every and Skip, and returns whether the next write that
// matches is to be passed over. Like a tally's, that is a flag.
func (t *table) sampling(matches, records v.Expr) (skipping v.Expr) {
	s := &sampler{table: t, every: t.complemented(layout.Every), skip: t.complemented(layout.Skip)}
	s.pair = t.drivePair("skip", s.skip, s.every)
	steps := t.Wire(t.name+"_steps", 1)
	if t.rests() {
		skipping = s.skipAndRest(steps)
	} else {
		skipping = s.skipAtOnce(steps)
	}
	t.Assign(steps, v.Or(records, v.And(t.bus.act, matches, skipping)))
	return skipping
}

// next returns what Skip's storage takes in a step, given Skip less one, inverted.
func (s *sampler) next(reloads, lessOne v.Expr) v.Expr {
	return v.Mux(reloads, v.Not(v.Mux(s.overridden, s.pair.value, s.every.value)), lessOne)
}

// skipAndRest finds whether Skip is 0 in the cycle after each change, from the carries out of a step
// that is not taken. Each half has its own carry chain, since a whole one limits an iCE40 to 80 MHz.
func (s *sampler) skipAndRest(steps v.Expr) (skipping v.Expr) {
	zero := s.Reg(s.name+"_skip_is_zero", 1)
	reloads, forced := v.Expr(zero), s.coming // which keeps a LUT off the front of the carry chains
	if forced == nil {
		reloads, forced = s.Let(s.name+"_reloads", v.Or(zero, s.overridden)), v.False
	}
	word, width := v.Not(s.skip.value), s.skip.value.Width()/2
	half := func(name string, low int) (lessOne, isZero v.Expr) {
		sum := s.Let(s.name+name, s.increment(v.Concat(v.False, v.Slice(word, low, width)), reloads))
		return v.Slice(sum, 0, width), v.Bit(sum, width)
	}
	low, lowIsZero := half("_skip_low_less_one_n", 0)
	high, highIsZero := half("_skip_high_less_one_n", width)
	high = v.Mux(s.delay(s.name+"_skip_borrows", lowIsZero), high, v.Slice(word, width, width))

	changes := s.Let(s.name+"_skip_changes", v.Or(steps, s.overridden))
	s.skip.clock(changes, s.next(reloads, v.Concat(high, low)))
	s.always([]v.Stmt{set(zero, 1)}, v.Update(zero, v.Or(forced, v.And(v.Not(changes), v.Or(zero, v.And(lowIsZero, highIsZero))))))
	return v.Not(zero)
}

// skipAtOnce changes the flag together with Skip. The carry out of all but its lowest bit says that Skip is at most 1.
func (s *sampler) skipAtOnce(steps v.Expr) (skipping v.Expr) {
	flag, changed := s.flag("skipping"), s.changed("skip_changed", s.skip)
	reloads := s.Let(s.name+"_reloads", v.Or(s.overridden, v.Not(v.Or(flag.value, changed))))
	width := s.skip.value.Width()
	odd, half := v.Bit(s.skip.value, 0), v.Slice(v.Not(s.skip.value), 1, width-1)
	fewer := s.Let(s.name+"_half_less_one_n", s.increment(v.Concat(v.False, half), reloads))
	s.skip.clock(v.Or(steps, s.overridden), s.next(reloads, v.Concat(v.Mux(odd, half, v.Slice(fewer, 0, width-1)), odd)))
	aboveOne := v.Not(v.Bit(fewer, width-1))
	flag.drive(v.Or(steps, changed), v.Mux(changed, v.Or(aboveOne, odd), v.Mux(flag.value, aboveOne, v.Any(s.every.value))))
	return flag.value
}
