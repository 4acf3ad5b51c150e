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
)

// Case is a program on disk, and what it does in native Go.
type Case struct {
	program.Program
	Dir, Top string // its package, which it shares with others, and its top's name there
	// Want is what it does with no probe armed.
	Want oracle.Record
	// Err is set by a Backend that disagrees.
	Err error

	probes  []oracle.Probe
	armed   oracle.Record // what it does under those probes
	verilog []byte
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

// Failure is a program on which the backend is wrong.
type Failure struct {
	Program program.Program
	Err     error
	Verilog []byte // if it got that far
}

func (f Failure) String() string {
	p := f.Program
	source, err := format.Source([]byte(p.Source))
	if err != nil {
		source = []byte(p.Source)
	}
	return fmt.Sprintf("seed %d, period %g, width %d, stages %d: %v\n%s\n%s", p.Seed, p.Period, p.Width, p.Stages, f.Err, source, p.Library)
}

// Run tries the programs of count seeds, in one batch.
func (c Campaign) Run(ctx context.Context, first uint64, count int) (failures []Failure, err error) {
	if c.Generate == nil {
		c.Generate = program.New
	}
	var programs []program.Program
	for i := range count {
		programs = append(programs, c.Generate(first+uint64(i)))
	}
	verdicts, err := c.try(ctx, programs)
	for _, f := range verdicts {
		if f.Err != nil && err == nil {
			if c.Shrink {
				f, err = c.shrink(ctx, f)
			}
			failures = append(failures, f)
		}
	}
	return failures, err
}

// try returns a verdict on each program, whose Err is nil if it passed.
func (c Campaign) try(ctx context.Context, programs []program.Program) (verdicts []Failure, err error) {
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
		if !one.Want.Endless && !one.armed.Endless {
			finite = append(finite, one)
		}
	}
	if err := c.Backend(ctx, finite); err != nil {
		return nil, err
	}
	for i, one := range cases {
		verdicts = append(verdicts, Failure{programs[i], one.Err, one.verilog})
	}
	return verdicts, nil
}

// shrink keeps a difference a difference, and a failure to compile a failure to compile.
func (c Campaign) shrink(ctx context.Context, f Failure) (Failure, error) {
	shrinker, err := program.NewShrinker(ctx, c.Checkout)
	if err != nil {
		return f, err
	}
	latest := map[string]Failure{f.Program.Source: f}
	small := shrinker.Shrink(f.Program, func(programs []program.Program) []bool {
		failed := make([]bool, len(programs))
		verdicts, _ := c.try(ctx, programs) // a batch that cannot be built shows nothing
		for i, verdict := range verdicts {
			failed[i] = verdict.Err != nil && errors.Is(verdict.Err, errDiffers) == errors.Is(f.Err, errDiffers)
			latest[programs[i].Source] = verdict
		}
		return failed
	})
	return latest[small.Source], ctx.Err()
}

var errDiffers = errors.New("differs from native Go")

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
