// Package report measures a top's hardware without its directives and with
// them: cycles in a simulator, and area and delay in Yosys.
// docs/performance.md gives the method.
package report

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/debugger/script"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/measure/synth"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/verilog"
)

// Options says what to measure.
type Options struct {
	Dir, Package string // as in generate.Options
	Top          string // needed only where there are several
	Period       float64
	Width        int // as in hls.Options
	Stages       int // likewise

	// The requests are the calls and frames of Script and then of Commands.
	// With neither, they come from the package's report.yaml or its only script.
	Script   string
	Commands []string
	// Mixes are sent to a frame top after the requests. With no requests and no mixes,
	// the [Flows] of 64 and of 1,500 bytes are sent.
	Mixes     []Mix
	Simulator string // Verilator by default

	// Rates are given at Clock, in MHz, and compared with LineRate, in Gb/s.
	// The default clock is DefaultClock, or slower if the period needs that.
	Clock, LineRate float64

	// SkipPlain leaves out the plain build, unless that is the only one. [Report.WriteText]
	// cannot write a report that lacks it.
	SkipPlain     bool
	SkipSynthesis bool
	ICE40         bool // also place and route a function top
	Progress      io.Writer
}

// Report is the figures of one top.
type Report struct {
	Version  int     `json:"version"` // of this format
	Package  string  `json:"package"`
	Top      string  `json:"top"`
	Period   float64 `json:"period_ns"`
	Clock    float64 `json:"clock_mhz"`
	LineRate float64 `json:"line_rate_gbps"`

	Plain    *Build `json:"plain"`
	Directed *Build `json:"directed,omitempty"` // nil if top is the only directive
}

// Build is the figures of one way to compile the top.
type Build struct {
	*synth.Area
	Delay        float64       `json:"delay_ns,omitempty"`
	CriticalPath *Path         `json:"critical_path,omitempty"`
	ICE40        *synth.Routed `json:"ice40,omitempty"`
	Requests     []Request     `json:"requests"`
	Mixes        []Request     `json:"mixes,omitempty"`
	Stages       []Stage       `json:"stages"`

	options Options
	name    string
	design  *hls.Design
	program *session.Program
}

// Request is the cycles of one call or frame, or of a mix.
type Request struct {
	Command string `json:"command"`
	// Duration and Interval are 0 where they were not measured. Note says why.
	Duration uint64  `json:"duration,omitempty"`
	Interval float64 `json:"interval,omitempty"`
	Note     string  `json:"note,omitempty"`
	// Rate is set for frames that have an interval.
	Rate *Rate `json:"rate,omitempty"`
	// Lines divide the cycles that the core spent on the request among the lines of the source.
	Lines []Line `json:"lines,omitempty"`
}

// Line is a line of Go.
type Line struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Text   string `json:"text,omitempty"`
	Cycles uint64 `json:"cycles,omitempty"`
	// Callers are the lines at which this line's function was inlined, each with its share of Cycles.
	Callers []Line `json:"callers,omitempty"`
}

// maxFigure bounds a clock and a line rate, to catch one given in Hz or in b/s.
const maxFigure = 10_000

// Measure compiles a top and measures it.
func Measure(ctx context.Context, o Options) (*Report, error) {
	o.Simulator = cmp.Or(o.Simulator, sim.Verilator)
	if o.Progress == nil {
		o.Progress = io.Discard
	}
	for _, figure := range []float64{o.Clock, o.LineRate} {
		if !(figure >= 0 && figure <= maxFigure) {
			return nil, fmt.Errorf("a clock in MHz or a line rate in Gb/s must be above 0 and at most %v, not %v", maxFigure, figure)
		}
	}
	o.Period, o.Width = cmp.Or(o.Period, hls.DefaultPeriod), cmp.Or(o.Width, hls.DefaultWidth)
	o.Clock, o.LineRate = cmp.Or(o.Clock, min(DefaultClock, round(1000/o.Period))), cmp.Or(o.LineRate, DefaultLineRate)
	work, err := prepare(ctx, &o)
	if err != nil {
		return nil, err
	}
	p := work.program
	r := &Report{Version: 1, Package: work.pkg, Top: p.Top.Name, Period: o.Period, Clock: o.Clock, LineRate: o.LineRate}

	fmt.Fprintf(o.Progress, "compiling %s\n", r.Top)
	if !o.SkipPlain || !p.Directed() {
		if r.Plain, err = compile(ctx, o, true); err != nil {
			return nil, err
		}
	}
	// Even with no directive, it takes a controller to run the commands.
	directed, err := compile(ctx, o, false)
	if err != nil {
		return nil, err
	}
	if p.Directed() {
		r.Directed = directed
	}
	if err := work.measure(ctx, o, r.Plain, directed); err != nil {
		return nil, err
	}

	group, ctx := errgroup.WithContext(ctx)
	for _, b := range r.builds() {
		group.Go(func() error { return b.synthesise(ctx, o) })
	}
	return r, group.Wait()
}

