// Package hls compiles Go to Verilog.
//
// [Load] reads a rewritten package, and [Program.Compile] takes one of its tops
// through the stages, each a package under internal/:
//
//	lower    go/ssa to one function of IR, with every call inlined
//	opt      passes over the IR
//	sched    operations to states, under the delay model
//	stages   states to the stages of a pipeline
//	netlist  the core module
//	control  the controller module, from the layout
//	shell    the top module around those two
//
// The package serves the PhD tools; it is not for programs.
package hls

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"slices"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/hls/internal/interrupt"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/netlist"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/shell"
	"github.com/phd-hls/phd/hls/internal/stages"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

// The clock periods that Compile takes, in ns.
const (
	DefaultPeriod = 5.0
	MinPeriod     = 1.0
	MaxPeriod     = 1000.0
)

// DefaultWidth is that of the NetFPGA SUME's bus, in bits.
const DefaultWidth = 256

// Widths returns the widths that a frame top's bus can have.
func Widths() []int { return []int{64, 128, DefaultWidth, 512, 1024} }

// Options are the choices of Compile. The zero value gives the defaults.
type Options struct {
	// Period is the longest logic delay to aim for, in ns.
	Period float64
	// Stages is the most frames that a core may work on at once; 0 stands for as
	// many as gain rate.
	Stages int
	// Width is that of a frame top's bus in bits; 0 stands for [DefaultWidth].
	Width int
	// Controller adds a controller even if no directive needs one.
	Controller bool
	// Baseline leaves the controller out, but keeps the settable variables as memories
	// that could be written. Such a core is for measuring what direction adds.
	Baseline bool
	// DirectionPorts is the set of ports whose direction packets a frame top
	// obeys; 0 stands for the host's.
	DirectionPorts uint8
	// AuthPorts is the set of ports whose direction packets a frame top obeys if they are signed.
	AuthPorts uint8
	// UART makes a function top take direction on a serial line. It implies Controller.
	UART bool
	// Dump names the stage after which the design is written to DumpTo: one of
	// [Stages], or "all".
	Dump   string
	DumpTo io.Writer
}

// Design is a compiled top.
type Design struct {
	Verilog []byte
	States  []State
	// Stages and Recurrences are what limits the rate. A function top has one stage.
	Stages      []Stage
	Recurrences []Recurrence
	// WritePorts names, in a baseline, the wires by which its variables would be set. They are tied low.
	WritePorts []string
}

// State is one state of the core, which takes one cycle unless its stage has to
// wait. The first state is idle.
type State struct {
	Name  string       // of the core's register that is high in it
	Lines []layout.Pos // the user's lines that work in it, the one at its head first
	Delay float64      // the estimate of its longest path, in ns
}

// Stage is a part of the core that works on one input at a time.
type Stage struct {
	States []int // indexes of Design.States
	// Cycles is the longest that an input stays if nothing holds it back, or 0 if a
	// loop, a division or a long multiplication decides.
	Cycles int
	// The core's signals: Idle is high while the stage holds no input, Advance in each
	// cycle in which it is idle or works, and Leaving when its input moves on.
	Idle, Advance, Leaving string
	// Stalled, if not empty, is high while the stage waits for anything but the next
	// stage: an older frame, a unit, or the frame's write port.
	Stalled string
}

// Recurrence is a variable that keeps frames apart: one frame's first access to it
// must wait for the last of the frame before.
type Recurrence struct {
	Variable    string
	First, Last layout.Pos
	Stage       int  // in which frames wait
	Cycles      int  // the interval that it allows, if no loop lies within it
	ByIndex     bool // only frames that use the same element wait
}

// Compile compiles one top. The layout is the one that the source was rewritten for.
func (p *Program) Compile(ctx context.Context, top layout.Top, l *layout.Layout, o Options) (*Design, error) {
	if o.Period == 0 {
		o.Period = DefaultPeriod
	}
	if !(o.Period >= MinPeriod && o.Period <= MaxPeriod) {
		return nil, fmt.Errorf("a clock period of %v ns is outside %v to %v", o.Period, MinPeriod, MaxPeriod)
	}
	o.Width = cmp.Or(o.Width, DefaultWidth)
	if !slices.Contains(Widths(), o.Width) {
		return nil, fmt.Errorf("there is no bus of %d bits; the widths are %v", o.Width, Widths())
	}
	if o.Stages < 0 {
		return nil, fmt.Errorf("a core cannot have %d stages; give 1 or more", o.Stages)
	}
	source := newPositions(p.root, l)
	watch, err := newWatcher(o, source)
	if err != nil {
		return nil, err
	}

	l = new(*l) // lowering adds to it
	if !top.Frame || l.HasDebug() {
		o.Stages = 1
	}
	f, err := p.lower(ctx, top, l)
	if err != nil {
		return nil, err
	}
	return interrupt.Run(ctx, func() (*Design, error) { return compileIR(ctx, f, top, l, o, source, watch) })
}

