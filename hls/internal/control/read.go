package control

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// The read path has a register for each group of sources, which is reset unless the
// machine's cell is in it, so an OR merges the groups. That also suits the late output
// of a block RAM. A group is the multiplexer that one LUT of six inputs holds.
const (
	memberBits = 2
	groupSize  = 1 << memberBits
)

// maxGroupedBits is the widest source that is put in a group where LUTs have six inputs. A
// wider one has a register to itself, which trades flip-flops for a third of the LUTs.
const maxGroupedBits = 8

// numberSources gives each source the number by which an ID selects it, and
// returns the groups of those that do not rotate.
//
// The sources that share groups come first, by width, so that the members of a group are
// alike. Then come those that are a group by themselves. The number after them, for which
// no group answers, goes to the hash, which is a constant of the CASP machine.
//
// The rotating sources are numbered apart. The low bits of such a number choose the
// register, and the next bit marks a source that is a guest in it.
func (b *builder) numberSources() (groups [][]*source) {
	var shared, lone []*source
	for _, s := range b.sources {
		switch {
		case s.rotating != nil:
		case s.value.Width() > maxGroupedBits && !b.SmallLUTs:
			lone = append(lone, s)
		default:
			shared = append(shared, s)
		}
	}
	slices.SortStableFunc(shared, func(x, y *source) int { return b.varyingBits(y) - b.varyingBits(x) })
	groups = slices.Collect(slices.Chunk(shared, groupSize))
	firstLone, hosts := groupSize*len(groups), b.rotating()
	for n, s := range shared {
		s.number = n
	}
	for n, s := range lone {
		s.number = firstLone + n
	}
	lowBits := v.BitsFor(len(hosts))
	for _, s := range b.sources {
		if s.host != nil {
			s.number, lowBits = 1<<v.BitsFor(len(hosts))+slices.Index(hosts, s.host), v.BitsFor(len(hosts))+1
		} else if s.rotating != nil {
			s.number = slices.Index(hosts, s)
		}
	}
	b.decodeSources(firstLone+len(lone), lowBits)
	return slices.AppendSeq(groups, slices.Chunk(lone, 1))
}

// decodeSources turns the machine's ID into the number of its source, of which a rotating one has only the low bits.
func (b *builder) decodeSources(hashNumber, lowBits int) {
	a := &b.access
	rotates := func(c *cell) bool { return c.source != nil && c.source.rotating != nil }
	if a.rotates = v.False; len(b.rotating()) > 0 {
		a.rotates = b.delay("source_rotates", b.attribute(1, func(c *cell) v.Expr { return truth(rotates(c)) }))
	}
	number := make([]v.Expr, max(v.BitsFor(hashNumber+1), lowBits))
	for i := range number {
		number[i] = b.attribute(1, func(c *cell) v.Expr {
			switch {
			case c.Role == layout.Hash:
				return truth(hashNumber>>i&1 == 1)
			case c.source == nil, rotates(c) && i >= lowBits:
				return nil
			}
			return truth(c.source.number>>i&1 == 1)
		})
	}
	a.source = b.delay("source", vector(number))
	for _, s := range b.sources {
		if s.rotating != nil {
			b.Assign(s.selected, v.And(a.rotates, equals(v.Slice(a.source, 0, lowBits), s.number)))
		} else {
			b.Assign(s.selected, v.And(v.Not(a.rotates), equals(a.source, s.number)))
		}
	}
}

// varyingBits is about how many bits of s are left once synthesis has removed the constant ones.
func (b *builder) varyingBits(s *source) int {
	const faultPosBits = 8 // a program has few places that can fault
	if s == b.own(layout.FaultPos).source {
		return faultPosBits
	}
	return s.value.Width()
}

// readPath returns the value of the machine's cell, unless that rotates.
func (b *builder) readPath() v.Expr {
	b.Heading("The read path.")
	groups, width := b.numberSources(), 0
	values := make([]v.Expr, len(groups))
	for i, members := range groups {
		values[i] = b.readGroup(members)
		width = max(width, values[i].Width())
	}
	value := b.Let("value", v.Or(each(values, func(e v.Expr) v.Expr { return v.Resize(e, width) })...))

	readable := slices.DeleteFunc(slices.Clone(b.cells), func(c *cell) bool { return c.source == nil })
	sourceWidth := func(c *cell) int { return c.source.value.Width() }
	wrapped := b.wrap(value, operandBits, readable, sourceWidth)
	b.always(nil, v.Update(b.access.shape, b.attribute(b.access.shape.Bits, func(c *cell) v.Expr {
		if c.source == nil {
			return nil
		}
		return v.Lit(b.access.shape.Bits, uint64(b.access.shapeOf(c, sourceWidth(c))))
	})))
	return b.Let("cell_value", wrapped)
}

// readGroup returns the register of a group.
func (b *builder) readGroup(members []*source) v.Expr {
	selected, value := v.Expr(members[0].selected), members[0].value
	if len(members) > 1 {
		number := b.access.source
		width := slices.MaxFunc(members, func(x, y *source) int { return x.value.Width() - y.value.Width() }).value.Width()
		selected = v.And(v.Not(b.access.rotates), equals(v.Slice(number, memberBits, number.Bits-memberBits), members[0].number>>memberBits))
		value = v.Pick(number, each(members, func(s *source) v.Expr { return v.Resize(s.value, width) }))
	}
	return b.sample("group", b.bus.read, v.Mux(selected, value, v.Lit(value.Width(), 0)))
}

// fastCells returns the cells that the CASP pipeline reads in one cycle. They are numbered from 1.
func (b *builder) fastCells() (fast []*cell) {
	if !b.layout.Extended() {
		return nil
	}
	for _, role := range []layout.Role{layout.Label, layout.Counter, layout.Value} {
		for _, c := range b.cells {
			if c.Role == role && !c.Array && len(fast) < maxFast {
				fast = append(fast, c)
			}
		}
	}
	return fast
}

// fastPath returns the value of the fast cell that the CASP pipeline reads. Each has a
// register that holds its value when it is selected and is otherwise reset, so that
// a LUT merges six cells where a multiplexer would merge four.
func (b *builder) fastPath() v.Expr {
	if !b.layout.Extended() {
		return v.Lit(operandBits, 0)
	}
	b.Heading("The cells that a procedure reads in one cycle.")
	var values []v.Expr
	for i, c := range b.fastCells() {
		value := c.source.value
		if c.fast = 1 + i; c.port != nil {
			value = c.port
		}
		read := b.delay(c.Name+"_read", v.Mux(equals(b.bus.readFast, c.fast), value, v.Lit(value.Width(), 0)))
		values = append(values, extend(read, c.Signed, operandBits))
	}
	return b.Let("fast_value", v.Or(values...))
}
