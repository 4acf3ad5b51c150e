package netlist

import (
	"math/bits"

	v "github.com/phd-hls/phd/verilog"
)

// replay lets a pipeline stop exactly, at no cost in rate until it has to.
//
// While frames overlap, none stops at a point. Each logs the armed sites that it
// passes, and the controller is shown them in order as the frame leaves (events.go).
// When the controller needs the program to stand at a site, the core rolls back:
//
//  1. Every stage stands still.
//  2. Each register takes the value that the oldest frame found in it, and each RAM
//     has its logged writes undone (undo.go).
//  3. The frames are flushed, and the shell offers them again.
//  4. They now run alone, and each point is shown as it is passed. The sites that the
//     controller had already acted on are passed in silence.
//
// The run from the restored state is the same as the first, so counting those sites is enough.
type replay struct {
	start, rolling, undoing, flush *v.Signal
	rerunning                      *v.Signal // the oldest frame of a rollback has not ended yet
	silent                         *v.Signal // and has not yet passed the sites that were acted on

	reading   *v.Signal   // the logged sites take a step
	at        *v.Signal   // the site on which the controller acts
	logs      []*eventLog // in the order of their stages
	views     []*view
	undoLogs  []*undoLog
	overflows []v.Expr // the oldest frame has filled a log by itself
}

func (c *core) declareReplay() {
	if c.p.Replay {
		c.replay = &replay{
			start: c.Wire("roll_back", 1), at: c.Reg("acting_site", max(1, len(c.Layout.Sites))),
			rolling: c.Reg("rolling_back", 1), undoing: c.Reg("undoing", 1), flush: c.Reg("flushing", 1),
			rerunning: c.Reg("rerunning", 1), silent: c.Reg("silent", 1),
		}
		c.pauses = append(c.pauses, c.replay.rolling)
		c.Assign(c.Output("flush", 1), c.replay.flush)
	}
}

// finishReplay adds the logs and the control of a rollback.
func (c *core) finishReplay() {
	r, d := c.replay, &c.direct
	logged, most := c.buildEventLogs()
	undone := c.buildUndoLogs()

	c.Heading("Rolling back, to run the oldest frame again alone.")
	overflow := c.delayed("log_overflow", v.Or(r.overflows...))
	c.Assign(r.start, v.And(v.Or(d.wantExact, overflow), v.Not(v.Or(d.alone, r.rolling, c.empty))))

	// An idle stage copies the stage before it, so after this many cycles the last
	// one holds the values that the oldest frame found.
	copyCycles := len(c.stages)
	waited := c.Reg("rolling_cycles", bits.Len(uint(copyCycles)))
	quiet := v.True
	if c.Writes {
		quiet = v.Not(c.Port("write_busy"))
	}
	done := c.Port("done")
	c.Always(c.clk,
		v.Update(waited, v.Mux(r.rolling, plus(waited, 1), v.Lit(waited.Bits, 0))),
		v.Update(r.rolling, v.And(v.Not(c.clearing()), v.Or(r.start, r.rolling))),
		v.Update(r.undoing, v.And(v.Not(c.clearing()), r.rolling, v.Or(r.undoing, v.Eq(waited, v.Lit(waited.Bits, uint64(copyCycles)))))),
		v.Update(r.flush, v.And(v.Not(c.clearing()), r.undoing, undone, quiet)),
		v.Update(r.rerunning, v.And(c.rstN, v.Mux(r.flush, v.Not(c.empty), v.And(r.rerunning, v.Not(done))))),
		v.Update(d.alone, v.Or(c.clearing(),
			v.And(c.empty, v.Not(r.rolling), v.Or(d.wantExact, c.frame.jobOffered())),
			v.And(d.alone, v.Or(v.Not(c.empty), r.rerunning, d.hold)))))

	acted := c.Reg("sites_acted_on", bits.Len(uint(most)))
	acting := v.And(v.Not(d.alone), v.Any(r.at), v.Not(d.hold))
	skipping := c.Let("skipping_site", v.And(r.silent, logged))
	c.Always(c.clk,
		v.If(v.Or(acting, skipping), v.Update(acted, v.Add(acted, v.Mux(d.alone, v.Lit(acted.Bits, ^uint64(0)), v.Resize(c.sitesActedOn(), acted.Bits))))),
		v.If(r.flush, v.Update(r.silent, v.Any(acted))),
		v.If(v.And(skipping, v.Eq(acted, v.Lit(acted.Bits, 1))), v.Update(r.silent, v.False)),
		v.If(v.Or(v.Not(c.rstN), done), v.Update(acted, v.Lit(acted.Bits, 0)), v.Update(r.silent, v.False)))
}

// The depths of the logs. A frame that fills one by itself is run again alone, so a
// deeper log keeps the rate of longer loops.
const (
	shallowLog = 5 // bits of address, for straight code: the depth of the smallest LUT RAM
	eventsLoop = 6 // for the sites of a loop, in LUT RAM since they are read without delay
	undoLoop   = 9 // for the writes of a loop: the depth of a block RAM
)

// pushes returns, by stage, when one of some sources adds an entry to a log. It has nil for
// the other stages. Nothing is logged while frames run alone.
func (c *core) pushes(name string, sources []source) []v.Expr {
	pushes := make([]v.Expr, len(c.stages))
	for _, group := range c.byStage(sources) {
		pushes[group[0].node.Stage] = c.name(name, v.And(c.fires(group), v.Not(c.direct.alone)))
	}
	return pushes
}

// logSize returns the bits of address of a log that takes at most one entry a cycle in
// some stages, and the most entries that one frame can have in it.
func (c *core) logSize(events []v.Expr, loopBits int) (addressBits, most int) {
	for i, event := range events {
		if event == nil {
			continue
		}
		cycles := c.stages[i].Cycles
		if most += cycles; cycles == 0 || most >= 1<<(shallowLog-1) {
			return loopBits, 1<<loopBits - 1
		}
	}
	return shallowLog, most
}

// guardLog stalls the frames that would add to a full log. Older frames make room,
// and if there are none the frame must run alone, when nothing is logged.
func (c *core) guardLog(full v.Expr, writers []source, addressBits int) {
	for _, group := range c.byStage(writers) {
		s := c.stages[group[0].node.Stage]
		blocked := c.name(s.name+"log_full", v.And(full, c.inAny(nodesOf(group))))
		s.stalls = append(s.stalls, blocked)
		if addressBits > shallowLog {
			c.replay.overflows = append(c.replay.overflows, v.And(blocked, c.idleFrom(group[0].node.Stage+1)))
		}
	}
}
