package lower_test

import (
	"context"
	"flag"
	"fmt"
	"path/filepath"
	"testing"

	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/lower"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/internal/check/fuzz"
	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	programs  = flag.Int("programs", 30, "how many programs to try")
	shrink    = flag.Bool("shrink", true, "shrink the programs that fail")
)

// TestRandomPrograms needs no simulator, and names the pass that is at fault.
// Package fuzz tries the same seeds in Verilog.
func TestRandomPrograms(t *testing.T) {
	const batch = 200
	campaign := fuzz.Campaign{Checkout: "../../..", Backend: interpreter(t.TempDir()), Shrink: *shrink}
	for done := 0; done < *programs; done += batch {
		failures, err := campaign.Run(t.Context(), *firstSeed+uint64(done), min(batch, *programs-done))
		for _, f := range failures {
			t.Error(f)
		}
		if err != nil {
			t.Fatal(err)
		}
	}
}

func interpreter(cacheDir string) fuzz.Backend {
	return func(ctx context.Context, cases []*fuzz.Case) (err error) {
		loaded := map[string]*source.Program{}
		for _, c := range cases {
			if loaded[c.Dir] == nil {
				if loaded[c.Dir], err = source.Load(ctx, source.Config{Dir: c.Dir, Pattern: "."}); err != nil {
					return err
				}
			}
			c.Try(func() error {
				f, err := lower.Top(ctx, loaded[c.Dir], c.Top, &layout.Layout{}, cacheDir)
				check := func(stage string, f *ir.Func) {
					if err == nil {
						if err = interpret(f, c); err != nil {
							err = fmt.Errorf("after %s: %w", stage, err)
						}
					}
				}
				if check("lowering", f); err == nil {
					opt.Run(f, opt.Options{After: check})
				}
				return err
			})
		}
		return nil
	}
}

func interpret(f *ir.Func, c *fuzz.Case) error {
	if err := ir.Verify(f); err != nil {
		return err
	}
	machine := interp.New(f)
	for i, input := range c.Inputs {
		args, frame := input.Args, machine.Frame()
		if c.Frame {
			args = []uint64{uint64(len(input.Frame)), uint64(input.Src)}
			clear(frame)
			for k, b := range input.Frame {
				frame[k] = uint64(b)
			}
		}
		outcome, err := machine.Call(args...)
		if err == nil {
			err = c.Compare(i, observed(outcome, frame, c))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func observed(o interp.Outcome, frame []uint64, c *fuzz.Case) oracle.Outcome {
	switch {
	case o.Faulted:
		for filepath.Dir(o.Pos.File) != c.Dir {
			o.Pos = o.Pos.Caller
		}
		return oracle.Outcome{Faulted: true, Line: o.Pos.Line}
	case !c.Frame:
		return oracle.Outcome{Results: o.Results}
	case o.Results[1] == 0:
		return oracle.Outcome{}
	}
	sent := make([]byte, max(o.Results[0], 60))
	for k, b := range frame[:o.Results[0]] {
		sent[k] = byte(b)
	}
	return oracle.Outcome{Frame: sent, Dst: uint8(o.Results[1])}
}
