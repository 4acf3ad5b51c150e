package hls

import (
	"context"
	"fmt"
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

// backEnd takes one lowered top to Verilog.
type backEnd struct {
	Options
	f      *ir.Func
	top    layout.Top
	layout *layout.Layout
	source *positions
	dumper *dumper
}

// plan optimises and schedules the top, and cuts it into stages. An error is the compiler's own fault.
func (b *backEnd) plan(ctx context.Context) (*stages.Pipeline, error) {
	after := func(step string, f *ir.Func) {
		interrupt.Check(ctx)
		b.dumper.after(step, f)
	}
	after(lowered, b.f)
	overlap := b.Stages != 1
	opt.Run(b.f, opt.Options{Period: b.Period, Overlap: overlap, Frame: b.top.Frame, After: after})
	schedule := sched.Run(b.f, sched.Options{
		Period: b.Period, Frame: b.top.Frame, Overlap: overlap, SpareStages: b.Stages == 0,
		SumLatency: shell.SumLatency(b.Width, b.Period), Extension: extensionSites(b.layout),
	}, after)
	if err := verify(schedule); err != nil {
		return nil, err
	}
	pipeline := stages.Cut(schedule, stages.Options{
		Frame: b.top.Frame, Most: b.Stages, Interval: leastBeats(b.Width), Probes: len(b.layout.Probes) > 0,
	})
	b.dumper.scheduled(pipeline)
	return pipeline, nil
}

// emit builds the core, its controller and the shell around them.
func (b *backEnd) emit(pipeline *stages.Pipeline) *Design {
	f, top, l := b.f, b.top, b.layout
	serial := b.UART && !top.Frame
	directed := l.Directed() || b.Controller || serial
	name, slots := verilog.Identifier(top.Name), 0
	if top.Frame {
		slots = ringSlots(pipeline, leastBeats(b.Width))
	}
	core := netlist.Build(pipeline, netlist.Options{
		Name: name + "_core", Comment: fmt.Sprintf("%s as a state machine, for a clock period of %g ns.", top.Name, b.Period),
		Slots: slots, Directed: directed, Layout: l, Locate: b.source.locate, Where: b.source.whereInlined, Top: top.Pos,
	})
	design := b.source.describe(pipeline, core)

	modules := []*verilog.Module{nil, core.Module}
	var controller *verilog.Module
	if b.Baseline {
		design.WritePorts = leaveUncontrolled(core.Module)
	} else if directed {
		small := !top.Frame && b.Period >= DefaultPeriod // a shorter period is for a faster part than an iCE40
		controller = control.Build(name, l, control.Options{Lookahead: pipeline.Replay, Spaced: core.Spaced, SmallLUTs: small, Sharing: core.Sharing})
		modules = append(modules, controller)
	}
	if top.Frame {
		modules[0] = shell.Frame(top, core.Module, controller, shell.FrameOptions{
			Width: b.Width, Slots: slots, LeastCycles: len(pipeline.Stages), Period: b.Period, DirectionPorts: b.DirectionPorts, AuthPorts: b.AuthPorts,
			HeaderBytes: core.HeaderBytes, Patches: f.Patches, Shifts: f.Shifts, Reads: core.Reads, Writes: core.Writes, Sums: core.Sums,
			Replay: pipeline.Replay, Time: f.TimeParam > 0, Jobs: f.JobParam > 0,
		})
	} else {
		modules[0] = shell.Build(top, core.Module, controller, shell.Options{Layout: l})
	}
	if serial {
		modules = slices.Insert(modules, 0, shell.Serial(modules[0]))
	}
	design.Verilog = verilog.File(modules...)
	return design
}

func verify(s *sched.Schedule) error {
	if err := ir.Verify(s.Func); err != nil {
		return err
	}
	return sched.Verify(s)
}

// extensionSites marks the sites whose only probes are an extension point and the breakpoint on its label.
func extensionSites(l *layout.Layout) []bool {
	marked := make([]bool, len(l.Sites))
	for id, site := range l.Sites {
		has := func(kinds ...layout.Kind) func(int) bool {
			return func(probe int) bool { return slices.Contains(kinds, l.Probes[probe].Kind) }
		}
		others := slices.DeleteFunc(slices.Clone(site.Probes), has(layout.Extend, layout.Break))
		marked[id] = len(others) == 0 && slices.ContainsFunc(site.Probes, has(layout.Extend))
	}
	return marked
}
