// Package hls compiles Go to Verilog.
//
// [Load] reads a rewritten package, and [Program.Compile] takes one of its tops
// through the stages, each a package under internal/:
//
//	lower    go/ssa to one function of IR, with every call inlined
//	opt      passes over the IR
//	sched    operations to states, under the delay model
//	netlist  the core module
//	control  the controller module, from the layout
//	shell    the top module around those two
//
// The package serves the PhD tools; it is not for programs.
package hls

import (
	"context"
	"fmt"
	"io"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/hls/internal/netlist"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/shell"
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
	// DirectionPorts is the set of ports whose direction packets a frame top
	// obeys; 0 stands for the host's.
	DirectionPorts uint8
	// Dump names the stage after which the design is written to DumpTo: one of
	// [Stages], or "all".
	Dump   string
	DumpTo io.Writer
}

// Design is a compiled top.
type Design struct {
	Verilog []byte
	States  []State
}

// State is one state of the core, which takes one cycle unless it waits for a
// divider or a multiplier. The first state is idle.
type State struct {
	Name  string       // of the core's register that is high in it
	Lines []layout.Pos // the user's lines that work in it, the one at its head first
	Delay float64      // the estimate of its longest path, in ns
}

// Compile compiles one top. The layout is the one that the source was rewritten for.
func (p *Program) Compile(ctx context.Context, top layout.Top, l *layout.Layout, o Options) (*Design, error) {
	if o.Period == 0 {
		o.Period = DefaultPeriod
	}
	if !(o.Period >= MinPeriod && o.Period <= MaxPeriod) {
		return nil, fmt.Errorf("a clock period of %v ns is outside %v to %v", o.Period, MinPeriod, MaxPeriod)
	}
	source := newPositions(p.root, l)
	watch, err := newWatcher(o, source)
	if err != nil {
		return nil, err
	}

	f, err := p.lower(ctx, top, l)
	if err != nil {
		return nil, err
	}
	watch.after(lowered, f)
	opt.Run(f, opt.Options{After: watch.after})
	schedule := sched.Run(f, o.Period, watch.after)
	if err := watch.scheduled(schedule); err != nil {
		return nil, fmt.Errorf("%s:%d: %s: %w", l.Files[top.Pos.File], top.Pos.Line, top.Name, err)
	}

	directed := l.Directed() || o.Controller
	name := verilog.Identifier(top.Name)
	core := netlist.Build(schedule, netlist.Options{
		Name: name + "_core", Comment: fmt.Sprintf("%s as a state machine, for a clock period of %g ns.", top.Name, o.Period),
		Frame: top.Frame, Directed: directed, Layout: l, Locate: source.locate, Where: source.where, Top: top.Pos,
	})
	modules := []*verilog.Module{nil, core}
	var controller *verilog.Module
	if directed {
		controller = control.Build(name, l)
		modules = append(modules, controller)
	}
	modules[0] = shell.Build(top, core, controller, shell.Options{DirectionPorts: o.DirectionPorts, Layout: l})
	return &Design{Verilog: verilog.File(modules...), States: source.states(schedule)}, ctx.Err()
}
