package netlist

import (
	"fmt"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// direction is what the core shows its controller. The controller sees a Point
// in the cycle after it, and can hold that cycle back, so deciding whether to
// stop costs no time.
type direction struct {
	hold      v.Expr
	wantExact v.Expr
	siteArmed *v.Signal
	// alone is high while frames enter only an empty core. It is nil if they never
	// have to, or if the core has one stage and they always do.
	alone *v.Signal

	cells     []layout.Cell
	divisions map[divisionKey]division
	unready   []v.Expr // reasons for cell_ready to be low

	points        []*point
	showing       *v.Signal // has a bit for each point
	extensionsDue []v.Expr  // the core pauses to show an extension point
}

func (c *core) declareDirection() {
	d := &c.direct
	d.hold, d.wantExact = v.False, v.False
	if len(c.p.Stages) > 1 && (c.Directed || c.p.Func.JobParam > 0) {
		d.alone = c.Reg("alone", 1)
	}
	if !c.Directed {
		return
	}
	d.hold, d.wantExact, d.siteArmed = c.Input("hold", 1), c.Input("want_exact", 1), c.Input("site_armed", max(1, len(c.Layout.Sites)))
	d.cells, d.divisions = c.Layout.Cells(), map[divisionKey]division{}
	c.pauses = append(c.pauses, d.hold)
	c.Output("exact", 1)
	c.Output("busy", 1)
	c.Output("cell_ready", 1)
	c.Output("at", max(1, len(c.Layout.Sites)))
	c.Output("live", max(1, len(c.Layout.Vars)))
	c.Input("cell_index", 32)
	c.Input("cell_wdata", 64)
	for id, cell := range c.direct.cells {
		if cell.Role != layout.Value {
			continue
		}
		c.Output(fmt.Sprint("cell", id), cell.Bits).Comment = cell.Name
		if cell.Writable {
			c.Input(fmt.Sprint("cell", id, "_we"), 1)
		}
	}
	if c.Layout.Backtrace > 0 {
		c.Output("stack", funcBits)
	}
}

func (c *core) exposeCells() {
	for id, cell := range c.direct.cells {
		if cell.Role != layout.Value {
			continue
		}
		port, index := c.Port(fmt.Sprint("cell", id)), c.Port("cell_index")
		m := c.p.Func.Exposed[id]
		var reach directable = c.memories[m]
		switch {
		case m != nil && m.Banks != nil:
			reach = newBanked(c, m)
		case c.memories[m] == nil: // a local that the top never reaches, or an empty array
			c.Assign(port, v.Lit(cell.Bits, 0))
			continue
		}
		if cell.Array {
			c.Assign(port, reach.peek(index))
		} else {
			c.Assign(port, c.showScalar(id, m))
		}
		if cell.Writable {
			reach.poke(c.Port(port.Name+"_we"), index, v.Slice(c.Port("cell_wdata"), 0, cell.Bits))
		}
	}
}

// showScalar returns a scalar as of the site that the controller is shown.
func (c *core) showScalar(cell int, m *ir.Memory) v.Expr {
	r, ok := c.memories[m].(*registers)
	if !ok || c.replay == nil || len(ofFrames(r.writes[0])) == 0 {
		return c.scalar(m)
	}
	if r.view == nil {
		r.view = &view{shown: c.Reg(r.name+"_shown", m.Width), writes: ofFrames(r.writes[0])}
		c.replay.views = append(c.replay.views, r.view)
	}
	r.view.cells = append(r.view.cells, cell)
	// A frame that runs alone can wait a cycle for the view to follow the register, which saves
	// the multiplexer. A placed procedure cannot.
	if c.Layout.Extended() {
		return v.Mux(c.direct.alone, c.scalar(m), r.view.shown)
	}
	r.view.alone = c.scalar(m)
	return r.view.shown
}

// finishDirection decides when frames run alone, and tells the controller how the core stands.
func (c *core) finishDirection() {
	d := &c.direct
	if c.Directed {
		d.showing = c.Reg("showing", max(1, len(d.points)))
	}
	exact, busy := v.True, v.Not(c.empty)
	if c.replay != nil {
		c.finishReplay()
		exact, busy = v.And(d.alone, v.Not(c.replay.silent)), v.Or(busy, c.replay.rerunning, c.replay.rolling)
	} else {
		c.passPoints(d.siteArmed, v.True)
		c.Spaced = c.pointsAreSpaced()
	}
	if c.replay == nil && d.alone != nil { // there is no site to stop at, so it is enough to drain
		c.Always(c.clk, v.Update(d.alone, v.Or(d.wantExact, c.frame.jobOffered(), v.And(d.alone, v.Or(busy, d.hold)))))
		exact = d.alone
	}
	if c.Directed {
		c.Assign(c.Port("exact"), exact)
		c.Assign(c.Port("busy"), busy)
		c.Assign(c.Port("cell_ready"), v.Not(v.Or(d.unready...)))
		c.showPoints()
	}
}
