// Package hls compiles Go to Verilog.
//
// [Load] reads a rewritten package, and [Program.Compile] takes one of its tops
// through these steps, each a package under internal/:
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

	"github.com/phd-hls/phd/hls/internal/interrupt"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// The clock periods that Compile takes, in ns.
const (
	DefaultPeriod = layout.DefaultPeriod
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
	// Dump names the compiler's step after which the design is written to DumpTo: one of
	// [Stages], or "all".
	Dump   string
	DumpTo io.Writer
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
	dumper, err := newDumper(o, source)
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
	b := &backEnd{Options: o, f: f, top: top, layout: l, source: source, dumper: dumper}
	return interrupt.Run(ctx, func() (*Design, error) {
		pipeline, err := b.plan(ctx)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %s: internal compiler error: %w", l.Files[top.Pos.File], top.Pos.Line, top.Name, err)
		}
		return b.emit(pipeline), nil
	})
}
