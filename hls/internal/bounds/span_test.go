package bounds

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// randomSpan returns a few values that lie close together or near a limit, and a span of them.
func randomSpan(random *rand.Rand, width int) (s Span, members []uint64) {
	centre := []uint64{0, 1 << (width - 1), random.Uint64(), random.Uint64() >> random.IntN(64)}[random.IntN(4)]
	for range 1 + random.IntN(3) {
		x := (centre + (random.Uint64()>>random.IntN(64)>>random.IntN(64)-random.Uint64N(3))<<random.IntN(3)) & ir.Mask(width)
		s, members = s.join(Exactly(width, x)), append(members, x)
	}
	return s.tighten(), members
}

func TestApplyCoversEval(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300_000 {
		w := []int{1, 2, 3, 5, 8, 32, 63, 64}[random.IntN(8)]
		v := &ir.Value{Op: ir.Add + ir.Op(random.IntN(int(ir.Concat-ir.Add)+1)), Width: w, Args: []*ir.Value{{Width: w}, {Width: w}}}
		other := 1 + random.IntN(w)
		switch v.Op {
		case ir.Select:
			continue
		case ir.Eq, ir.Ult, ir.Slt:
			v.Width = 1
		case ir.Shl, ir.Shr, ir.Sar:
			v.Args[1].Width = other
		case ir.ZExt, ir.SExt:
			v.Args[0].Width = other
		case ir.Extract:
			v.Width, v.Aux = other, random.Uint64N(uint64(w-other+1))
		case ir.Concat:
			if other == w {
				continue
			}
			v.Args[0].Width, v.Args[1].Width = w-other, other
		}
		x, xs := randomSpan(random, v.Args[0].Width)
		y, ys := randomSpan(random, v.Args[1].Width)
		got := Apply(v, x, y)
		for _, a := range xs {
			for _, b := range ys {
				if !got.Has(ir.Eval(v, a, b)) {
					t.Fatalf("%v of %d in %+v and %d in %+v is outside %+v", v.Op, a, x, b, y, got)
				}
			}
		}
	}
}

func TestMeetAndWidenKeepMembers(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	for range 100_000 {
		w := []int{1, 3, 4, 8, 64}[random.IntN(5)]
		x, xs := randomSpan(random, w)
		y, ys := randomSpan(random, w)
		for _, a := range slices.Concat(xs, ys) {
			if x.Has(a) && y.Has(a) && !x.meet(y).Has(a) || !x.widen(y).Has(a) || x.Has(a) && a != ys[0] && !x.without(ys[0]).Has(a) {
				t.Fatalf("%d is lost from %+v and %+v", a, x, y)
			}
		}
	}
}
