// Package netlist turns a schedule into the core module: a one-hot state
// machine, its datapath and its memories.
//
// One signal, advance, enables everything that lasts. While it is low the core
// repeats its state without effect, which is how the controller stops it and
// how it waits for a divider.
package netlist

import (
	"fmt"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// Options says what the core is for.
type Options struct {
	Name     string // of the module
	Comment  string
	Frame    bool // it uses the shell's frame buffer
	Directed bool // it has the ports for a controller
	Layout   *layout.Layout
	// Locate finds a position among the layout's files, if it lies there.
	Locate func(*ir.Pos) (layout.Pos, bool)
	// Where names a position in comments.
	Where func(*ir.Pos) string
	// Top is where a fault is reported that has no position among the files.
	Top layout.Pos
}

type core struct {
	*v.Module
	Options
	s *sched.Schedule

	clk, rstN, start, advance *v.Signal
	states                    []*v.Signal // by state ID

	wires    map[*ir.Value]v.Expr // in the value's home state
	regs     map[*ir.Value]v.Expr // in later states
	wirings  map[wiringKey]v.Expr
	captures [][]v.Stmt // by state ID: what fills regs
	floating []v.Stmt   // what fills the regs of values that belong to no state
	active   map[*sched.Segment]v.Expr

	memories map[*ir.Memory]memory
	units    map[sched.Unit]*unit
	restore  restorer
	direct   direction
}

// Build returns the core of a scheduled design.
func Build(s *sched.Schedule, o Options) *v.Module {
	c := &core{
		Module: v.NewModule(o.Name, o.Comment), Options: o, s: s,
		wires: map[*ir.Value]v.Expr{}, regs: map[*ir.Value]v.Expr{}, wirings: map[wiringKey]v.Expr{},
		captures: make([][]v.Stmt, len(s.States)), active: map[*sched.Segment]v.Expr{},
		memories: map[*ir.Memory]memory{}, units: map[sched.Unit]*unit{},
	}
	c.declarePorts()
	c.declareDirection()
	frame := c.declareFrame()

	c.advance = c.Wire("advance", 1)
	for _, st := range s.States {
		c.states = append(c.states, c.Reg(st.Name(), 1))
	}
	c.declareMemories(frame)
	c.declareUnits()
	for _, st := range s.States {
		c.buildState(st)
	}
	for _, st := range s.States {
		c.buildPhis(st)
	}
	c.exposeCells()
	c.finishMemories(frame)
	stalled := c.finishUnits()
	c.buildPoints()
	c.buildControl(stalled)
	c.buildCaptures()
	return c.Module
}

// buildCaptures fills the registers of values that later states read. They need
// no advance: while the core is held, a state computes the same again.
func (c *core) buildCaptures() {
	var body []v.Stmt
	for id, captures := range c.captures {
		if len(captures) > 0 {
			body = append(body, v.If(c.leaves(c.s.States[id]), captures...))
		}
	}
	if body = append(body, c.floating...); len(body) > 0 {
		c.Heading("Values that later states need.")
		c.Always(c.clk, body...)
	}
}

func (c *core) declarePorts() {
	c.clk, c.rstN, c.start = c.Input("clk", 1), c.Input("rst_n", 1), c.Input("start", 1)
	c.Output("ready", 1)
	for i, width := range c.s.Func.Params {
		c.Input(fmt.Sprint("arg", i), width)
	}
	c.Output("done", 1)
	for i, width := range c.s.Func.Results {
		c.Output(fmt.Sprint("ret", i), width)
	}
	c.Output("fault", 1)
	c.Output("fault_pos", layout.FaultBits)
}

// buildState adds the logic of one state, and hands its effects to their owners.
func (c *core) buildState(st *sched.State) {
	if len(st.Values) > 0 && st.ID > 0 {
		c.Heading(st.Name())
	}
	for _, value := range st.Values {
		c.define(value)
	}
	for _, seg := range st.Segments {
		for _, effect := range seg.Effects {
			switch effect.Op {
			case ir.Store:
				c.memories[effect.Mem].store(c.write(effect, seg))
			case ir.Point:
				c.direct.points = append(c.direct.points, point{effect, c.when(seg)})
			default:
				c.units[c.s.Unit(effect)].start(c, effect, seg)
			}
		}
	}
}

// name names a compound expression, so that it can be sliced and shared.
func (c *core) name(name string, e v.Expr) v.Expr {
	if _, constant := v.Constant(e); constant {
		return e
	}
	if s, ok := e.(*v.Signal); ok {
		return s
	}
	return c.Let(name, e)
}
