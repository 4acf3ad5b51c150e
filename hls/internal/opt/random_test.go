package opt_test

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/irtest"
	"github.com/phd-hls/phd/hls/internal/opt"
)

var (
	designs   = flag.Uint64("designs", 300, "how many random designs of each kind to try")
	firstSeed = flag.Uint64("seed", 0, "the seed of the first random design")
)

// TestRandom runs random designs before and after optimisation.
func TestRandom(t *testing.T) {
	kinds := map[string]func(uint64) *ir.Func{
		"checked": irtest.Checked,
		"tables":  irtest.Tables,
		"random":  func(seed uint64) *ir.Func { return irtest.Random(seed, seed%4 < 2) },
	}
	for name, design := range kinds {
		t.Run(name, func(t *testing.T) {
			n := *designs
			if name == "tables" {
				n /= 6 // Each takes that much longer.
			}
			for seed := *firstSeed; seed < *firstSeed+n; seed++ {
				f := design(seed)
				want := observe(f, seed, 20_000, 6)
				opt.Run(f, opt.Options{Overlap: overlaps(seed), After: func(pass string, f *ir.Func) {
					if err := ir.Verify(f); err != nil {
						t.Fatalf("seed %d, after %s: %v", seed, pass, err)
					}
				}})
				if !slices.Equal(observe(f, seed, 1_000_000, len(want)), want) {
					blame(t, design(seed), seed, want)
				}
			}
		})
	}
}

func overlaps(seed uint64) bool { return seed%2 == 0 }

// blame finds the pass that changed f's behaviour.
func blame(t *testing.T, f *ir.Func, seed uint64, want []string) {
	before := text(f)
	opt.Run(f, opt.Options{Overlap: overlaps(seed), After: func(pass string, f *ir.Func) {
		if got := observe(f, seed, 1_000_000, len(want)); !slices.Equal(got, want) {
			t.Fatalf("seed %d, after %s:\ngot  %q\nwant %q\nbefore:\n%s\nafter:\n%s", seed, pass, got, want, before, text(f))
		}
		before = text(f)
	}})
	t.Fatalf("seed %d went wrong only the first time", seed)
}

func text(f *ir.Func) string {
	var s strings.Builder
	ir.Print(&s, f)
	return s.String()
}

// observe describes all that the shell and the controller see of each call, up to
// the first that runs more than limit blocks.
func observe(f *ir.Func, seed uint64, limit, calls int) (seen []string) {
	random := rand.New(rand.NewPCG(seed, 3))
	m, digest := interp.New(f), uint64(0)
	note := func(words ...uint64) {
		for _, x := range words {
			digest = (digest ^ digest>>29 ^ x) * 0x9e3779b97f4a7c15
		}
	}
	control := func() {
		for _, mem := range m.Unbanked() {
			if mem.Visible {
				note(m.Contents(mem)...)
			}
			if mem.Settable {
				*m.Element(mem, random.IntN(mem.Len)) = random.Uint64() & ir.Mask(mem.Width)
			}
		}
	}
	m.Limit, m.OnPoint = limit, func(site int) {
		note(uint64(site))
		control()
	}
	for range calls {
		for i := range m.Frame() {
			m.Frame()[i] = random.Uint64() >> 56 >> (seed % 3 * 4)
		}
		out, err := m.Call(irtest.Arguments(f, random)...)
		switch control(); {
		case errors.Is(err, interp.ErrLimit):
			return seen
		case err != nil:
			return append(seen, err.Error())
		case out.Faulted:
			seen = append(seen, fmt.Sprintf("line %d %x", out.Pos.Line, digest))
		default:
			note(m.Frame()...)
			seen = append(seen, fmt.Sprintf("%x %x", out.Results, digest))
		}
	}
	return seen
}

func TestDeterministic(t *testing.T) {
	for seed := range uint64(40) {
		f, g := irtest.Checked(seed), irtest.Checked(seed)
		opt.Run(f, opt.Options{Overlap: overlaps(seed)})
		opt.Run(g, opt.Options{Overlap: overlaps(seed)})
		if text(f) != text(g) {
			t.Fatalf("seed %d gave two results", seed)
		}
	}
}
