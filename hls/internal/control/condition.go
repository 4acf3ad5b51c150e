package control

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// comparator compares any scalar variable with a constant, for the probe in the
// present row of its table. These are its inputs; holds makes the comparison.
type comparator struct {
	name       string
	test       v.Expr // the relations that are accepted
	exists     v.Expr // there is a variable; if not, x and y may be nil
	x, y       v.Expr // ordered as unsigned numbers
	outOfScope v.Expr
}

// fewScalars returns the most scalars that are each a source of the read path. More share a multiplexer,
// which is the comparator's if there is just one. That puts a level on its path, but saves flip-flops.
func (b *builder) fewScalars() int {
	if b.SmallLUTs {
		return 1
	}
	return 4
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
	probes := filter(b.probes, (*probe).conditional)
	if len(probes) > 0 {
		b.Heading("Comparisons of a variable with a constant.")
		if b.Lookahead {
			b.compareAhead(probes)
		} else {
			b.compareInTurn(probes)
		}
	}
	if b.sharesScalars() && b.scalars[0].source.value == nil {
		b.scalars[0].source.value = b.Let("scalar", b.scalar(b.access.row))
	}
}

// comparingLanes returns the lanes that have a conditional probe. Their signals tests
// and compares are driven later, since they depend on the comparator's table.
func (b *builder) comparingLanes() []*lane {
	lanes := slices.DeleteFunc(slices.Clone(b.lanes), func(l *lane) bool { return len(l.conditional()) == 0 })
	for _, l := range lanes {
		l.tests, l.compares = b.Wire(l.name+"_tests", 1), b.Wire(l.name+"_compares", 1)
	}
	return lanes
}

func (l *lane) conditional() []*probe { return filter(l.probes, (*probe).conditional) }

func (b *builder) driveTests(l *lane) {
	armedWith := func(flag func(*probe) v.Expr) v.Expr {
		return v.Or(each(l.conditional(), func(p *probe) v.Expr { return v.And(p.armed, flag(p)) })...)
	}
	b.Assign(l.tests, armedWith(func(p *probe) v.Expr { return p.tests }))
	b.Assign(l.compares, v.And(l.tests, v.Not(armedWith(func(p *probe) v.Expr { return p.stored }))))
}

// compareAhead builds a comparator for each lane. They work on the core's
// cell_site, and their results are ready when that site reaches at.
func (b *builder) compareAhead(probes []*probe) {
	for _, l := range b.comparingLanes() {
		here := l.conditional()
		c := b.newComparator(b.newTable(l.name+"_condition", here, rowAt(b.core.cellSite, here)), b.core.cellSite, nil)
		b.driveTests(l)
		if _, never := v.Constant(c.outOfScope); !never {
			l.outOfScope = v.And(l.compares, b.follow(l.name+"_out_of_scope", c.outOfScope))
		}
		l.holds = v.And(l.compares, v.Not(l.outOfScope), b.follow(l.name+"_holds", b.holds(c)))
	}
	// An exact core does not run ahead, so the registers need a cycle to catch up with it.
	undisturbed := v.Not(v.Or(b.access.borrowed, b.bus.frozen, b.bus.store))
	standing := b.Let("standing", v.And(b.core.exact, b.core.hold, v.Any(b.core.at), undisturbed))
	caughtUp := b.delay("caught_up", standing)
	if !b.layout.Extended() { // and the variables need one before that
		caughtUp = b.delay("variables_caught_up", v.And(standing, caughtUp))
	}
	armed := anyArmed(probes)
	b.waits = v.Or(
		v.And(armed, b.core.exact, v.Not(caughtUp)),
		v.And(b.access.borrowed, v.Or(armed, v.Not(b.core.exact))))
}

// follows holds when the registers that follow the core's cell_site are to move on.
func (b *builder) follows() v.Expr { return v.Or(b.core.exact, v.Not(b.core.hold)) }

// follow returns, as of the site in at, a value that is as of cell_site.
func (b *builder) follow(name string, value v.Expr) *v.Signal {
	return b.sample(name, b.follows(), value)
}

