package control

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// lane is a set of probes of which no two are ever shown together. Its signals
// speak of whichever of them is at a site that the core shows.
type lane struct {
	id     int
	name   string
	probes []*probe

	tests      v.Expr // it is armed with a condition
	compares   v.Expr // which is a comparison
	holds      v.Expr // and that has been made, and is true
	outOfScope v.Expr // or has no variable, which stops the program
	condition  v.Expr // it has a stored condition to run
	accepts    v.Expr // it has no condition, or that is known to be true
	extension  v.Expr // it has an extension procedure to run

	limits []limit
}

// limit says that some probes of a lane have run out of room or of time.
type limit struct {
	probes  []*probe
	reached v.Expr // of the one at this site. If there is only one, it is right at any time
	soon    v.Expr // if not nil, what reached will be in the next cycle, should that be at a site
}

// stops holds if a probe at this site will stop the program, should its condition hold.
func (l limit) stops() v.Expr { return v.And(anyArmed(l.probes), l.reached) }

// assignLanes puts each probe in the lane after those of the lower probes at
// its sites. The lowest probe at a site is then also in the lowest lane.
func (b *builder) assignLanes() {
	next := make([]int, len(b.layout.Sites))
	for _, p := range b.probes {
		id := 0
		for _, site := range p.sites {
			id = max(id, next[site])
		}
		for taken := b.lanesBeside(p); taken[id]; {
			id++
		}
		for _, site := range p.sites {
			next[site] = id + 1
		}
		if id == len(b.lanes) {
			b.lanes = append(b.lanes, &lane{id: id, name: fmt.Sprint("lane", id), tests: v.False, compares: v.False, holds: v.False, outOfScope: v.False})
		}
		p.lane = b.lanes[id]
		p.lane.probes = append(p.lane.probes, p)
	}
}

// buildLane builds the probes of l, whose comparisons are already built.
func (b *builder) buildLane(l *lane) {
	heading := fmt.Sprintf("Lane %d, from %s", l.id, b.describe(l.probes[0]))
	if n := len(l.probes); n > 1 {
		heading += " to " + b.describe(l.probes[n-1])
	}
	b.Heading(heading + ".")
	l.condition, l.accepts = v.False, v.True
	if conditional := l.conditional(); len(conditional) > 0 {
		l.condition = v.And(
			v.Or(each(conditional, func(p *probe) v.Expr { return v.And(p.armed, p.stored) })...),
			v.Or(each(conditional, func(p *probe) v.Expr { return v.And(p.reached, p.placed) })...))
		l.accepts = b.Let(l.name+"_accepts", v.Or(v.Not(l.tests), v.Bit(b.bus.verdict, l.id), l.holds))
	}
	l.extension = anyArmed(ofKind(l.probes, layout.Extend))

	b.buildWatches(l, ofKind(l.probes, layout.Watch))
	b.buildTraces(l, ofKind(l.probes, layout.Trace))
	b.buildCounts(l, ofKind(l.probes, layout.CountReads, layout.CountWrites, layout.CountCalls))
	for _, p := range ofKind(l.probes, layout.Extend) {
		b.buildScratch(p)
	}
	for _, p := range ofKind(l.probes, layout.Watchdog, layout.Deadline) {
		l.limits = append(l.limits, limit{[]*probe{p}, b.overdue(p), nil})
	}
}

// stopping holds if the probe at this site will stop the program when it acts.
func (l *lane) stopping() v.Expr {
	return v.Or(l.outOfScope, v.And(l.accepts, l.stopsIfAccepted()))
}

func (l *lane) stopsIfAccepted() v.Expr {
	return v.Or(anyArmed(filter(l.probes, (*probe).alwaysStops)), v.Or(each(l.limits, limit.stops)...))
}

func anyArmed(probes []*probe) v.Expr { return v.Or(each(probes, (*probe).isArmed)...) }

// matches holds if one of some probes of l is armed at this site, and its condition holds.
func (l *lane) matches(probes []*probe) v.Expr { return v.And(anyArmed(probes), l.accepts) }

// probeIn returns first plus the ID of the probe in the lane that a one-hot vector names, or 0 if that is empty.
func (b *builder) probeIn(name string, lanes *v.Signal, first int) *v.Signal {
	named := each(b.probes, func(p *probe) v.Expr { return v.And(p.reached, v.Bit(lanes, p.lane.id)) })
	return b.Let(name, encode(v.BitsFor(first+len(b.probes)), named, func(id int) int { return first + id }))
}
