package control

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// probe is a built-in procedure and its circuit.
type probe struct {
	layout.Probe
	id      int
	name    string
	sites   []int
	cells   []*cell
	subject *cell // its variable, if it has one

	armed  v.Expr
	exact  v.Expr // it needs the core to run one input at a time
	stored v.Expr // the program is at one of its sites, and its procedure is to run
	stops  v.Expr // it will stop the program if it acts now
}

func (b *builder) listProbes() {
	for id, p := range b.layout.Probes {
		b.probes = append(b.probes, &probe{
			Probe: p, id: id, name: fmt.Sprint(p.Kind, id), exact: v.False, stored: v.False, stops: v.False,
		})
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
			p.subject = variables[p.Var]
		}
	}
}

func (p *probe) placeable() bool { return p.Conditional() || p.Kind == layout.Extend }

// cell returns the cell of p that has a role.
func (p *probe) cell(role layout.Role) *cell {
	return p.cells[slices.IndexFunc(p.cells, func(c *cell) bool { return c.Role == role })]
}

// perProbe returns a vector with one bit for each probe.
func (b *builder) perProbe(bit func(*probe) v.Expr) v.Expr {
	all := make([]v.Expr, len(b.probes))
	for id, p := range b.probes {
		all[id] = bit(p)
	}
	return vector(all)
}

// lowest returns, for each probe, whether it is the lowest in set. The probes
// of a set all stand at one site, so each looks only at those that it can meet.
func (b *builder) lowest(name string, set *v.Signal) []v.Expr {
	const few = 12 // beyond that, a range of bits keeps the text from growing as the square
	first := make([]v.Expr, len(b.probes))
	for id, p := range b.probes {
		var before []v.Expr
		if rivals := b.rivals(p); len(rivals) > few {
			before = append(before, v.Any(v.Slice(set, rivals[0], id-rivals[0])))
		} else {
			for _, rival := range rivals {
				before = append(before, v.Bit(set, rival))
			}
		}
		first[id] = b.Let(name+"_"+p.name, v.And(v.Bit(set, id), v.Not(v.Or(before...))))
	}
	return first
}

// rivals returns the lower probes that share a site with p, in order.
func (b *builder) rivals(p *probe) []int {
	var ids []int
	for _, site := range p.sites {
		here := b.layout.Sites[site].Probes
		ids = append(ids, here[:slices.Index(here, p.id)]...)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// reached holds while the program is at a site of p.
func (b *builder) reached(p *probe) v.Expr {
	at := make([]v.Expr, len(p.sites))
	for i, site := range p.sites {
		at[i] = v.Bit(b.core.at, site)
	}
	return v.Or(at...)
}

// armSites tells the core which sites it may leave out.
func (b *builder) armSites() {
	b.Heading("The sites that the controller must see.")
	all := []v.Expr{b.bus.anySite, v.Not(b.core.rstN)}
	for _, p := range b.probes {
		if p.Kind == layout.Step {
			all = append(all, p.armed)
		}
	}
	every := b.Let("every_site", v.Or(all...))
	armed := make([]v.Expr, len(b.layout.Sites))
	for id, site := range b.layout.Sites {
		reasons := []v.Expr{every}
		for _, p := range site.Probes {
			reasons = append(reasons, b.probes[p].armed)
		}
		armed[id] = v.Or(reasons...)
	}
	b.Assign(b.core.siteArmed, b.delay("armed_sites", vector(armed)))
}

// hasProcedure holds once a procedure is placed at p.
func (b *builder) hasProcedure(p *probe) v.Expr {
	r := b.Reg(p.name+"_placed", 1)
	named := equals(v.Slice(b.bus.id, 0, v.BitsFor(len(b.probes))), p.id)
	b.always([]v.Stmt{set(r, 0)}, v.If(v.And(b.bus.placing, named), v.Update(r, b.bus.placed)))
	return r
}

// matches returns whether p is armed, reached and its condition holds.
func (b *builder) matches(p *probe, armed v.Expr) v.Expr {
	test := b.parameter(p.cell(layout.Test))
	less, equal, greater, stored := v.Bit(test, 0), v.Bit(test, 1), v.Bit(test, 2), v.Bit(test, 3)
	p.exact = v.And(p.armed, stored)
	p.stored = v.And(armed, stored, b.hasProcedure(p))

	holds := equal
	if p.subject != nil {
		operand := b.parameter(p.cell(layout.Operand))
		above, atLeast := b.compare(p.name+"_subject", p.subject.value, operand, p.subject.Signed)
		holds = v.Mux(above, greater, v.Mux(atLeast, equal, less))
	}
	return b.Let(p.name+"_matches", v.And(armed, v.Mux(stored, v.Bit(b.bus.verdict, p.id), holds)))
}

// compare returns x > y and x >= y.
func (b *builder) compare(name string, x, y v.Expr, signed bool) (greater, atLeast *v.Signal) {
	greater, atLeast = b.Wire(name+"_greater", 1), b.Wire(name+"_at_least", 1)
	sign := 0
	if signed {
		sign = 1
	}
	b.Instance("phd_compare", name+"_compare",
		v.Set("BITS", v.Int(x.Width())), v.Set("SIGNED", v.Int(sign)),
		v.Feed("a", x), v.Feed("b", y), v.Take("greater", greater), v.Take("at_least", atLeast))
	return greater, atLeast
}
