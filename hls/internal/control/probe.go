package control

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// probe is a built-in procedure, with the few bits that are its alone.
type probe struct {
	layout.Probe
	id       int
	sites    []int
	cells    []*cell
	variable *cell // nil if it has none
	lane     *lane

	reached v.Expr // the program is at one of its sites
	on      v.Expr // it is armed; an extension point is if it has a procedure
	armed   v.Expr // both of those
	placed  v.Expr // it has a procedure
	tests   v.Expr // it has a condition
	stored  v.Expr // which is its procedure, and not a comparison

	endsStep v.Expr // its subject changes before a later site that could be shown with its own
	doubtful v.Expr // its subject may be out of scope, which only a site that is shown alone can tell
}

func (b *builder) listProbes() {
	for id, p := range b.layout.Probes {
		b.probes = append(b.probes, &probe{Probe: p, id: id, tests: v.False, stored: v.False, endsStep: v.False, doubtful: v.False})
	}
	for id, site := range b.layout.Sites {
		for _, p := range site.Probes {
			b.probes[p].sites = append(b.probes[p].sites, id)
		}
	}
	variables := make([]*cell, len(b.layout.Vars))
	for _, c := range b.cells {
		switch {
		case c.Role == layout.Value:
			variables[c.Owner] = c
		case c.Owner != layout.None:
			b.probes[c.Owner].cells = append(b.probes[c.Owner].cells, c)
		}
	}
	for _, p := range b.probes {
		if p.Var != layout.None {
			p.variable = variables[p.Var]
		}
	}
}

func (p *probe) conditional() bool { return p.Conditional() }

func (p *probe) placeable() bool { return p.Conditional() || p.Kind == layout.Extend }

// alwaysStops reports whether p stops the program whenever it is armed and its condition, if any, holds.
func (p *probe) alwaysStops() bool {
	return p.Kind == layout.Assert || p.Kind == layout.Step || p.Kind == layout.Break || p.Kind == layout.Watch
}

func (p *probe) isArmed() v.Expr { return p.armed }

// cell returns the cell of p that has a role, or nil.
func (p *probe) cell(role layout.Role) *cell {
	if i := slices.IndexFunc(p.cells, func(c *cell) bool { return c.Role == role }); i >= 0 {
		return p.cells[i]
	}
	return nil
}

// at holds if one of the sites of p is set in a vector of sites.
func (p *probe) at(sites v.Expr) v.Expr {
	return v.Or(each(p.sites, func(site int) v.Expr { return v.Bit(sites, site) })...)
}

// needsExact holds while p needs the core to run one input at a time.
func (p *probe) needsExact() v.Expr {
	if p.RunsAlone() {
		return p.on
	}
	return v.And(p.on, v.Or(p.stored, p.doubtful))
}

func filter(probes []*probe, keep func(*probe) bool) []*probe {
	return slices.DeleteFunc(slices.Clone(probes), func(p *probe) bool { return !keep(p) })
}

func ofKind(probes []*probe, kinds ...layout.Kind) []*probe {
	return filter(probes, func(p *probe) bool { return slices.Contains(kinds, p.Kind) })
}

func (b *builder) describe(p *probe) string {
	text := fmt.Sprintf("probe %d, %s", p.id, p.Kind)
	switch {
	case p.variable != nil:
		text += " " + p.variable.Name
	case p.Label != "":
		text += " " + p.Label
	}
	if p.Pos.File < len(b.layout.Files) {
		text += fmt.Sprintf(", %s:%d", b.layout.Files[p.Pos.File], p.Pos.Line)
	}
	return text
}

// armProbes builds the vectors that say which probes are on, and which are at this site.
func (b *builder) armProbes() {
	if len(b.probes) == 0 {
		return
	}
	b.Heading("A bit for each probe.")
	never := each(b.probes, func(*probe) v.Expr { return v.False })
	placed := b.flags("has_procedure", never, b.bus.placing, b.bus.id, b.bus.placed)

	s := b.newSource("on", nil)
	initially := each(b.probes, func(p *probe) v.Expr { return truth(p.On) })
	flags := b.flags("on", initially, b.stores(s), b.access.row, b.written(1))
	for _, p := range b.probes {
		p.placed, p.on = v.Bit(placed, p.id), v.Bit(flags, p.id)
		switch on := p.cell(layout.On); p.Kind {
		case layout.Extend:
			p.on = p.placed
		case layout.Step: // any stop disarms it
			p.on = b.register(on, func(r *v.Signal) []v.Stmt { return []v.Stmt{v.If(b.bus.stopping, set(r, 0))} })
		default:
			on.source, on.row = s, p.id
		}
	}
	s.value = v.Bit(b.Let("on_from_row", v.Shr(flags, v.Resize(b.access.row, v.BitsFor(flags.Bits)))), 0)

	reached := b.Let("reached", vector(each(b.probes, func(p *probe) v.Expr {
		if p.Kind == layout.Deadline {
			return b.stopwatch().ended
		}
		return p.at(b.core.at)
	})))
	armed := b.Let("armed", v.And(reached, vector(each(b.probes, func(p *probe) v.Expr { return p.on }))))
	for _, p := range b.probes {
		p.reached, p.armed = v.Bit(reached, p.id), v.Bit(armed, p.id)
	}
}

// armSites tells the core which sites it may leave out.
func (b *builder) armSites() {
	b.Heading("The sites that the controller must see.")
	isOn := func(p *probe) v.Expr { return p.on }
	every := v.Or(append(each(ofKind(b.probes, layout.Step), isOn), b.bus.anySite, v.Not(b.core.rstN))...)
	some := vector(each(b.layout.Sites, func(site layout.Site) v.Expr {
		return v.Or(each(site.Probes, func(id int) v.Expr { return b.probes[id].on })...)
	}))
	all := v.Repeat(some.Width(), v.True)
	b.Assign(b.core.siteArmed, b.delay("armed_sites", v.Mux(every, all, some)))
}