// newComparator adds the columns of the conditions to t. The variables are as
// of a site in sites. If soonBusy is set, the multiplexer may serve others in the cycle after what it returns is low.
func (b *builder) newComparator(t *table, sites v.Expr, soonBusy func() v.Expr) comparator {
	test := t.parameter(layout.Test)
	b.classify(t, test)
	if !slices.ContainsFunc(t.probes, func(p *probe) bool { return p.cell(layout.Subject) != nil }) {
		return comparator{name: t.name, test: test.value, exists: v.False, outOfScope: v.False}
	}
	subject, constant := t.column(layout.Subject), t.parameter(layout.Comparand, layout.Operand)
	subject.drive(test.stored(), subject.reset())
	b.classifySubjects(t, test, subject)

	var value *v.Signal
	if soonBusy == nil || !b.sharesScalars() {
		value = b.Let(t.name+"_value", b.scalar(subject.value))
	} else {
		value = b.lend(t.name, subject.value, soonBusy)
	}

	// Inverting the sign bits orders signed numbers as unsigned ones.
	signed := lookup(subject.value, each(b.scalars, func(c *cell) v.Expr { return truth(c.Signed) }))
	biased := func(name string, e v.Expr) v.Expr {
		if s, fixed := v.Constant(signed); fixed && s == 0 {
			return e
		}
		return b.Let(t.name+name, v.Xor(e, v.Concat(signed, v.Lit(e.Width()-1, 0))))
	}
	exists := b.Let(t.name+"_has_subject", below(subject.value, len(b.scalars)))
	return comparator{
		name: t.name, test: test.value, exists: exists, x: biased("_x", value), y: biased("_y", constant.value),
		outOfScope: b.subjectOutOfScope(t.name, subject.value, exists, sites),
	}
}

// spareMux is the comparator's multiplexer of all the scalars, which is too
// large to have twice. CASP programs borrow it to read a scalar, and between
// comparisons it shows the variable of the watches of one lane.
type spareMux struct {
	value *v.Signal
	watch *v.Signal // the number of that variable
}

// lend returns the variable that is numbered subject, through a multiplexer that others share.
func (b *builder) lend(name string, subject v.Expr, soonBusy func() v.Expr) *v.Signal {
	width := subject.Width()
	b.spare = &spareMux{}
	if b.sharingLane() != nil {
		b.spare.watch = b.Reg(name+"_watched", width)
		subject = v.Mux(b.delay(name+"_due", soonBusy()), subject, b.spare.watch)
	}
	number := b.Let(name+"_number", v.Mux(b.access.subject, v.Resize(b.access.row, width), subject))
	b.spare.value = b.Let(name+"_value", b.scalar(number))
	b.scalars[0].source.value, b.scalars[0].source.uses = b.spare.value, subjectMux
	return b.spare.value
}

// sharingLane returns the lane whose watches use the spare multiplexer, or nil.
func (b *builder) sharingLane() *lane {
	i := slices.IndexFunc(b.lanes, func(l *lane) bool { return len(ofKind(l.probes, layout.Watch)) > 1 })
	if b.spare == nil || i < 0 {
		return nil
	}
	return b.lanes[i]
}

// holds makes the comparison in one cycle.
func (b *builder) holds(c comparator) v.Expr {
	equal := v.Bit(c.test, equalBit)
	if c.x == nil {
		return equal
	}
	if n := len(b.scalars); n == 2 || n == 3 { // two carry chains share a LUT a bit, which has room for that choice
		greater := b.lessThan(c.name+"_difference", c.y, c.x)
		notLess := b.lessThan(c.name+"_difference_less_one", v.Concat(c.y, v.False), v.Concat(c.x, v.True))
		return v.Mux(v.And(c.exists, v.Or(greater, v.Not(notLess))), c.unequal(greater), equal)
	}
	d := b.compareDigits(c.name, c.x, c.y)
	return v.Mux(v.And(c.exists, v.Not(d.equal())), c.unequal(b.exceeds(c.name+"_greater", d, v.False)), equal)
}

func (c comparator) differs(x, y v.Expr) v.Expr { return v.And(c.exists, v.Not(v.Eq(x, y))) }

// unequal returns the result for a variable that is not equal to the constant.
func (c comparator) unequal(greater v.Expr) v.Expr {
	return v.Mux(greater, v.Bit(c.test, greaterBit), v.Bit(c.test, lessBit))
}

// classify keeps in flip-flops whether each probe has a condition, and whether that is
// stored. These decide whether the program is held, and the table would be too slow.
func (b *builder) classify(t *table, test *column) {
	never := each(t.probes, func(*probe) v.Expr { return v.False })
	data := b.written(test.value.Width())
	flags := func(name string, bit v.Expr) v.Expr {
		return b.flags(t.name+"_"+name, never, test.stored(), b.access.row, bit)
	}
	var tests, stored v.Expr
	if test.bits != nil { // the column is flip-flops itself
		stored = test.bits[storedBit]
		tests = b.Let(t.name+"_tests", v.Or(stored, v.Not(v.And(test.bits[:storedBit]...))))
	} else {
		tests, stored = flags("tests", v.Not(equals(data, layout.Always))), flags("is_stored", v.Bit(data, storedBit))
	}
	for row, p := range t.probes {
		p.tests, p.stored = v.Bit(tests, row), v.Bit(stored, row)
	}
}

// subjectOutOfScope holds if the subject is a local that is not in scope. A variable
// always is at the sites of its own probes.
func (b *builder) subjectOutOfScope(name string, subject, exists, sites v.Expr) v.Expr {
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
	if _, never := v.Constant(v.And(exists, dead)); never {
		return v.False
	}
	return b.Let(name+"_subject_missing", v.And(exists, dead))
}
