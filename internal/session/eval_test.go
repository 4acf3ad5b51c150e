package session

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
)

func evalText(t *testing.T, s *Session, text string) string {
	e, err := expr.Parse(text)
	var got Evaluated
	if err == nil {
		got, err = s.Eval(t.Context(), e, View{})
	}
	if err != nil {
		return err.Error()
	}
	return value.Format(got.Value)
}

func TestExpressionsAgreeWithGo(t *testing.T) {
	h, random := newHost(0), rand.New(rand.NewPCG(1, 2))
	s := h.attach(t, 0, 0)
	for range 50 {
		x, hits, small := int32(random.Uint32()), random.Uint64()>>random.IntN(64), int8(random.Uint32())|1
		h.vars = [3]uint64{uint64(x), hits, uint64(small)}
		for text, want := range map[string]any{
			"x*x + 7":                    x*x + 7,
			"-x / int32(small)":          -x / int32(small),
			"x % int32(small)":           x % int32(small),
			"small<<3 | small>>1":        small<<3 | small>>1,
			"^hits &^ 0xff0 ^ hits>>60":  ^hits&^0xff0 ^ hits>>60,
			"uint8(x) - 200":             uint8(x) - 200,
			"x >> (hits & 63)":           x >> (hits & 63),
			"hits*hits - uint64(small)":  hits*hits - uint64(small),
			"x < 0 == (small > 0)":       x < 0 == (small > 0),
			"!(x > 5) || hits%3 == 1":    !(x > 5) || hits%3 == 1,
			"x != x && 1/(x-x) == 0":     false,
			"small < 1<<63 && 010 == 10": true,
		} {
			if got := evalText(t, s, text); got != fmt.Sprint(want) {
				t.Fatalf("with x = %d, hits = %d and small = %d, %s is %s, want %v", x, hits, small, text, got, want)
			}
		}
	}
}

func TestMistakesInExpressions(t *testing.T) {
	s := newHost(0).attach(t, 0, 0)
	for text, want := range map[string]string{
		"x + hits":    "mixes the types int32 and uint64",
		"1 / x":       "integer divide by zero",
		"x << -1":     "negative shift amount",
		"1 << 70":     "does not fit in 64 bits",
		"*x":          "x is not a pointer",
		"f(x)":        "nothing else can be called",
		"x == nil":    "cannot compare",
		`x + "a"`:     "takes integers",
		"x[1:":        "lacks its ]",
		"(x":          `expected ")"`,
		"x +":         "expected a variable or a constant",
		"x == ::1":    "cannot compare",
		`"abc"[1]`:    "no variable",
		"len(small)":  "not an array",
		"bool(small)": "cannot be converted",
	} {
		if got := evalText(t, s, text); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

// A condition that only the director can test must neither hide another probe's stop nor lose an entry.
func TestDirectedConditions(t *testing.T) {
	h := newHost(5)
	s := h.attach(t, 0, 0)
	condition := func(text string) Condition { return Expression(must(expr.Parse(text))(t)) }
	must(s.Interrupt(t.Context()))(t)
	h.vars[0] = 0
	arm(t, s, watchX, condition("x%100 == 99"), Settings{})
	arm(t, s, traceX, condition("x > 10"), Settings{Max: 20})
	resume := func(reason string, x uint64) {
		t.Helper()
		if err := s.Resume(t.Context()); err != nil {
			t.Fatal(err)
		}
		if st := must(s.Wait(t.Context()))(t); s.Reason(st) != reason || h.vars[0] != x {
			t.Fatalf("stopped for %s at %d, want %s at %d", s.Reason(st), h.vars[0], reason, x)
		}
	}
	resume("trace", 31)
	if err := s.Clear(t.Context(), traceX); err != nil {
		t.Fatal(err)
	}
	arm(t, s, traceX, condition("x&15 == 0"), Settings{Max: 3, Ring: true})
	resume("watch", 99)
	if got := value.Format(must(s.Trace(t.Context(), traceX))(t).Values()); got != "[64, 80, 96]" {
		t.Errorf("the trace holds %s", got)
	}
}

func FuzzExpressions(f *testing.F) {
	for _, seed := range []string{"x*2 + int32(small)", "hits[1:2].a", `len("a") > 10.0.0.1`, "!(x = 'a')", "string(x)"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s := newHost(0).attach(t, 0, 0)
		if e, err := expr.Parse(text); err == nil && s.CheckExpr(e) == nil {
			s.NewTest(watchX, Expression(e))
			evalText(t, s, text)
		}
	})
}
