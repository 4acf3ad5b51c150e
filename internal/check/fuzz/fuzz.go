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
	Want     oracle.Record
	// Err is set by a Backend that disagrees.
	Err error
}

// Backend compiles and runs cases. It returns an error only if it cannot say which case is at fault.
type Backend func(context.Context, []*Case) error

// Campaign is a way to try programs.
type Campaign struct {
	Checkout string // the root of this module
	Backend  Backend
	Shrink   bool
}

// Failure is a program on which the backend is wrong.
type Failure struct {
	Program program.Program
	Err     error
}

func (f Failure) String() string {
	source, err := format.Source([]byte(f.Program.Source))
	if err != nil {
		source = []byte(f.Program.Source)
	}
	return fmt.Sprintf("seed %d, period %g: %v\n%s", f.Program.Seed, f.Program.Period, f.Err, source)
}

// Run tries the programs of count seeds, in one batch.
func (c Campaign) Run(ctx context.Context, first uint64, count int) (failures []Failure, err error) {
	var programs []program.Program
	for i := range count {
		programs = append(programs, program.New(first+uint64(i)))
	}
	verdicts, err := c.try(ctx, programs)
	for i, verdict := range verdicts {
		if verdict != nil && err == nil {
			f := Failure{programs[i], verdict}
			if c.Shrink {
				f, err = c.shrink(ctx, f)
			}
			failures = append(failures, f)
		}
	}
	return failures, err
}

// try returns what is wrong with each program.
func (c Campaign) try(ctx context.Context, programs []program.Program) (verdicts []error, err error) {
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
		if !one.Want.Endless {
			finite = append(finite, one)
		}
	}
	if err := c.Backend(ctx, finite); err != nil {
		return nil, err
	}
	for _, one := range cases {
		verdicts = append(verdicts, one.Err)
	}
	return verdicts, nil
}

// shrink keeps a difference a difference, and a failure to compile a failure to compile.
func (c Campaign) shrink(ctx context.Context, f Failure) (Failure, error) {
	shrinker, err := program.NewShrinker(ctx, c.Checkout)
	if err != nil {
		return f, err
	}
	latest := map[string]error{f.Program.Source: f.Err}
	f.Program = shrinker.Shrink(f.Program, func(programs []program.Program) []bool {
		failed := make([]bool, len(programs))
		verdicts, _ := c.try(ctx, programs) // a batch that cannot be built shows nothing
		for i, verdict := range verdicts {
			failed[i] = verdict != nil && errors.Is(verdict, errDiffers) == errors.Is(f.Err, errDiffers)
			latest[programs[i].Source] = verdict
		}
		return failed
	})
	f.Err = latest[f.Program.Source]
	return f, ctx.Err()
}

var errDiffers = errors.New("differs from native Go")

// Compare checks the outcome of one input. A Line of 0 stands for any.
func (c *Case) Compare(input int, got oracle.Outcome) error {
	want := c.Want.Outcomes[input]
	if got.Line == 0 || want.Line == 0 {
		got.Line, want.Line = 0, 0
	}
	show := func(o oracle.Outcome) string {
		return fmt.Sprintf("results %#x, frame %x to %#x, faulted %t at line %d", o.Results, o.Frame, o.Dst, o.Faulted, o.Line)
	}
	if show(got) != show(want) {
		return fmt.Errorf("input %d %x %w:\n got %s\nwant %s", input, c.Inputs[input], errDiffers, show(got), show(want))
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
