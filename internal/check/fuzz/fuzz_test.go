package fuzz

import (
	"context"
	"flag"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/internal/instance/sim"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	programs  = flag.Int("programs", 40, "how many programs to try")
	simulator = flag.String("simulator", sim.Icarus, "icarus or verilator")
	shrink    = flag.Bool("shrink", true, "shrink the programs that fail")
)

const checkout = "../../.."

func TestRandomPrograms(t *testing.T) {
	const batch = 100
	tool, perBuild := "iverilog", 1 // Icarus starts slowly on a large build, and builds at once
	if *simulator == sim.Verilator {
		tool, perBuild = "verilator", 25
	}
	testenv.Need(t, tool)
	campaign := Campaign{Checkout: checkout, Backend: Simulate(*simulator, perBuild), Shrink: *shrink}
	for done := 0; done < *programs; done += batch {
		first, count := *firstSeed+uint64(done), min(batch, *programs-done)
		t.Run("", func(t *testing.T) {
			t.Setenv(cache.Env, t.TempDir()) // nothing here will be wanted again
			failures, err := campaign.Run(t.Context(), first, count)
			for _, f := range failures {
				t.Error(f)
			}
			if err != nil {
				t.Fatal(err)
			}
			t.Logf("seeds %d to %d: %d failed", first, first+uint64(count)-1, len(failures))
		})
	}
}

// TestShrinking plants a fault in any program that rotates a 16-bit value.
func TestShrinking(t *testing.T) {
	const trigger = "bits.RotateLeft16("
	p := program.New(1)
	for !strings.Contains(p.Source, trigger) {
		p = program.New(p.Seed + 1)
	}
	shrinker, err := program.NewShrinker(t.Context(), checkout)
	if err != nil {
		t.Fatal(err)
	}
	small := shrinker.Shrink(p, func(programs []program.Program) (failed []bool) {
		for _, p := range programs {
			failed = append(failed, strings.Contains(p.Source, trigger))
		}
		return failed
	})
	if !strings.Contains(small.Source, trigger) || len(strings.Fields(small.Source)) > 60 {
		t.Errorf("%d bytes shrank to\n%s", len(p.Source), small.Source)
	}
}

func TestAWrongResultIsReported(t *testing.T) {
	offByOne := func(_ context.Context, cases []*Case) error {
		for _, c := range cases {
			last := len(c.Inputs) - 1
			got := c.Want.Outcomes[last]
			got.Dst++
			c.Err = c.Compare(last, got)
		}
		return nil
	}
	failures, err := Campaign{Checkout: checkout, Backend: offByOne}.Run(t.Context(), 1, 2)
	if err != nil || len(failures) != 2 || !strings.Contains(failures[0].String(), "func Top_P(") {
		t.Errorf("got %v, %v; want two failures with their source", failures, err)
	}
}
