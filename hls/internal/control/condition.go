package control

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// comparator compares any scalar variable with a constant, for the probe in the
// present row of its table. Its results are too late for anything but a register.
type comparator struct {
	holds      v.Expr
	outOfScope v.Expr
}

// The bits of a Test cell.
const (
	lessBit = iota
	equalBit
	greaterBit
	storedBit
)

// buildConditions builds the comparators, and says when the probes must wait for them.
func (b *builder) buildConditions() {
	for _, l := range b.lanes {
		l.compares = v.False
	}
	probes := filter(b.probes, (*probe).conditional)
	if len(probes) > 0 {
		b.Heading("Comparisons of a variable with a constant.")
		if b.Lookahead {
			b.compareAhead(probes)
		} else {
			b.compareInTurn(probes)
		}
	}
	if len(b.scalars) > 0 && b.scalars[0].source.value == nil {
		b.scalars[0].source.value = b.Let("scalar", b.scalar(b.access.row))
	}
}

// comparingLanes returns the lanes that have a conditional probe, and gives each the signal compares.
func (b *builder) comparingLanes() []*lane {
	lanes := slices.DeleteFunc(slices.Clone(b.lanes), func(l *lane) bool { return len(l.conditional()) == 0 })
	for _, l := range lanes {
		l.compares = b.Wire(l.name+"_compares", 1)
	}
	return lanes
}

func (l *lane) conditional() []*probe { return filter(l.probes, (*probe).conditional) }

func (b *builder) driveCompares(l *lane) {
	b.Assign(l.compares, v.Or(each(l.conditional(), func(p *probe) v.Expr { return v.And(p.armed, p.compares) })...))
}

// compareInTurn builds one comparator, which takes a cycle for each comparison
// at a site while the program is held. CASP programs read the scalars through
// its multiplexer.
func (b *builder) compareInTurn(probes []*probe) {
	lanes, rows := b.comparingLanes(), map[*probe]int{}
	for row, p := range probes {
		rows[p] = row
	}
	decided, turns := make([]*v.Signal, len(lanes)), make([]v.Option, len(lanes))
	pending := v.False
	for i, l := range lanes {
		here := l.conditional()
		decided[i] = b.Reg(l.name+"_compared", 1)
		due := v.And(l.compares, v.Not(decided[i]))
		turns[i] = v.Option{
			When:  b.Let(l.name+"_turn", v.And(due, v.Not(pending))),
			Value: encode(v.BitsFor(len(probes)), each(here, func(p *probe) v.Expr { return p.reached }), func(i int) int { return rows[here[i]] }),
		}
		pending = b.Let(l.name+"_pending", v.Or(pending, due))
	}
	row := turns[0].Value
	if len(turns) > 1 {
		row = v.OneHot(row.Width(), turns...)
	}
	c := b.newComparator(b.newTable("condition", probes, row), b.core.at, true)

	free := b.Let("comparator_free", v.Not(v.Or(b.access.borrowed, b.access.subject, b.bus.frozen)))
	for i, l := range lanes {
		b.driveCompares(l)
		l.holds = b.sample(l.name+"_holds", turns[i].When, c.holds)
		compares := v.And(turns[i].When, free)
		leaves := v.Or(v.Not(b.core.hold), v.Not(b.core.rstN))
		b.always(nil, v.If(compares, set(decided[i], 1)), v.If(leaves, set(decided[i], 0)))
		b.checkScope(l, v.And(decided[i], b.sampleScope(l, turns[i].When, c)))
	}
	b.waits = append(b.waits, pending, v.And(b.access.borrowed, anyArmed(probes)))
}

// compareAhead builds a comparator for each lane. They work on the core's
// cell_site, and their results are ready when that site reaches at.
func (b *builder) compareAhead(probes []*probe) {
	for _, l := range b.comparingLanes() {
		here := l.conditional()
		c := b.newComparator(b.newTable(l.name+"_condition", here, rowAt(b.core.cellSite, here)), b.core.cellSite, false)
		b.driveCompares(l)
		l.holds = b.follow(l.name+"_holds", c.holds)
		b.checkScope(l, v.And(l.compares, b.sampleScope(l, b.follows(), c)))
	}
	// An exact core does not run ahead, so the registers need a cycle to catch up with it.
	undisturbed := v.Not(v.Or(b.access.borrowed, b.bus.frozen, b.bus.store))
	caughtUp := b.delay("caught_up", v.And(b.core.exact, b.core.hold, v.Any(b.core.at), undisturbed))
	armed := anyArmed(probes)
	b.waits = append(b.waits,
		v.And(armed, b.core.exact, v.Not(caughtUp)),
		v.And(b.access.borrowed, v.Or(armed, v.Not(b.core.exact))))
}

