package casp

import (
	"strings"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

var testLayout = func() *layout.Layout {
	const none = layout.None
	scalar := func(bits int, signed bool) layout.Type { return layout.Type{Bits: bits, Signed: signed} }
	array := func(elem layout.Type) layout.Type { return layout.Type{Len: 4, Elem: &elem} }
	global := func(name string, t layout.Type) layout.Var {
		return layout.Var{Name: name, Func: none, Type: t, Settable: name != "ro"}
	}
	return &layout.Layout{
		Hash:  7,
		Files: []string{"p.go"},
		Funcs: []layout.Func{{Name: "F"}, {Name: "T.M"}},
		Vars: []layout.Var{
			global("flag", scalar(1, false)), global("u8", scalar(8, false)), global("i8", scalar(8, true)),
			global("u64", scalar(64, false)), global("i64", scalar(64, true)),
			global("s", array(scalar(16, true))), global("ro", array(scalar(32, false))),
			{Name: "n", Func: 0, Type: scalar(8, false)}, {Name: "n", Func: 1, Type: scalar(8, false)},
			{Name: "only", Func: 1, Type: scalar(8, false)}, {Name: "u8", Func: 1, Type: scalar(8, false)},
		},
		Probes: []layout.Probe{
			{Kind: layout.Break, Label: "B", Var: none, Func: none, Pos: layout.Pos{Line: 9}},
			{Kind: layout.Break, Label: "L", Var: none, Func: none},
			{Kind: layout.Extend, Label: "L", Var: none, Func: none, Counters: 2, Array: 4},
		},
		Sites: []layout.Site{{Probes: []int{1, 2}}},
	}
}()

func compile(t *testing.T, text string) (int, error) {
	t.Helper()
	p, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	code, err := Compile(p, testLayout)
	return len(code), err
}

func TestCompileErrors(t *testing.T) {
	for text, want := range map[string]string{
		"only; T.M.n; u8; #0": "",
		"n":                   "n is ambiguous: write F.n (#19) or T.M.n (#20)",
		"nly":                 `no counter or array is named "nly"`,
		"#9999":               "no counter or array",
		"s":                   "s is an array",
		"u8[0]":               "u8 is not an array",
		"s[ro]":               "ro is an array",
		"@B:{break}":          "write //phd:extend B for //phd:break B at p.go:9",
		"@M:{break}":          "add //phd:extend M",
		"@L:{" + strings.Repeat("inc u8;", 65) + "}":  "of 65 instructions, is too long",
		"if u8 then " + strings.Repeat("dec u8;", 90): "which can skip 255",
	} {
		if _, err := compile(t, text); (err == nil) != (want == "") || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%.40s: got %v, want %q", text, err, want)
		}
	}
}

// Hardware spends a cycle on each instruction of a procedure that it runs or skips.
func TestProceduresAreShort(t *testing.T) {
	for body, want := range map[string]int{
		"continue": 0,
		"if L_c0 > L_c1 then break else inc L_c0; continue":                         4,
		"if L_c0 < 4 then L_a[L_c0] := u8; inc L_c0; continue else inc L_c1; break": 7,
	} {
		const around = 2 // the placement and its value
		if got, err := compile(t, "@L:{"+body+"}"); err != nil || got-around != want {
			t.Errorf("%s: %d instructions, %v; want %d", body, got-around, err, want)
		}
	}
}

func TestFieldOfDirectedStruct(t *testing.T) {
	hits := layout.Type{Bits: 32}
	l := &layout.Layout{Vars: []layout.Var{
		{Name: "stats", Func: layout.None, Type: layout.Type{Fields: []layout.Field{{Name: "hits", Type: hits}}}},
		{Name: "stats.hits", Func: layout.None, Type: hits, Settable: true},
	}}
	names := names{layout: l, cells: l.Cells()}
	if id, err := names.cell("stats.hits"); err != nil || !names.cells[id].Writable {
		t.Errorf("got cell %d, %v; want the writable one", id, err)
	}
}