func (r *Report) builds() []*Build {
	return slices.DeleteFunc([]*Build{r.Plain, r.Directed}, func(b *Build) bool { return b == nil })
}

// prepare finds every mistake that can be found before the slow work, and fills in o.Top.
func prepare(ctx context.Context, o *Options) (*workload, error) {
	generated, err := generate.Build(ctx, generate.Options{Dir: o.Dir, Pattern: o.Package, SkipHardware: true})
	if err != nil {
		return nil, err
	}
	work := &workload{pkg: generated.Manifest.Package, commands: o.Commands}
	if o.Script == "" && len(o.Commands) == 0 {
		o.Script = defaultScript(generated.Dir)
	}
	if o.Script != "" {
		if work.script, err = script.Read(o.Script); err != nil {
			return nil, err
		}
		o.Top = cmp.Or(o.Top, work.script.Top)
	}
	if work.program, err = session.NewProgram(generated.Manifest, generated.ModuleDir, o.Top); err != nil {
		return nil, err
	}
	switch p := work.program; {
	case len(p.Tops) == 0:
		return nil, fmt.Errorf("%s has no hardware to measure; add //phd:top to a function", work.pkg)
	case p.Top == nil:
		return nil, fmt.Errorf("%s has several tops, %v; choose one with --top", work.pkg, p.TopNames())
	case o.ICE40 && p.Top.Frame:
		return nil, errors.New("--ice40 takes a function top; a frame top has more ports than the part has pins")
	case len(o.Mixes) > 0 && !p.Top.Frame:
		return nil, fmt.Errorf("--mix takes a frame top, and %s is a function; use --call", p.Top.Name)
	case p.Top.Frame && work.script == nil && len(o.Commands)+len(o.Mixes) == 0:
		for _, size := range []int{64, 1500} {
			mix, err := Flows(size)
			if err != nil {
				return nil, err
			}
			o.Mixes = append(o.Mixes, mix)
		}
	}
	o.Top = work.program.Top.Name
	if !o.SkipSynthesis {
		if _, err := tool.Find("yosys"); err != nil {
			return nil, fmt.Errorf("%w; or measure only cycles, with --cycles", err)
		}
	}
	return work, work.check()
}

func compile(ctx context.Context, o Options, plain bool) (*Build, error) {
	generated, err := generate.Build(ctx, generate.Options{
		Dir: o.Dir, Pattern: o.Package, Top: o.Top, HLS: hls.Options{Baseline: plain, Period: o.Period, Width: o.Width, Stages: o.Stages, Controller: !plain},
	})
	if err != nil {
		return nil, err
	}
	b := &Build{name: "directed", design: generated.Designs[o.Top], Requests: []Request{}, options: o}
	if plain {
		b.name = "plain"
	}
	if b.program, err = session.NewProgram(generated.Manifest, generated.ModuleDir, o.Top); err != nil {
		return nil, err
	}
	b.describeStages()
	return b, nil
}

func (b *Build) synthesise(ctx context.Context, o Options) (err error) {
	design := func(doing string) synth.Design {
		return synth.Design{Verilog: b.design.Verilog, Top: verilog.Identifier(o.Top), Inputs: b.design.WritePorts, Announce: func() {
			fmt.Fprintf(o.Progress, "%s %s, %s; this can take minutes, and later runs will use the cache\n", doing, o.Top, b.name)
		}}
	}
	if o.ICE40 {
		if b.ICE40, err = synth.ICE40(ctx, design("placing and routing")); err != nil {
			return err
		}
	}
	if o.SkipSynthesis {
		return nil
	}
	d := design("synthesising")
	result, err := synth.Xilinx(ctx, d)
	if err != nil {
		return err
	}
	b.Area, b.Delay = &result.Area, result.Delay
	b.CriticalPath, err = b.criticalPath(ctx, d, result.Path)
	return err
}
