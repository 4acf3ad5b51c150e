package control

import (
	"slices"

	v "github.com/phd-hls/phd/verilog"
)

// turns is the one comparator of a core without lookahead. The lanes that have a
// comparison at a site take a cycle each on it, while the program is held. The
// comparator's row is chosen a cycle before its turn, and its result is used a cycle after.
type turns struct {
	lanes     []*lane
	turn      []v.Expr // by lane: it is the lowest whose comparison is due
	undecided v.Expr   // a comparison will still be due in the next cycle, or this one has no variable
	parts     []part   // of the one that is being made, lowest first
}

func (b *builder) compareInTurn(probes []*probe) {
	t := &turns{lanes: b.comparingLanes()}
	b.turns = t
	free := b.Let("comparator_free", v.Not(v.Or(b.access.borrowed, b.access.subject, b.bus.frozen)))
	stays := b.Let("stays", v.And(b.core.hold, b.core.rstN))
	// remember returns a register that keeps an event until the program leaves the site.
	remember := func(name string, event v.Expr) *v.Signal {
		r := b.Reg(name, 1)
		b.always(nil, v.Update(r, v.And(stays, v.Or(r, event))))
		return r
	}

	pending, several, willBeCompared := v.False, v.False, map[*lane]v.Expr{}
	for _, l := range t.lanes {
		turn := b.Wire(l.name+"_turn", 1)
		compared := remember(l.name+"_compared", v.And(turn, free))
		due := b.Let(l.name+"_due", v.And(l.compares, v.Not(compared)))
		b.Assign(turn, v.And(due, v.Not(pending)))
		t.turn, willBeCompared[l] = append(t.turn, turn), v.Or(compared, v.And(turn, free))
		several, pending = v.Or(several, v.And(due, pending)), b.Let(l.name+"_pending", v.Or(pending, due))
	}

	nextRow := b.Wire("next_turn", v.BitsFor(len(probes)))
	c := b.newComparator(b.newEarlyTable("condition", probes, nextRow), b.core.at, func() v.Expr { return b.soonDue(probes, willBeCompared) })
	b.Assign(nextRow, b.nextTurn(probes, willBeCompared))
	t.parts = b.compareInParts(c)
	result := b.combine("condition_holds", t.parts, v.True)
	t.undecided = v.Or(several, v.And(pending, v.Or(v.Not(free), c.outOfScope)))

	for i, l := range t.lanes {
		b.driveTests(l)
		made := v.And(t.turn[i], free)
		holds := v.And(b.delay(l.name+"_latest", v.And(stays, made, v.Not(c.outOfScope))), result)
		held := remember(l.name+"_held", holds)
		l.holds = v.Or(held, holds)
		if _, never := v.Constant(c.outOfScope); !never {
			l.outOfScope = remember(l.name+"_out_of_scope", v.And(made, c.outOfScope))
		}
	}
}

// partBits is the width of the parts that are compared in one cycle, and
// combined in the next. Wider parts lengthen the path from the site to the
// registers, and narrower ones the path from the registers to hold.
const partBits = 16

// part is the comparison of some bits of the variable and the constant.
type part struct {
	result   v.Expr // of the whole comparison, if this part decides it
	differed v.Expr // in the cycle before; nil for the lowest part
}

func (b *builder) compareInParts(c comparator) (parts []part) {
	if c.x == nil {
		return []part{{result: b.holds(c)}}
	}
	for low := 0; low < c.x.Width(); low += partBits {
		width := min(partBits, c.x.Width()-low)
		x, y := v.Slice(c.x, low, width), v.Slice(c.y, low, width)
		p := part{result: c.unequal(b.lessThan(c.name+"_difference", y, x))}
		if low == 0 {
			p.result = v.Mux(c.differs(x, y), p.result, v.Bit(c.test, equalBit))
		} else {
			p.differed = b.delay(c.name+"_part_differed", c.differs(x, y))
		}
		p.result = b.Let(c.name+"_part_result", p.result)
		parts = append(parts, p)
	}
	return parts
}

// combine returns whether, in the cycle before, both the comparison and also held.
// The highest part that differed decides.
func (b *builder) combine(name string, parts []part, also v.Expr) v.Expr {
	result := v.Expr(b.delay(name+"_part", v.And(also, parts[0].result)))
	for _, p := range parts[1:] {
		result = v.Mux(p.differed, b.delay(name+"_part", v.And(also, p.result)), result)
	}
	return b.Let(name, result)
}

// soonDue holds if a comparison will be due in the next cycle, should that be at a site.
func (b *builder) soonDue(probes []*probe, willBeCompared map[*lane]v.Expr) v.Expr {
	return v.Mux(b.core.hold,
		v.Or(each(b.turns.lanes, func(l *lane) v.Expr { return v.And(l.compares, v.Not(willBeCompared[l])) })...),
		v.Or(each(probes, func(p *probe) v.Expr { return v.And(p.at(b.core.nextSite), p.on, p.tests, v.Not(p.stored)) })...))
}

// nextTurn returns the place among probes of the one whose turn it is in the next
// cycle, and anything if no comparison will be due.
func (b *builder) nextTurn(probes []*probe, willBeCompared map[*lane]v.Expr) v.Expr {
	rows := map[*probe]v.Expr{}
	for row, p := range probes {
		rows[p] = v.Lit(v.BitsFor(len(probes)), uint64(row))
	}
	turnAt := func(sites v.Expr, compared func(*lane) v.Expr) v.Expr {
		var options []v.Option
		for id, site := range b.layout.Sites {
			var row v.Expr
			for _, probe := range slices.Backward(site.Probes) {
				switch p := b.probes[probe]; {
				case rows[p] == nil:
				case row == nil:
					row = rows[p]
				default:
					row = v.Mux(v.And(p.on, p.tests, v.Not(p.stored), v.Not(compared(p.lane))), rows[p], row)
				}
			}
			if row != nil {
				options = append(options, v.Option{When: v.Bit(sites, id), Value: row})
			}
		}
		return v.OneHot(v.BitsFor(len(probes)), options...)
	}
	return v.Mux(b.core.hold,
		turnAt(b.core.at, func(l *lane) v.Expr { return willBeCompared[l] }),
		turnAt(b.core.nextSite, func(*lane) v.Expr { return v.False }))
}

// lateStop holds if the comparison of the cycle before stops the program. It has
// registers of its own, so that only one multiplexer lies between them and hold.
func (b *builder) lateStop() v.Expr {
	t := b.turns
	var triggers []v.Expr
	for i, l := range t.lanes {
		triggers = append(triggers, v.And(t.turn[i], l.stopsIfAccepted()))
	}
	return b.combine("comparison_stops", t.parts, b.Let("stops_if_it_holds", v.And(b.core.hold, v.Or(triggers...))))
}