// compileIR takes a lowered top through the stages that follow.
func compileIR(ctx context.Context, f *ir.Func, top layout.Top, l *layout.Layout, o Options, source *positions, watch *watcher) (*Design, error) {
	after := func(stage string, f *ir.Func) {
		interrupt.Check(ctx)
		watch.after(stage, f)
	}
	after(lowered, f)
	overlap, directed := o.Stages != 1, l.Directed() || o.Controller || o.UART && !top.Frame
	opt.Run(f, opt.Options{Period: o.Period, Overlap: overlap, Frame: top.Frame, After: after})
	schedule := sched.Run(f, sched.Options{Period: o.Period, Frame: top.Frame, Overlap: overlap, SpareStages: o.Stages == 0, SumLatency: shell.SumLatency, Extension: extensionSites(l, overlap)}, after)
	if err := verify(schedule); err != nil {
		return nil, fmt.Errorf("%s:%d: %s: internal compiler error: %w", l.Files[top.Pos.File], top.Pos.Line, top.Name, err)
	}
	pipeline := stages.Cut(schedule, stages.Options{Frame: top.Frame, Most: o.Stages, Interval: leastBeats(o.Width), Probes: len(l.Probes) > 0})
	watch.scheduled(pipeline)

	name, slots := verilog.Identifier(top.Name), 0
	if top.Frame {
		slots = ringSlots(pipeline, leastBeats(o.Width))
	}
	core := netlist.Build(pipeline, netlist.Options{
		Name: name + "_core", Comment: fmt.Sprintf("%s as a state machine, for a clock period of %g ns.", top.Name, o.Period),
		Slots: slots, Directed: directed, Layout: l, Locate: source.locate, Where: source.where, Top: top.Pos,
	})
	modules := []*verilog.Module{nil, core.Module}
	var controller *verilog.Module
	var writePorts []string
	if o.Baseline {
		writePorts = leaveUncontrolled(core.Module)
	} else if directed {
		controller = control.Build(name, l, control.Options{Lookahead: pipeline.Replay})
		modules = append(modules, controller)
	}
	if top.Frame {
		modules[0] = shell.Frame(top, core.Module, controller, shell.FrameOptions{
			Width: o.Width, Slots: slots, Period: o.Period, DirectionPorts: o.DirectionPorts, AuthPorts: o.AuthPorts,
			HeaderBytes: core.HeaderBytes, Patches: f.Patches, Shifts: f.Shifts, Reads: core.Reads, Writes: core.Writes, Sums: core.Sums,
			Replay: pipeline.Replay, Time: f.TimeParam > 0, Jobs: f.JobParam > 0,
		})
	} else {
		modules[0] = shell.Build(top, core.Module, controller, shell.Options{Layout: l})
	}
	if o.UART && !top.Frame {
		modules = slices.Insert(modules, 0, shell.Serial(modules[0]))
	}
	design := source.describe(pipeline, core)
	design.Verilog, design.WritePorts = verilog.File(modules...), writePorts
	return design, nil
}

func verify(s *sched.Schedule) error {
	if err := ir.Verify(s.Func); err != nil {
		return err
	}
	return sched.Verify(s)
}

// extensionSites marks the sites that only an extension point and its label's break are
// at. A pipeline has none, since there a point's cycle costs no rate.
func extensionSites(l *layout.Layout, overlap bool) []bool {
	marked := make([]bool, len(l.Sites))
	for id, site := range l.Sites {
		has := func(kinds ...layout.Kind) func(int) bool {
			return func(probe int) bool { return slices.Contains(kinds, l.Probes[probe].Kind) }
		}
		others := slices.DeleteFunc(slices.Clone(site.Probes), has(layout.Extend, layout.Break))
		marked[id] = !overlap && len(others) == 0 && slices.ContainsFunc(site.Probes, has(layout.Extend))
	}
	return marked
}
