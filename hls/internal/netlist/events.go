package netlist

import (
	"cmp"
	"fmt"
	"math/bits"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// eventLog records the armed sites that frames pass in one stage. An entry has a bit for each
// of the stage's points, and then any visible scalars that the frame may yet change (views.go).
//
// Frames pass a stage in order, and each takes along the number of entries that it
// made. So a stage near the exit can read one frame's entries from each log in turn,
// which is the order of a sequential run. An entry then takes two steps, in time with
// the frames: in the first the controller compares its values, and in the second it
// acts. By then every older frame has left.
//
// An entry has two sites if an extension point shared its cycle with the point before
// it. The reader then shows that entry twice, once for each.
type eventLog struct {
	stage     int
	points    []*point
	followers map[*stages.Node]bool // where a frame can be after one of them
	ahead     []*eventLog           // the logs before it in its group (groups.go)

	front     *v.Signal // the oldest entry
	remaining *v.Signal // of the frame in the stage that reads
	chosen    *v.Signal // the next step shows an entry of this log
	twice     v.Expr    // the oldest entry has two sites, and neither has been shown
}

// listLogs returns a log for each stage in which frames pass a point.
func (c *core) listLogs() (logs []*eventLog) {
	byStage := make([][]*point, len(c.stages))
	for _, p := range c.direct.points {
		if !p.node.Job() {
			byStage[p.node.Stage] = append(byStage[p.node.Stage], p)
		}
	}
	for stage, points := range byStage {
		if points == nil {
			continue
		}
		log := &eventLog{stage: stage, points: points, followers: map[*stages.Node]bool{}}
		var next []*stages.Node
		for _, p := range points {
			next = append(next, c.nodesAfter(p)...)
		}
		for n := range ir.Reach(next, successors) {
			log.followers[n] = true
		}
		logs = append(logs, log)
	}
	return logs
}

// nodesAfter returns the nodes in which a frame can be in the cycle after it has passed p. A point
// on the way out of a loop may share the loop's state, but does not lead round it again.
func (c *core) nodesAfter(p *point) (next []*stages.Node) {
	earlier := func(seg *sched.Segment) (from []*sched.Segment) {
		if !seg.Head() {
			for _, e := range c.p.Into(seg) {
				from = append(from, e.From)
			}
		}
		return from
	}
	for _, step := range p.node.Out {
		if slices.Contains(slices.Collect(ir.Reach([]*sched.Segment{step.Edge.From}, earlier)), p.segment) {
			next = append(next, step.To)
		}
	}
	return next
}

// buildEventLogs adds the logs and their reader. It returns a signal that is high when
// a frame that runs alone passes a logged site, and the most such sites that one frame can have.
func (c *core) buildEventLogs() (logged v.Expr, most int) {
	r, d := c.replay, &c.direct
	c.Heading("The armed sites that frames pass, in a log for each stage.")
	// Sites are armed only while frames run alone. The copy keeps a rerun's count of them right.
	armed := c.Reg("site_logged", d.siteArmed.Bits)
	c.Always(c.clk, v.If(c.Port("exact"), v.Update(armed, d.siteArmed)))

	r.logs = c.listLogs()
	r.reading = c.Let("reading_logs", v.And(c.run, c.lastStage().accept))
	for _, log := range r.logs {
		most += c.buildEventLog(log, armed)
	}
	c.groupLogs()
	// The frame leaves with its last step.
	some, more := c.chooseLogs()
	reader := c.stages[c.logReader()]
	reader.stalls = append(reader.stalls, more, v.And(some, v.Not(c.lastStage().accept)))

	c.passPoints(c.Let("site_wanted", v.Or(d.siteArmed, armed)), d.alone)
	live := v.And(d.alone, v.Not(r.silent))
	var passes []v.Expr
	for _, p := range d.points {
		if !p.node.Job() {
			passes = append(passes, v.And(p.show, v.Bit(armed, int(p.op.Aux))))
		}
		p.show = c.name("passing", v.And(live, p.show))
	}
	c.buildViews()
	return v.And(v.Not(d.hold), v.Or(passes...)), max(1, most)
}

// logReader returns the stage in which the logs are read.
func (c *core) logReader() int { return len(c.stages) - stages.ReplayStages }

// showLogged drives the controller's two views of a site: cell_site, as of which it sees
// the variables, and at, where it acts. For a frame that runs alone they are the same.
func (c *core) showLogged(sitesOf func(bit func(i int) v.Expr) v.Expr) {
	r, d := c.replay, &c.direct
	var next []v.Expr
	for i, p := range d.points {
		shown := v.Mux(r.reading, cmp.Or(p.logged, v.False), v.Bit(d.showing, i))
		next = append(next, v.Mux(d.alone, p.show, shown))
	}
	if next == nil {
		next = []v.Expr{v.False}
	}
	site := c.Let("shown_site", sitesOf(func(i int) v.Expr { return v.Bit(d.showing, i) }))
	passing := sitesOf(func(i int) v.Expr { return d.points[i].show })
	stepping := v.Repeat(site.Bits, v.And(r.reading, v.Not(d.alone)))
	c.Always(c.clk,
		v.If(v.Not(d.hold), v.Update(d.showing, join(next)), v.Update(r.at, v.Or(passing, v.And(stepping, site)))),
		v.If(v.Or(v.Not(c.rstN), r.start, r.rolling), v.Update(d.showing, v.Lit(d.showing.Bits, 0)), v.Update(r.at, v.Lit(r.at.Bits, 0))))
	c.Assign(c.Output("cell_site", site.Bits), site)
	c.Assign(c.Port("at"), r.at)
}

// buildEventLog adds one stage's log, and returns the most sites that a frame can have in it.
func (c *core) buildEventLog(log *eventLog, armed v.Expr) (most int) {
	name, reader := fmt.Sprint("stage", log.stage, "_events"), c.logReader()
	var entry []v.Expr
	var sources []source
	for _, p := range log.points {
		entry = append(entry, v.And(p.when, v.Bit(armed, int(p.op.Aux))))
		sources = append(sources, source{p.node, entry[len(entry)-1], nil})
	}
	for _, w := range c.replay.views {
		if w.momentOf(log) == amongWrites {
			entry = append(entry, w.next[log.stage-w.first])
		}
	}
	data := join(entry)
	log.front, log.chosen = c.Wire(name+"_front", data.Width()), c.Wire(name+"_chosen", 1)
	sitesPerEntry := c.splitEntry(log, name)
	pop := c.Let(name+"_pop", v.And(c.replay.reading, log.chosen, v.Not(log.twice)))

	var made v.Expr // by the frame that enters the reader next
	if len(entry) == len(log.points) && !log.precedes(log) {
		made, most = c.carryEntry(log, name, sources), 1
	} else {
		pushes := c.pushes(name+"_push", sources)
		var addressBits int
		addressBits, most = c.logSize(pushes, eventsLoop)
		full := c.Wire(name+"_full", 1)
		c.Instance("phd_event_log", name,
			v.Set("WIDTH", v.Int(data.Width())), v.Set("ADDRESS_BITS", v.Int(addressBits)),
			v.Feed("clk", c.clk), v.Feed("clear", c.clearing()), v.Feed("push", pushes[log.stage]), v.Feed("data", data), v.Feed("pop", pop),
			v.Take("front", log.front), v.Take("full", full))
		c.guardLog(full, sources, addressBits)
		made = c.copyIn(c.countEvents(name+"_made", bits.Len(uint(most)), pushes), reader-1)
	}
	log.remaining = c.Reg(name+"_remaining", made.Width())
	c.Always(c.clk, v.IfElse(c.stages[reader].load,
		[]v.Stmt{v.Update(log.remaining, made)}, []v.Stmt{v.If(pop, v.Update(log.remaining, plus(log.remaining, -1)))}))
	return most * sitesPerEntry
}

// carryEntry serves a log in which a frame makes one entry at most, with no values. That needs no
// queue, since the frame can take its bits along. It returns whether the frame before the reader made one.
func (c *core) carryEntry(log *eventLog, name string, sources []source) (made v.Expr) {
	var entering, front []v.Expr
	for _, s := range sources {
		passed := c.countEvents(name+"_passed", 1, c.pushes(name+"_push", []source{s}))
		entering = append(entering, c.copyIn(passed, c.logReader()-1))
		if len(sources) == 1 {
			front = append(front, v.True)
		} else {
			front = append(front, c.copyIn(passed, c.logReader()))
		}
	}
	c.Assign(log.front, join(front))
	return v.Or(entering...)
}

// splitEntry says which site of a log's oldest entry is shown next. It returns the
// most sites that an entry can have.
func (c *core) splitEntry(log *eventLog, name string) int {
	var first, second []v.Expr
	for i, p := range log.points {
		p.logged = v.And(log.chosen, v.Bit(log.front, i))
		if c.p.Follows(p.op) {
			second = append(second, v.Bit(log.front, i))
		} else {
			first = append(first, v.Bit(log.front, i))
		}
	}
	if log.twice = v.False; second == nil {
		return 1
	}
	halfShown := c.Reg(name+"_half_shown", 1)
	log.twice = c.Let(name+"_twice", v.And(v.Or(first...), v.Or(second...), v.Not(halfShown)))
	c.Always(c.clk,
		v.If(v.And(c.replay.reading, log.chosen), v.Update(halfShown, log.twice)),
		v.If(c.clearing(), v.Update(halfShown, v.False)))
	for _, p := range log.points {
		if c.p.Follows(p.op) {
			p.logged = v.And(p.logged, v.Not(log.twice))
		} else {
			p.logged = v.And(p.logged, v.Not(halfShown))
		}
	}
	return 2
}
