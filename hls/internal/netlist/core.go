// Package netlist turns a pipeline into the core module: a one-hot state machine for
// each stage, their datapaths, and the memories that they share.
//
// Each stage has one signal, advance, that enables all its registers and writes. While
// that is low the stage repeats its cycle without effect. That is how it waits for the
// next stage, an interlock or a unit, and how the controller stops the program.
package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// Options says what the core is for.
type Options struct {
	Name     string // of the module
	Comment  string
	Slots    int  // of the shell's ring, in a frame top; 0 in a function top
	Directed bool // it has the ports for a controller
	Layout   *layout.Layout
	// Locate finds a position among the layout's files, if it lies there.
	Locate func(*ir.Pos) (layout.Pos, bool)
	// Where names a position in comments.
	Where func(*ir.Pos) string
	// Top is where a fault is reported that has no position among the files.
	Top layout.Pos
}

// Core is a core module. For a frame top it also says what the shell must provide.
type Core struct {
	*v.Module
	States []string // by state ID: the register that is high in it
	Stages []StageNames
	Spaced bool // the controller is never shown sites in two consecutive cycles
	// Sharing is by site. It is nil unless the controller can be shown several sites in one cycle.
	Sharing []Sharing

	HeaderBytes int
	Reads       []int // the bytes of each port that reads the frame
	Writes      bool
	Sums        int
}

// StageNames are the names of a stage's signals. Stalled is empty if the stage never stalls.
type StageNames struct{ Idle, Advance, Leaving, Stalled string }

type core struct {
	*Core
	Options
	p *stages.Pipeline

	clk, rstN *v.Signal
	// run is low while the whole core stands still, for one of the reasons in pauses.
	run    *v.Signal
	pauses []v.Expr
	// admit is high when an input is about to enter, and empty when none is inside.
	admit, empty *v.Signal
	stages       []*stage
	occupies     map[*stages.Node]*v.Signal // high while the node holds a frame
	predicates   map[*sched.Segment]v.Expr

	wires   map[*ir.Value]v.Expr   // in the value's home
	carried map[*ir.Value]*carried // after that
	wirings map[wiringKey]v.Expr
	holders map[*ir.Value][]*ir.Memory // the locals whose registers may hold it
	// phiRegisters holds the phis that the edges into their state set.
	phiRegisters map[*ir.Value]bool

	memories map[*ir.Memory]memory
	frame    *frame // nil in a function top
	units    map[unitKey]*unit
	summers  []*summer
	restore  restorer
	direct   direction
	replay   *replay // nil unless the core can roll back
}

// Build returns the core of a pipeline.
func Build(p *stages.Pipeline, o Options) *Core {
	c := &core{
		Core: &Core{Module: v.NewModule(o.Name, o.Comment)}, Options: o, p: p,
		occupies: map[*stages.Node]*v.Signal{}, predicates: map[*sched.Segment]v.Expr{},
		wires: map[*ir.Value]v.Expr{}, carried: map[*ir.Value]*carried{}, wirings: map[wiringKey]v.Expr{},
		holders: map[*ir.Value][]*ir.Memory{}, phiRegisters: map[*ir.Value]bool{},
		memories: map[*ir.Memory]memory{}, units: map[unitKey]*unit{},
	}
	c.declarePorts()
	c.declareDirection()
	c.declareStages()
	c.declareReplay()
	c.declareMemories()
	c.declareUnits()
	c.findHolders()
	for _, st := range p.States {
		c.buildState(st)
	}
	for _, st := range p.States {
		c.buildPhis(st)
	}
	c.buildResults()
	c.buildInterlocks()
	c.exposeCells()
	c.finishMemories()
	c.finishUnits()
	c.finishSums()
	c.finishDirection()
	c.finishStages()
	return c.Core
}

// buildState adds the logic of one state, and hands each effect to the memory, unit or
// controller that it drives.
func (c *core) buildState(st *sched.State) {
	if len(st.Values) > 0 {
		c.Heading(c.States[st.ID])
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
				c.direct.points = append(c.direct.points, &point{op: effect, segment: seg, source: c.sourceIn(seg, nil)})
			case ir.Sum:
				c.startSum(effect, seg)
			default:
				c.unit(effect).start(c, effect, seg)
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

// delayed returns e as it was a cycle ago.
func (c *core) delayed(name string, e v.Expr) v.Expr {
	reg := c.Reg(name, e.Width())
	c.Always(c.clk, v.Update(reg, e))
	return reg
}
