package machine

import (
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// comparator is the part of a probe that compares a variable with a constant.
type comparator struct {
	scalars            []*cell // the variables that it can compare
	subject, comparand *cell
}

// linkComparators gives each probe that has one its comparator, and makes its
// Operand a view of its Comparand.
func (m *Machine) linkComparators() {
	var scalars []*cell
	for _, id := range layout.Scalars(m.layout.Cells()) {
		scalars = append(scalars, &m.cells[id])
	}
	for i := range m.cells {
		switch c := &m.cells[i]; c.Role {
		case layout.Subject:
			m.probes[c.Owner].scalars, m.probes[c.Owner].subject = scalars, c
		case layout.Comparand:
			m.probes[c.Owner].comparand = c
		}
	}
	for i := range m.cells {
		if c := &m.cells[i]; c.Role == layout.Operand {
			c.words = m.probes[c.Owner].comparand.words
		}
	}
}

// compare reports whether the comparison of p holds at a site.
func (m *Machine) compare(s *site, p *probe, stop *stopRequest) bool {
	if p.subject == nil || p.subject.words[0] >= uint64(len(p.scalars)) {
		return *p.test&layout.Equal != 0
	}
	x := p.scalars[p.subject.words[0]]
	owns := func(p *probe) bool { return p.variable == x }
	if !slices.ContainsFunc(s.builtins, owns) && !m.program.InScope(x.Owner) {
		stop.ask(p)
		stop.failure = wire.OutOfScope
		return false
	}
	y := wire.Wrap(p.comparand.words[0], p.comparand.Bits, x.Signed)
	return wire.Relation(*p.test)&m.read(x, 0).Compare(y) != 0
}

// write is Machine.write with the side effects on a comparator: a store to an Operand sets
// the whole Comparand, and a store to a Test resets the Subject.
func (r *run) write(c *cell, index int, v wire.Int) {
	r.Machine.write(c, index, v)
	switch c.Role {
	case layout.Operand:
		c.words[0] = r.read(c, 0).Bits // extended, since the Comparand may be wider
	case layout.Test:
		if subject := r.probes[c.Owner].subject; subject != nil {
			subject.words[0] = subject.Reset
		}
	}
}
