package bounds_test

import (
	"errors"
	"flag"
	"fmt"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/irtest"
	"github.com/phd-hls/phd/hls/internal/opt"
)

var designs = flag.Uint64("designs", 1000, "how many random designs to try")

// TestRandom checks every claim of the analysis against runs of random designs.
func TestRandom(t *testing.T) {
	for seed := range *designs {
		f := irtest.Checked(seed)
		if seed%4 == 0 {
			f = irtest.Random(seed, false)
		}
		opt.Simplify(f)
		known, m := bounds.Analyze(f, bounds.Options{Thorough: true}), interp.New(f)
		var previous *ir.Block
		m.Limit, m.OnBlock = 2000, func(b *ir.Block) {
			if previous != nil && !known.Taken(previous, b) {
				t.Fatalf("seed %d: the edge from %v to %v was ruled out", seed, previous, b)
			}
			for _, v := range b.Values {
				if err := check(v, known, m); err != nil {
					t.Fatalf("seed %d: %s: %v", seed, v.LongString(), err)
				}
			}
			previous = b
		}
		random := rand.New(rand.NewPCG(seed, 0))
		for range 8 {
			previous = nil
			if _, err := m.Call(irtest.Arguments(f, random)...); err != nil && !errors.Is(err, interp.ErrLimit) {
				t.Fatalf("seed %d: %v", seed, err)
			}
		}
	}
}

func check(v *ir.Value, known *bounds.Result, m *interp.Machine) error {
	for i, a := range v.Args {
		if s := known.Arg(v, i); v.Op != ir.Phi && v.Op != ir.Select && !s.Has(m.Value(a)) {
			return fmt.Errorf("argument %d is %d, outside %+v", i, m.Value(a), s)
		}
	}
	if v.Width == 0 {
		return nil
	}
	if s := known.Of(v); !s.Has(m.Value(v)) {
		return fmt.Errorf("%d is outside %+v", m.Value(v), s)
	}
	l := known.Linear(v)
	sum := big.NewInt(l.Offset)
	for _, term := range l.Terms[:l.Terms.Len()] {
		sum.Add(sum, new(big.Int).Mul(big.NewInt(term.Factor), big.NewInt(int64(m.Value(term.Value)))))
	}
	if sum.Cmp(big.NewInt(int64(m.Value(v)))) != 0 {
		return fmt.Errorf("%d differs from %v, which is %v", m.Value(v), l, sum)
	}
	return nil
}
