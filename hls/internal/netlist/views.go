package netlist

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// view is a visible scalar as the controller sees it while frames overlap.
type view struct {
	cells  []int
	shown  *v.Signal // its value at the site that is being shown
	alone  v.Expr    // if not nil, what it follows while frames run alone
	writes []source  // those of frames
	first  int       // the first stage that has one
	next   []v.Expr  // its value after this cycle, in each stage from that to the last that has one

	// before and after return its value as the frame in a stage found it, and as that
	// frame left it. before is nil for a local that has no value until a frame gives it one.
	before, after func(stage int) v.Expr
}

// moment says which value of a view the sites of a log see.
type moment int

const (
	beforeWrites moment = iota
	amongWrites         // so the value is in the log
	afterWrites
)

func (w *view) last() int { return w.first + len(w.next) - 1 }

func (w *view) momentOf(log *eventLog) moment {
	switch {
	case log.stage < w.first:
		return beforeWrites
	case log.stage < w.last() || w.changesAfter(log, log.stage):
		return amongWrites
	}
	return afterWrites
}

// changesAfter reports whether a frame can write the scalar after a site of log, and by the end of a stage.
func (w *view) changesAfter(log *eventLog, stage int) bool {
	return slices.ContainsFunc(w.writes, func(s source) bool { return s.node.Stage <= stage && log.followers[s.node] })
}

// checkpoint returns the value that each frame finds in a register, for it to carry along.
// The writes are those of frames, which lie in one stage, and next is the result of all writes.
//
// An idle stage copies the stage before it, so the copy just behind a frame is
// what the next frame will find: the value as this frame left it.
func checkpoint(register, next v.Expr, writes []source) *carried {
	name, stage := v.Text(register)+"_before", writes[0].node.Stage
	leaves := func(s source) bool { return s.node.Leaves }
	switch {
	case !slices.ContainsFunc(writes, leaves): // the register is up to date when a frame enters
		return carry(name, stage-1, register)
	case len(filterSources(writes, leaves)) == len(writes): // it does not change until the frame leaves
		return carry(name, stage, register)
	}
	return carry(name, stage-1, next)
}

// followShared makes w follow a register that frames share.
func (c *core) followShared(w *view, next v.Expr, found *carried) {
	w.first, w.next = w.writes[0].node.Stage, []v.Expr{next}
	w.before = func(stage int) v.Expr { return c.copyIn(found, stage) }
	w.after = func(stage int) v.Expr { return c.copyIn(found, stage-1) }
}

// followLocal makes w follow a local that the program only writes. Its register is right
// only for a frame that runs alone, so each frame takes its own value through the stages.
func (c *core) followLocal(w *view, name string) {
	groups := c.byStage(w.writes)
	w.first = groups[0][0].node.Stage
	var own *carried
	for stage := w.first; len(groups) > 0; stage++ {
		if writes := groups[0]; writes[0].node.Stage == stage {
			kept := c.Reg(fmt.Sprint(name, "_s", stage), w.shown.Bits)
			next := c.Let(name+"_next", v.Mux(c.fires(writes), c.chooseLast(w.shown.Bits, writes), kept))
			if own == nil {
				c.Always(c.clk, v.Update(kept, next))
			} else {
				c.Always(c.clk, v.Update(kept, v.Mux(c.stages[stage].load, c.copyIn(own, stage-1), next)))
			}
			own, groups = carry(name, stage, next), groups[1:]
		}
		w.next = append(w.next, c.copyIn(own, stage))
	}
	w.after = func(stage int) v.Expr { return c.copyIn(own, stage) }
}

// buildViews gives each visible scalar its value at the site that is shown next, or
// at the last of them if there are several. With no site, it has a value between two frames.
func (c *core) buildViews() {
	r, reader := c.replay, c.logReader()
	taken := map[*eventLog]int{} // the bits of each log's entry that earlier views have
	for _, w := range r.views {
		var value v.Expr
		if w.before != nil && (len(r.logs) == 0 || w.momentOf(r.logs[0]) != afterWrites) {
			value = w.before(reader)
		}
		var later []v.Expr
		for _, log := range r.logs {
			switch w.momentOf(log) {
			case amongWrites:
				value = overlay(log.chosen, v.Slice(log.front, len(log.points)+taken[log], w.shown.Bits), value)
				taken[log] += w.shown.Bits
			case afterWrites:
				later = append(later, log.chosen)
			}
		}
		if later != nil {
			value = overlay(v.Or(later...), w.after(reader), value)
		}
		enable := v.Expr(r.reading)
		if w.alone != nil {
			enable, value = v.Or(enable, c.direct.alone), overlay(c.direct.alone, w.alone, value)
		}
		if value != nil {
			c.Always(c.clk, v.If(enable, v.Update(w.shown, value)))
		}
	}
}

// overlay returns value when a condition holds, and otherwise other, which is nil if it does not matter.
func overlay(when, value, other v.Expr) v.Expr {
	if other == nil {
		return value
	}
	return v.Mux(when, value, other)
}

// ofFrames leaves out the sources in calls and timers.
func ofFrames(sources []source) []source {
	return filterSources(sources, func(s source) bool { return !s.node.Job() })
}

func filterSources(sources []source, keep func(source) bool) []source {
	return slices.DeleteFunc(slices.Clone(sources), func(s source) bool { return !keep(s) })
}

func successors(n *stages.Node) (next []*stages.Node) {
	for _, step := range n.Out {
		next = append(next, step.To)
	}
	return next
}
