package control

import (
	"cmp"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// holdReasons tells phd_site_control, which explains the signals, when the probes need the program held.
func (b *builder) holdReasons() []v.Conn {
	b.Heading("When the probes need the program held.")
	anyLane := func(of func(*lane) v.Expr) v.Expr { return v.Or(each(b.lanes, of)...) }
	slow, stops := anyLane(func(l *lane) v.Expr { return l.condition }), anyLane((*lane).stopping)
	undecided, urgent, pause := v.False, b.waits, v.False
	waits := b.waits
	if t := b.turns; t != nil {
		// Every condition makes its site slow, so the quick test can take conditions as true.
		slow, stops = b.quickTests()
		undecided, urgent, pause = t.undecided, b.lateStop(), b.willBeBorrowed()
		waits = b.delay("probes_wait", pause)
	}
	if b.layout.Extended() { // a procedure may interrupt the program at its own site
		pause = v.Or(pause, b.stores(b.own(layout.Interrupt).source))
	}
	slow = b.Let("slow", slow)
	return []v.Conn{
		v.Feed("alert", v.Or(slow, stops, anyLane(func(l *lane) v.Expr { return l.extension }))),
		v.Feed("slow", slow), v.Feed("undecided", undecided), v.Feed("waits", waits), v.Feed("urgent", urgent), v.Feed("pause", pause),
	}
}

// quickTests returns whether this site is slow, and whether any other reason may stop
// the program here. A site is slow if an armed probe has a condition or always stops the
// program, which a register for each site says. That also covers the limits that are
// known a cycle early.
func (b *builder) quickTests() (slow, stops v.Expr) {
	stops, atLimit := v.False, map[*probe]v.Expr{}
	for _, l := range b.lanes {
		for _, limit := range l.limits {
			if limit.soon != nil {
				atLimit[limit.probes[0]] = limit.soon
			} else {
				stops = v.Or(stops, limit.stops())
			}
		}
	}
	sites := b.delay("slow_sites", vector(each(b.layout.Sites, func(site layout.Site) v.Expr {
		return v.Or(each(site.Probes, func(id int) v.Expr {
			p := b.probes[id]
			return v.And(p.on, v.Or(truth(p.alwaysStops()), p.tests, cmp.Or(atLimit[p], v.False)))
		})...)
	})))
	return v.Any(b.Let("at_slow_site", v.And(b.core.at, sites))), stops
}

// willBeBorrowed holds if the CASP machine takes, in the next cycle, something that an armed probe uses.
func (b *builder) willBeBorrowed() v.Expr {
	anyOn := func(probes []*probe) v.Expr { return v.Or(each(probes, func(p *probe) v.Expr { return p.on })...) }
	borrowed := v.And(b.access.willBorrow, anyOn(filter(b.probes, (*probe).conditional)))
	if l := b.sharingLane(); l != nil {
		borrowed = v.Or(borrowed, v.And(b.access.willTakeSubject, anyOn(ofKind(l.probes, layout.Watch))))
	}
	return b.Let("will_be_borrowed", borrowed)
}
