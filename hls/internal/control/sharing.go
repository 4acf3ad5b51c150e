package control

import (
	"slices"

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

// noteBlurred keeps a flag for each probe of t that says whether its subject is blurred at one of its sites.
// Its own variable never is, and that is the subject after a store to its test.
func (b *builder) noteBlurred(t *table, test, subject *column) {
	if b.Sharing == nil {
		return
	}
	number := b.written(subject.value.Width())
	blurred := each(t.probes, func(p *probe) v.Expr {
		return lookup(number, each(b.scalars, func(c *cell) v.Expr {
			return truth(c != p.variable && slices.ContainsFunc(p.sites, func(site int) bool { return slices.Contains(b.Sharing[site].Blurred, c.id) }))
		}))
	})
	never := each(t.probes, func(*probe) v.Expr { return v.False })
	flags := b.flags(t.name+"_blurred", never, v.Or(test.stored(), subject.stored()), b.access.row, v.And(subject.stored(), lookup(b.access.row, blurred)))
	for row, p := range t.probes {
		p.blurred = v.Bit(flags, row)
	}
}

// separateSites asks the core for one site at a time while an armed probe has a blurred subject.
func (b *builder) separateSites() {
	if b.Sharing != nil {
		blurred := v.Or(each(b.probes, func(p *probe) v.Expr { return v.And(p.on, p.blurred) })...)
		b.Assign(b.Output("separate_sites", 1), b.delay("subject_blurred", blurred))
	}
}
