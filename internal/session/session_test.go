package session

import (
	"fmt"
	"math/big"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

func checkConsecutive(t *testing.T, trace Trace, length int) {
	t.Helper()
	if len(trace.Raw) != length {
		t.Fatalf("the trace has %d entries, want %d", len(trace.Raw), length)
	}
	for i, raw := range trace.Raw {
		if want := trace.Raw[0] + uint64(i); raw != want {
			t.Fatalf("entry %d is %d, want %d", i, raw, want)
		}
	}
}

func TestATraceIsReadInBulk(t *testing.T) {
	h := newHost(depth)
	s := h.attach(t, 0, 0)
	arm(t, s, traceX, All{}, Settings{Max: depth})
	must(s.Wait(t.Context()))(t)
	before := h.packets
	checkConsecutive(t, must(s.Trace(t.Context(), traceX))(t), depth)
	if used := h.packets - before; used > 10 {
		t.Errorf("%d entries took %d requests", depth, used)
	}
}

func TestARunningRingIsReadWhole(t *testing.T) {
	// A burst of the depth leaves the head where it was, with every entry new.
	for _, burst := range []int{depth, depth + 333} {
		s := newHost(burst).attach(t, 0, 0)
		arm(t, s, traceX, All{}, Settings{Max: depth, Ring: true})
		checkConsecutive(t, must(s.Trace(t.Context(), traceX))(t), depth)
		if st := must(s.Status(t.Context()))(t); st.Phase != Running {
			t.Errorf("the program is left %s", st.Phase)
		}
	}
}

func TestASecondDirectorCarriesOn(t *testing.T) {
	h := newHost(5)
	first := h.attach(t, 0, 0)
	arm(t, first, watchX, Comparison{"x", "500", wire.Greater | wire.Equal}, Settings{})
	must(first.Wait(t.Context()))(t)

	second := h.attach(t, 0, 0)
	if st := must(second.Status(t.Context()))(t); second.Reason(st) != "watch" || st.Pos.Line != 7 {
		t.Errorf("it finds %+v", st)
	}
	if test := second.DescribeTest(watchX, must(second.Inspect(t.Context(), watchX))(t)); test != "x >= 500" {
		t.Errorf("it reads the condition as %q", test)
	}
	if err := second.Resume(t.Context()); err != nil {
		t.Fatal(err)
	}
	if must(second.Finish(t.Context()))(t); h.vars[0] != 501 {
		t.Errorf("it stops next at x = %d", h.vars[0])
	}
}

// Each comparison must mean the same built in, mirrored and stored, whether or
// not the variable's type can hold the constant.
func TestConditionsCompareIntegers(t *testing.T) {
	constants := []string{"-9223372036854775808", "-2147483649", "-2147483648", "-1", "0", "2147483647", "2147483648", "4294967295", "18446744073709551615"}
	h := newHost(0)
	s := h.attach(t, 0, 0)
	for _, constant := range constants {
		c, _ := new(big.Int).SetString(constant, 10)
		for when := range operators {
			direct := Comparison{"x", constant, when}
			for _, condition := range []Condition{direct, Comparison{constant, "x", mirror(when)}, All{direct, Comparison{"small", "0", wire.Equal}}} {
				arm(t, s, watchX, condition, Settings{})
				for _, x := range []int64{-1 << 31, -1, 0, 1<<31 - 1} {
					h.vars[0] = uint64(x)
					h.machine.Pass(0, nil)
					if want := when&(wire.Less<<(big.NewInt(x).Cmp(c)+1)) != 0; h.machine.Stopped() != want {
						t.Errorf("with x = %d, %v is not %v", x, condition, want)
					}
					must(s.Run(t.Context(), casp.Continue{}))(t)
				}
			}
		}
	}
}

func TestOnlyOneComparisonWithAConstantIsBuiltIn(t *testing.T) {
	p := must(NewProgram(testManifest(), "", ""))(t)
	for _, c := range []struct {
		condition Comparison
		stored    bool
	}{
		{Comparison{"x", "5", wire.Less}, false},
		{Comparison{"5", "x", wire.Less}, false},
		{Comparison{"hits", "5", wire.Less}, true},
		{Comparison{"x", "hits", wire.Less}, true},
	} {
		if test := must(p.NewTest(watchX, c.condition))(t); (test.when == layout.Stored) != c.stored {
			t.Errorf("%v has the test %d", c.condition, test.when)
		}
	}
}

func TestNames(t *testing.T) {
	word := layout.Type{Bits: 32}
	m := testManifest()
	m.Layout = layout.Layout{
		Files: []string{"a.go", "lib/b.go"},
		Funcs: []layout.Func{{Name: "F"}, {Name: "T.M"}},
		Vars: []layout.Var{
			{Name: "n", Func: layout.None, Type: word},
			{Name: "n", Func: 0, Type: word},
			{Name: "i", Func: 0, Type: word},
			{Name: "i_2", Func: 0, Type: word},
			{Name: "k", Func: 0, Type: word},
			{Name: "k", Func: 1, Type: word},
			{Name: "lib.total", Func: layout.None, Type: word, Pos: layout.Pos{File: 1}},
			{Name: "stats.hits", Func: layout.None, Type: word},
		},
	}
	p := must(NewProgram(m, "", ""))(t)
	for name, want := range map[string]string{
		"n": "0", "F.n": "1", "i": "2", "F.i_2": "3", "T.M.k": "5", "M.k": "5", "total": "6", "lib.total": "6",
		"k":    "k is ambiguous: write F.k or T.M.k",
		"n[0]": "n is not an array: its type is uint32",
		"hits": "no directed variable is called hits; a variable needs //phd:print hits by its declaration; or build with --debug",
	} {
		place, err := p.FindPlace(name, UsePrint)
		got := fmt.Sprint(place.Var)
		if err != nil {
			got = err.Error()
		}
		if got != want {
			t.Errorf("%s is %s, want %s", name, got, want)
		}
	}
}
