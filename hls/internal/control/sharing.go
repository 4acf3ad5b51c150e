package control

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/netlist"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// This file serves a core that shows several sites in one cycle; see [Options].

// lanesBeside returns the lanes of the probes at other sites that can act together with p.
func (b *builder) lanesBeside(p *probe) map[int]bool {
	if b.Sharing == nil || p.RunsAlone() {
		return nil
	}
	taken := map[int]bool{}
	for _, site := range p.sites {
		for _, other := range b.Sharing[site].With {
			for _, id := range b.layout.Sites[other].Probes {
				if q := b.probes[id]; q.lane != nil && !q.RunsAlone() {
					taken[q.lane.id] = true
				}
			}
		}
	}
	return taken
}

// classifySubjects keeps flags for each probe of t that say whether its subject needs a site to be shown alone.
// Its own variable never does, and that is the subject after a store to its test.
func (b *builder) classifySubjects(t *table, test, subject *column) {
	if b.Sharing == nil {
		return
	}
	number, never := b.written(subject.value.Width()), each(t.probes, func(*probe) v.Expr { return v.False })
	flags := func(name string, cells func(netlist.Sharing) []int) v.Expr {
		listed := lookup(b.access.row, each(t.probes, func(p *probe) v.Expr {
			return lookup(number, each(b.scalars, func(c *cell) v.Expr {
				return truth(slices.ContainsFunc(p.sites, func(site int) bool { return slices.Contains(cells(b.Sharing[site]), c.id) }))
			}))
		}))
		if always, constant := v.Constant(listed); constant && always == 0 {
			return vector(never)
		}
		return b.flags(t.name+name, never, v.Or(test.stored(), subject.stored()), b.access.row, v.And(subject.stored(), listed))
	}
	changing := flags("_subject_changes", func(s netlist.Sharing) []int { return s.Changing })
	missing := flags("_subject_may_be_missing", func(s netlist.Sharing) []int { return s.Missing })
	for row, p := range t.probes {
		p.endsStep, p.doubtful = v.Bit(changing, row), v.Bit(missing, row)
	}
}

// endSteps tells the core the sites that no later one may be shown with.
func (b *builder) endSteps() {
	if b.Sharing == nil {
		return
	}
	sites := vector(each(b.layout.Sites, func(site layout.Site) v.Expr {
		return v.Or(each(site.Probes, func(id int) v.Expr { return v.And(b.probes[id].on, b.probes[id].endsStep) })...)
	}))
	b.Assign(b.Output("site_ends_step", sites.Width()), b.delay("steps_end_at", sites))
}
