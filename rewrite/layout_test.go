package rewrite_test

import (
	"fmt"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/phd-hls/phd/rewrite"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// module writes a module that is built with the recorder.
func module(t *testing.T, files map[string]string) string {
	t.Helper()
	recorder, err := filepath.Abs("../testdata/src/recorder")
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write(t, filepath.Join(dir, "go.mod"), fmt.Appendf(nil,
		"module example.com/m\ngo 1.26\nrequire github.com/phd-hls/phd v0.0.0\nreplace github.com/phd-hls/phd => %q\n", recorder))
	for name, text := range files {
		write(t, filepath.Join(dir, name), []byte(text))
	}
	return dir
}

const machine = `package m

type state int8

const (
	idle state = iota - 1
	busy
)

//phd:set
//phd:trace regs.now depth=8 stamp on
var regs struct {
	now  state
	seen [2]bool
}

//phd:top
//phd:deadline limit=9
//phd:backtrace depth=4
func step(in uint16, _ bool) state {
	//phd:extend L counters=2 array=3 on
	wide := int(in) //phd:print
	//phd:assert wide < 5
	func() { regs.now = busy }()
	_ = wide
	return regs.now
}
`

func TestLayout(t *testing.T) {
	result := load(t, module(t, map[string]string{"m.go": machine}), false).apply(t, rewrite.Options{})

	const none = layout.None
	at := func(line int) layout.Pos { return layout.Pos{Line: line} }
	boolean := layout.Type{Name: "bool", Bits: 1}
	state := layout.Type{Name: "state", Bits: 8, Signed: true, Consts: []layout.Const{{Name: "idle", Value: 1<<64 - 1}, {Name: "busy"}}}
	regs := layout.Type{Name: "struct{now state; seen [2]bool}", Fields: []layout.Field{
		{Name: "now", Type: state}, {Name: "seen", Type: layout.Type{Name: "[2]bool", Len: 2, Elem: &boolean}},
	}}
	field := func(name string, bits int) layout.Field {
		return layout.Field{Name: name, Type: layout.Type{Bits: bits}}
	}
	details := layout.Type{Fields: []layout.Field{
		field("pos", 32), field("cause", 4), field("bound", 3), field("signed", 1), field("x", 64), field("y", 64),
	}}
	want := layout.Layout{
		Hash:  result.Layout.Hash,
		Files: []string{"m.go"},
		Funcs: []layout.Func{{Name: "step", Pos: at(20), End: 27}, {Name: "step.func1", Pos: at(24), End: 24}},
		Vars: []layout.Var{
			{Name: "regs", Func: none, Pos: at(12), Type: regs, Settable: true},
			{Name: "regs.now", Func: none, Pos: at(12), Type: state, Settable: true},
			{Name: "wide", Pos: at(22), End: 27, Type: layout.Type{Name: "int", Bits: 64, Signed: true}},
			{Name: "phd_details", Func: none, Type: details, Purpose: layout.Details},
		},
		Probes: []layout.Probe{
			{Kind: layout.Assert, Pos: at(23), Var: none, Func: none, Text: "wide < 5", On: true},
			{Kind: layout.Break, Pos: at(21), Var: none, Func: none, Label: "L", On: true},
			{Kind: layout.Trace, Pos: at(11), Var: 1, Func: none, On: true, Depth: 8, Stamp: true},
			{Kind: layout.Extend, Pos: at(21), Var: none, Func: none, Label: "L", Counters: 2, Array: 3},
			{Kind: layout.Deadline, Pos: at(18), Var: none, Func: none, Limit: 9},
			{Kind: layout.Assert, Pos: at(20), Var: none, Func: none, Purpose: layout.Catch},
		},
		Sites: []layout.Site{
			{Pos: at(22), Probes: []int{1, 3}},
			{Pos: at(24), Probes: []int{0}, Scope: []int{2}},
			{Pos: at(24), Func: 1, Probes: []int{2}},
			// With a backtrace, each function has a site at which a fault is caught.
			{Pos: at(20), Probes: []int{5}, Scope: []int{2}},
			{Pos: at(24), Func: 1, Probes: []int{5}},
		},
		Backtrace: 4,
		Symbols:   result.Layout.Symbols,
	}
	if s := want.Symbols; len(s.Sums) != 1 || len(s.Consts) != 2 || s.Consts[0].Name != "busy" || s.Consts[1].Name != "idle" {
		t.Errorf("the symbols are %+v; want one file's sum, and the constants busy and idle", s)
	}
	if !reflect.DeepEqual(result.Layout, want) {
		t.Errorf("got  %+v\nwant %+v", result.Layout, want)
	}
	tops := map[string][]layout.Top{"example.com/m": {{
		Name: "step", Pos: at(20), Results: []layout.Type{state},
		Params: []layout.Field{{Name: "in", Type: layout.Type{Name: "uint16", Bits: 16}}, {Name: "1", Type: boolean}},
	}}}
	if !reflect.DeepEqual(result.Tops, tops) {
		t.Errorf("got  %+v\nwant %+v", result.Tops, tops)
	}
}

func TestUndirected(t *testing.T) {
	p := load(t, module(t, map[string]string{"m.go": machine}), false)
	directed, plain := p.apply(t, rewrite.Options{}), p.apply(t, rewrite.Options{Plain: true})
	onlyTop := load(t, module(t, map[string]string{"m.go": "package main\n//phd:top\nfunc F() {}\nfunc main() {}"}), false)
	for _, r := range []*rewrite.Result{plain, onlyTop.apply(t, rewrite.Options{})} {
		if len(r.Files) > 0 || r.Layout.Directed() || len(r.Layout.Files) != 1 || len(r.Layout.Funcs) != 2 || len(r.Tops) != 1 {
			t.Errorf("want one top and two functions, and nothing rewritten; got %+v", r)
		}
		if r.Layout.Hash == directed.Layout.Hash {
			t.Errorf("two layouts have the hash %x", r.Layout.Hash)
		}
	}
}

func TestTestFiles(t *testing.T) {
	dir := module(t, map[string]string{
		"m.go": "package m\n\n//phd:trace\nvar N int\n",
		"in_test.go": `package m

import "testing"

//phd:trace
var runs int

func TestIn(*testing.T) {
	N, runs = 1, 2 // → N=1+runs=2
}
`,
		"out_test.go": `package m_test

import (
	"testing"

	"example.com/m"
)

func TestOut(*testing.T) {
	m.N++ // → N=2
}
`})
	flag := overlay(t, load(t, dir, true).apply(t, rewrite.Options{}).Files)
	goCommand(t, dir, "build", flag, ".")
	output, _ := goCommand(t, dir, "test", flag)
	events, _, _ := strings.Cut(output, "PASS")
	checkEvents(t, dir, events)
}

// The order depends on what each package imports from the standard library,
// and on which of those have anything to initialise.
func TestInitialisationOrder(t *testing.T) {
	files := map[string]string{"main.go": `package main

import (
	_ "example.com/m/a"
	_ "example.com/m/b"
	_ "example.com/m/c"
	_ "example.com/m/d"
	_ "example.com/m/e"
)

func main() {}
`}
	for name, imported := range map[string]string{"a": "os", "b": "math/bits", "c": "unsafe", "d": "strings", "e": "fmt"} {
		files[name+"/p.go"] = fmt.Sprintf("package %s\nimport _ %q\nvar n int\nfunc init() { print(%[1]q) }\n", name, imported)
	}
	files["b/directed.go"] = "package b\n//phd:print n\n"
	dir := module(t, files)
	_, want := goCommand(t, dir, "run", ".")
	_, got := goCommand(t, dir, "run", overlay(t, load(t, dir, false).apply(t, rewrite.Options{}).Files), ".")
	if got != want || len(want) != 5 {
		t.Errorf("packages initialise in the order %s, want %s", got, want)
	}
}

func TestRefusals(t *testing.T) {
	for want, files := range map[string]map[string]string{
		"m.go:3:8: directed code cannot redeclare nil": {"m.go": "package m\n//phd:print n\nfunc f(nil, n int) {}"},
		"0-phd.go has the name of a generated file":    {"0-phd.go": "package m\n//phd:print\nvar n int"},
	} {
		p := load(t, module(t, files), false)
		if _, err := rewrite.Apply(p.pkgs, p.plans, rewrite.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got error %v, want %q", err, want)
		}
	}
}
