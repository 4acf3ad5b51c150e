package fuzz

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/internal/instance/sim"
)

var (
	firstSeed = flag.Uint64("seed", 1, "the first seed")
	programs  = flag.Int("programs", 0, "how many programs to try; the default is a few")
	directed  = flag.Uint64("directed", 4, "direct one burst program in this many, or none if 0")
	keepDir   = flag.String("keep", "", "a directory for the Go and the Verilog of programs that fail")
	simulator = flag.String("simulator", sim.Icarus, "icarus or verilator")
	shrink    = flag.Bool("shrink", true, "shrink the programs that fail")
)

const checkout = "../../.."

func TestRandomPrograms(t *testing.T) { try(t, program.New, cmp.Or(*programs, 30)) }

func TestRandomBursts(t *testing.T) {
	try(t, func(seed uint64) program.Program {
		return program.NewBurst(seed, *directed > 0 && seed%*directed == 0)
	}, cmp.Or(*programs, 8))
}

func try(t *testing.T, generate func(uint64) program.Program, programs int) {
	const batch = 100
	tool, hardware := "iverilog", Hardware{Simulator: *simulator, PerBuild: 1} // Icarus starts slowly on a large build, and builds at once
	if *simulator == sim.Verilator {
		tool, hardware.PerBuild = "verilator", 25
	}
	testenv.Need(t, tool)
	campaign := Campaign{Checkout: checkout, Backend: hardware.Run, Generate: generate, Shrink: *shrink}
	for done := 0; done < programs; done += batch {
		first, count := *firstSeed+uint64(done), min(batch, programs-done)
		t.Run("", func(t *testing.T) {
			t.Setenv(cache.Env, t.TempDir()) // nothing here will be wanted again
			failures, err := campaign.Run(t.Context(), first, count)
			for _, f := range failures {
				t.Error(f)
				keep(t, f)
			}
			if err != nil {
				t.Fatal(err)
			}
			t.Logf("seeds %d to %d: %d failed", first, first+uint64(count)-1, len(failures))
		})
	}
}

func keep(t *testing.T, f Failure) {
	if *keepDir == "" {
		return
	}
	name := fmt.Sprint("seed", f.Program.Seed)
	if err := writeAll(*keepDir, map[string]string{name + "/p.go": f.Program.Source, name + "/p.v": string(f.Verilog)}); err != nil {
		t.Error(err)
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
