// Package fuzz compares random programs in native Go with what the compiler
// makes of them, and shrinks those that differ.
package fuzz

import (
	"context"
	"errors"
	"fmt"
	"go/format"
	"os"
	"runtime/debug"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Case is a program on disk, and what it does in native Go.
type Case struct {
	program.Program
	Dir, Top string // its package, which it shares with others, and its top's name there
	// Want is what it does with no probe armed.
	Want oracle.Record
	// Err is set by a Backend that disagrees.
	Err error

	file   string          // its path
	staged program.Program // as it is written there, with a suffix of its own
	probes []oracle.Probe
	armed  oracle.Record // what it does under those probes

	// The hardware backend sets these.
	top     layout.Top
	layout  *layout.Layout
	verilog []byte
	cycles  uint64
}

// Backend compiles and runs cases. It returns an error only if it cannot say which case is at fault.
type Backend func(context.Context, []*Case) error

// Campaign is a way to try programs.
type Campaign struct {
	Checkout string // the root of this module
	Backend  Backend
	// Generate makes the program for a seed. The default is [program.New].
	Generate func(seed uint64) program.Program
	Shrink   bool
}

// Verdict is what came of trying a program.
type Verdict struct {
	Program program.Program
	Err     error  // nil if it passed
	Verilog []byte // if it got that far
	Cycles  uint64 // that were simulated
	Stops   int    // that its probes cause
}

// The errors of a program that was not run, and of one that ran wrongly.
var (
	ErrRefused = errors.New("the compiler refused it")
	ErrEndless = errors.New("it runs for too long in native Go")
	errDiffers = errors.New("differs from native Go")
)

func (v Verdict) String() string {
	p := v.Program
	source, err := format.Source([]byte(p.Source))
	if err != nil {
		source = []byte(p.Source)
	}
	return fmt.Sprintf("%s, seed %d, period %g, width %d, stages %d: %v\n%s\n%s", p.Kind, p.Seed, p.Period, p.Width, p.Stages, v.Err, source, p.Library)
}

// Run tries the programs of count seeds, and returns those that do not pass.
func (c Campaign) Run(ctx context.Context, first uint64, count int) (failures []Verdict, err error) {
	verdicts, err := c.Judge(ctx, first, count)
	for _, v := range verdicts {
		if v.Err != nil {
			failures = append(failures, v)
		}
	}
	return failures, err
}

// Judge tries the programs of count seeds, in one batch, and returns a verdict on each.
func (c Campaign) Judge(ctx context.Context, first uint64, count int) ([]Verdict, error) {
	if c.Generate == nil {
		c.Generate = program.New
	}
	var programs []program.Program
	for i := range count {
		programs = append(programs, c.Generate(first+uint64(i)))
	}
	verdicts, err := c.try(ctx, programs)
	for i, v := range verdicts {
		if c.Shrink && v.Err != nil && !errors.Is(v.Err, ErrEndless) && err == nil {
			verdicts[i], err = c.shrink(ctx, v)
		}
	}
	return verdicts, err
}

func (c Campaign) try(ctx context.Context, programs []program.Program) (verdicts []Verdict, err error) {
	dir, err := os.MkdirTemp("", "phd-fuzz")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	cases, err := stage(ctx, c.Checkout, dir, programs)
	if err != nil {
		return nil, err
	}
	var finite []*Case
	for _, one := range cases {
		if one.Want.Endless || one.armed.Endless {
			one.Err = ErrEndless
		} else {
			finite = append(finite, one)
		}
	}
	if err := c.Backend(ctx, finite); err != nil {
		return nil, err
	}
	for i, one := range cases {
		verdicts = append(verdicts, Verdict{programs[i], one.Err, one.verilog, one.cycles, len(one.armed.Stops)})
	}
	return verdicts, nil
}

// shrink returns the verdict on a smaller program that fails in the same way as v's: with a
// difference from native Go, a refusal or a crash.
func (c Campaign) shrink(ctx context.Context, v Verdict) (Verdict, error) {
	checker, err := program.NewChecker(ctx, c.Checkout)
	if err != nil {
		return v, err
	}
	alike := func(err, class error) bool { return errors.Is(err, class) == errors.Is(v.Err, class) }
	latest := map[string]Verdict{v.Program.Source: v}
	small := checker.Shrink(v.Program, func(programs []program.Program) []bool {
		failed := make([]bool, len(programs))
		verdicts, _ := c.try(ctx, programs) // a batch that cannot be built shows nothing
		for i, verdict := range verdicts {
			err := verdict.Err
			failed[i] = err != nil && alike(err, errDiffers) && alike(err, ErrRefused) && alike(err, ErrEndless)
			latest[programs[i].Source] = verdict
		}
		return failed
	})
	return latest[small.Source], ctx.Err()
}

// Compare checks the outcome of one input. A Line of 0 stands for any.
func (c *Case) Compare(input int, got oracle.Outcome) error {
	return c.compare(input, got, c.Want.Outcomes[input])
}

func (c *Case) compare(input int, got, want oracle.Outcome) error {
	if got.Line == 0 || want.Line == 0 {
		got.Line, want.Line = 0, 0
	}
	show := func(o oracle.Outcome) string {
		return fmt.Sprintf("results %#x, frame %x to %#x, faulted %t at line %d", o.Results, o.Frame, o.Dst, o.Faulted, o.Line)
	}
	if show(got) != show(want) {
		in := c.Inputs[input]
		return fmt.Errorf("input %d %w:\ngiven arguments %#x, frame %x from %#x\n got %s\nwant %s", input, errDiffers, in.Args, in.Frame, in.Src, show(got), show(want))
	}
	return nil
}

// Try sets c.Err to what step returns or panics with, unless it is set already.
func (c *Case) Try(step func() error) {
	defer func() {
		if r := recover(); r != nil {
			c.Err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
		}
	}()
	if c.Err == nil {
		c.Err = step()
	}
}
