package netlist

import (
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// The controller takes one step a cycle, so a frame that passed more armed sites than
// the interval has cycles would cost rate. In a program where that can happen, neighbouring
// event logs form groups, and one step shows a site from each log of a group:
//
//	logs    a    b    c    d
//	steps   a + b     c + d      for an interval of 2
//
// The variables are shown as of the step's last site. So no probe's own variable may
// change within a group. If a director makes a probe compare another variable that does,
// the controller asks that steps end at that probe's site.

// maxGroup is the most logs in a group. Each one more needs lanes of its own in the
// controller, which cost as much as the first probes do.
const maxGroup = 4

// Sharing says how a site can be shown in the same cycle as others.
type Sharing struct {
	With []int // those sites
	// Changing lists the scalar cells that a later one of them may see with another value.
	Changing []int
	// Missing lists those that may be out of scope here, though not at one of them.
	Missing []int
}

// groupLogs forms the smallest groups that keep the rate. Failing that it settles for one
// cycle more, and failing that it forms none.
func (c *core) groupLogs() {
	for _, most := range []int{c.p.Interval, c.p.Interval + 1} {
		for size := 1; size <= maxGroup; size++ {
			if c.formGroups(size); c.mostSteps() <= most {
				c.describeSharing()
				return
			}
		}
	}
	c.formGroups(1)
}

// formGroups puts each log in the group of the one before, if it can be there and that has room.
func (c *core) formGroups(size int) {
	var group []*eventLog
	for _, log := range c.replay.logs {
		if len(group) == size || slices.ContainsFunc(group, func(earlier *eventLog) bool { return !c.canShare(earlier, log) }) {
			group = nil
		}
		log.ahead, group = slices.Clone(group), append(group, log)
	}
}

// precedes reports whether a frame can pass a site of log, and then one of later.
func (log *eventLog) precedes(later *eventLog) bool {
	return slices.ContainsFunc(later.points, func(p *point) bool { return log.followers[p.node] })
}

// sites returns the distinct sites of the log's points.
func (log *eventLog) sites() []int {
	var sites []int
	for _, p := range log.points {
		sites = append(sites, int(p.op.Aux))
	}
	slices.Sort(sites)
	return slices.Compact(sites)
}

// probesOf returns those probes of a log that can be armed while frames overlap.
func (c *core) probesOf(log *eventLog) map[int]bool {
	probes := map[int]bool{}
	for _, site := range log.sites() {
		for _, id := range c.Layout.Sites[site].Probes {
			if !c.Layout.Probes[id].RunsAlone() {
				probes[id] = true
			}
		}
	}
	return probes
}

// canShare reports whether one step can show a site of each of two logs.
func (c *core) canShare(earlier, later *eventLog) bool {
	if !earlier.precedes(later) {
		return true
	}
	others, changing := c.probesOf(later), map[int]bool{}
	for _, cell := range c.changingCells(earlier, later) {
		changing[c.direct.cells[cell].Owner] = true
	}
	for id := range c.probesOf(earlier) {
		if others[id] || changing[c.Layout.Probes[id].Var] {
			return false
		}
	}
	return true
}

// changingCells returns the visible scalars that a frame may write between the sites of two logs.
func (c *core) changingCells(earlier, later *eventLog) (cells []int) {
	for _, w := range c.replay.views {
		if w.changesAfter(earlier, later.stage) {
			cells = append(cells, w.cells...)
		}
	}
	return cells
}

// mostSteps estimates the steps that a frame can need, with the present groups.
func (c *core) mostSteps() (most int) {
	steps := map[*eventLog]int{} // up to and including that log
	for i, log := range c.replay.logs {
		before := 0
		for _, earlier := range c.replay.logs[:i] {
			switch {
			case !earlier.precedes(log):
			case slices.Contains(log.ahead, earlier):
				before = max(before, steps[earlier]-1)
			default:
				before = max(before, steps[earlier])
			}
		}
		steps[log] = before + c.entries(log)
		most = max(most, steps[log])
	}
	return most
}

// entries estimates the entries that a frame makes in a log. A loop takes a cycle
// for each of its own, which makes the interval longer too, so it counts as one.
func (c *core) entries(log *eventLog) int {
	if cycles := c.stages[log.stage].Cycles; cycles > 0 && log.precedes(log) {
		return min(cycles, len(log.points))
	}
	return 1
}

// describeSharing tells the controller which sites a step can show together.
func (c *core) describeSharing() {
	for _, later := range c.replay.logs {
		for _, earlier := range later.ahead {
			if earlier.precedes(later) {
				c.share(earlier, later, c.changingCells(earlier, later))
				c.share(later, earlier, nil)
			}
		}
	}
}

func (c *core) share(log, other *eventLog, changing []int) {
	if c.Sharing == nil {
		c.Sharing = make([]Sharing, len(c.Layout.Sites))
	}
	with, scalars := other.sites(), layout.Scalars(c.direct.cells)
	for _, p := range log.points {
		site, callers := int(p.op.Aux), c.calls(p.op.Pos.Caller)
		s := &c.Sharing[site]
		s.With, s.Changing = append(s.With, with...), append(s.Changing, changing...)
		for _, cell := range scalars {
			variable := c.direct.cells[cell].Owner
			probed := slices.ContainsFunc(c.Layout.Sites[site].Probes, func(id int) bool { return c.Layout.Probes[id].Var == variable })
			if !probed && !c.Layout.Live(variable, site, callers) {
				s.Missing = append(s.Missing, cell)
			}
		}
	}
}

// chooseLogs decides which logs the next step reads: the first that has an entry for the
// frame in the reader, and those in its group that come straight after. It returns whether
// there is such a step, and whether the frame needs another.
func (c *core) chooseLogs() (some, more v.Expr) {
	endsStep := func(*eventLog) v.Expr { return v.True }
	if c.Sharing != nil {
		sites := c.Input("site_ends_step", len(c.Sharing))
		endsStep = func(log *eventLog) (ends v.Expr) {
			ends = v.False
			for _, site := range log.sites() {
				ends = v.Or(ends, v.Bit(sites, site))
			}
			return ends
		}
	}
	var unread []v.Expr
	// An earlier group has an entry, or this group has one with which no other can be shown.
	some, blocked := v.False, v.False
	for _, log := range c.replay.logs {
		if len(log.ahead) == 0 {
			blocked = some
		}
		pending := c.Let("events_pending", v.And(v.Not(c.stages[c.logReader()].idle), v.Any(log.remaining)))
		goesOn := v.And(pending, v.Or(log.twice, v.Not(v.Eq(log.remaining, v.Lit(log.remaining.Bits, 1)))))
		c.Assign(log.chosen, v.And(pending, v.Not(blocked)))
		unread = append(unread, goesOn, v.And(pending, blocked))
		some, blocked = v.Or(some, pending), v.Or(blocked, goesOn, v.And(pending, endsStep(log)))
	}
	return some, v.Or(unread...)
}

// sitesActedOn returns how many sites the controller is acting on, when that is any.
func (c *core) sitesActedOn() v.Expr {
	if c.Sharing == nil {
		return v.True
	}
	width := bits.Len(maxGroup)
	var places [maxGroup][]v.Expr // a step reads one group, and so at most one log in each place
	for _, log := range c.replay.logs {
		places[len(log.ahead)] = append(places[len(log.ahead)], log.chosen)
	}
	count := v.Resize(v.Or(places[0]...), width)
	for _, chosen := range places[1:] {
		if chosen != nil {
			count = v.Add(count, v.Resize(v.Or(chosen...), width))
		}
	}
	shown, acting := c.Reg("sites_shown", width), c.Reg("sites_acting", width)
	c.Always(c.clk, v.If(c.replay.reading, v.Update(shown, count), v.Update(acting, shown)))
	return acting
}