// follows holds when the registers that follow the core's cell_site are to move on.
func (b *builder) follows() v.Expr { return v.Or(b.core.exact, v.Not(b.core.hold)) }

// follow returns, as of the site in at, a value that is as of cell_site.
func (b *builder) follow(name string, value v.Expr) *v.Signal {
	return b.sample(name, b.follows(), value)
}

func (b *builder) sampleScope(l *lane, enable v.Expr, c comparator) v.Expr {
	if _, never := v.Constant(c.outOfScope); never {
		return v.False
	}
	return b.sample(l.name+"_out_of_scope", enable, c.outOfScope)
}

// checkScope makes a comparison that fails not hold, and stop the program.
func (b *builder) checkScope(l *lane, fails v.Expr) {
	l.holds, l.stops, b.outOfScope = v.And(l.holds, v.Not(fails)), append(l.stops, fails), append(b.outOfScope, fails)
}

// newComparator adds the columns of the conditions to t. The variables are as
// of a site in sites. If it lends its multiplexer, that is the source of the scalars.
func (b *builder) newComparator(t *table, sites v.Expr, lends bool) comparator {
	test := t.parameter(layout.Test)
	b.classify(t, test)
	if !slices.ContainsFunc(t.probes, func(p *probe) bool { return p.cell(layout.Subject) != nil }) {
		return comparator{v.Bit(test.value, equalBit), v.False}
	}
	subject, constant := t.column(layout.Subject), t.parameter(layout.Comparand, layout.Operand)
	subject.drive(test.stored(), subject.reset)

	number := subject.value
	if lends {
		number = b.Let(t.name+"_number", v.Mux(b.access.subject, v.Resize(b.access.row, number.Width()), number))
	}
	value := b.Let(t.name+"_value", b.scalar(number))
	if lends {
		b.scalars[0].source.value, b.scalars[0].source.uses = value, subjectMux
	}

	greater, equal := v.Less(constant.value, value), v.Eq(constant.value, value)
	top := value.Bits - 1
	signed := lookup(subject.value, each(b.scalars, func(c *cell) v.Expr { return truth(c.Signed) }))
	if s, fixed := v.Constant(signed); !fixed || s != 0 {
		// Numbers of different signs compare the other way round.
		greater = b.Let(t.name+"_above", v.Xor(greater, v.And(signed, v.Xor(v.Bit(value, top), v.Bit(constant.value, top)))))
	}
	exists := b.Let(t.name+"_has_subject", below(subject.value, len(b.scalars)))
	bit := func(n int) v.Expr { return v.Bit(test.value, n) }
	return comparator{
		holds:      b.Let(t.name+"_holds", v.Mux(v.Or(equal, v.Not(exists)), bit(equalBit), v.Mux(greater, bit(greaterBit), bit(lessBit)))),
		outOfScope: b.missing(subject.value, exists, sites),
	}
}

// classify keeps two bits of each probe's Test in flip-flops, since they decide whether the program is held.
func (b *builder) classify(t *table, test *column) {
	never := each(t.probes, func(*probe) v.Expr { return v.False })
	data := b.written(test.value.Width())
	flags := func(name string, bit v.Expr) *v.Signal {
		return b.flags(t.name+"_"+name, never, test.stored(), b.access.row, bit)
	}
	compares, stored := flags("compares", below(data, layout.Always)), flags("is_stored", v.Bit(data, storedBit))
	for row, p := range t.probes {
		p.compares, p.stored = v.Bit(compares, row), v.Bit(stored, row)
	}
}

// missing holds if the subject is a local that is not in scope. A variable
// always is at the sites of its own probes.
func (b *builder) missing(subject, exists, sites v.Expr) v.Expr {
	own := map[*cell][]v.Expr{}
	for _, p := range b.probes {
		if p.variable != nil {
			own[p.variable] = append(own[p.variable], p.at(sites))
		}
	}
	dead := lookup(subject, each(b.scalars, func(c *cell) v.Expr {
		if !b.local(c) {
			return v.False
		}
		return v.Not(v.Or(append(own[c], v.Bit(b.core.live, c.Owner))...))
	}))
	return v.And(exists, dead)
}
