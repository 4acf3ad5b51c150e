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
	hold   v.Expr
	cells  []layout.Cell
	points []point
}

// point is one inlined copy of a site.
type point struct {
	op   *ir.Value
	when v.Expr
}

const funcBits = 16 // of an entry of the Stack cell

func (c *core) declareDirection() {
	c.direct.hold = v.False
	if !c.Directed {
		return
	}
	c.direct.hold, c.direct.cells = c.Input("hold", 1), c.Layout.Cells()
	c.Output("busy", 1)
	c.Output("restoring", 1)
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
		m, ok := c.memories[c.s.Func.Exposed[id]].(exposed)
		if !ok { // a local that the top never reaches, or an empty array
			c.Assign(port, v.Lit(cell.Bits, 0))
			continue
		}
		if cell.Array {
			c.Assign(port, m.peek(index))
		} else {
			c.Assign(port, m.(scalar).at(v.False, 1))
		}
		if cell.Writable {
			m.poke(c.Port(port.Name+"_we"), index, v.Slice(c.Port("cell_wdata"), 0, cell.Bits))
		}
	}
}

// scalar is a memory that can be read without waiting, as one of one element is.
type scalar interface {
	at(index v.Expr, lanes int) v.Expr
}

// buildPoints tells the controller where the core stands.
func (c *core) buildPoints() {
	if !c.Directed {
		return
	}
	c.Heading("The point that was passed in the last cycle.")
	l := c.Layout
	at, live := make([][]v.Expr, max(1, len(l.Sites))), make([][]v.Expr, max(1, len(l.Vars)))
	var stack [][]v.Option
	for _, p := range c.direct.points {
		site := int(p.op.Aux)
		passed := c.Reg(fmt.Sprint("passed", site), 1)
		passed.Comment = c.Where(p.op.Pos)
		c.Always(c.clk, v.Update(passed, v.And(c.rstN, v.Mux(c.direct.hold, passed, v.And(c.advance, p.when)))))
		at[site] = append(at[site], passed)

		callers := c.calls(p.op.Pos.Caller)
		for id, variable := range l.Vars {
			if variable.Func != layout.None && l.InScope(id, site, callers) {
				live[id] = append(live[id], passed)
			}
		}
		for depth, fn := range c.backtrace(site, callers) {
			if depth == len(stack) {
				stack = append(stack, nil)
			}
			stack[depth] = append(stack[depth], v.Option{When: passed, Value: v.Lit(funcBits, uint64(1+fn))})
		}
	}
	for id, variable := range l.Vars {
		if variable.Func == layout.None {
			live[id] = []v.Expr{v.True}
		}
	}
	for i := range at {
		c.Assign(v.Bit(c.Port("at"), i), v.Or(at[i]...))
	}
	for i := range live {
		c.Assign(v.Bit(c.Port("live"), i), v.Or(live[i]...))
	}
	if l.Backtrace > 0 {
		index := v.Resize(c.Port("cell_index"), v.BitsFor(l.Backtrace))
		var entries []v.Option
		for depth, options := range stack {
			entries = append(entries, v.Option{When: v.Eq(index, v.Lit(index.Width(), uint64(depth))), Value: v.OneHot(funcBits, options...)})
		}
		c.Assign(c.Port("stack"), v.OneHot(funcBits, entries...))
	}
}

// backtrace returns the functions that are live at a site, innermost first.
func (c *core) backtrace(site int, callers []layout.Pos) []int {
	funcs := []int{c.Layout.Sites[site].Func}
	for _, at := range callers {
		if fn := c.Layout.FuncAt(at); fn != layout.None {
			funcs = append(funcs, fn)
		}
	}
	return funcs[:min(len(funcs), c.Layout.Backtrace)]
}
