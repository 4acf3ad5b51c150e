package phd

import (
	"reflect"
	"runtime"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// The program under test, as the rewriter would leave it.

type entry struct {
	_     uint8
	name  string // not in the layout
	valid bool
	_     int16
	key   [2]int8
}

var (
	total uint32
	table [3]entry
)

const (
	totalVar = iota
	tableVar
	depthVar
	stepVar
)

const (
	bottomSite = iota
	totalSite
)

func descend(depth int8, step uint32) {
	c := Enter()
	if c != nil {
		defer c.Leave()
	}
	Put(c, depthVar, depth)
	if depth < 0 {
		descend(depth+1, step)
		return
	}
	add(step)
}

func add(step uint32) {
	c := Enter()
	if c != nil {
		defer c.Leave()
	}
	Bind(c, stepVar, &step)
	if Armed(bottomSite) {
		Pass(bottomSite)
	}
	total += step
	if Armed(totalSite) {
		Pass(totalSite)
	}
}

func pass(site int) {
	if Armed(site) {
		Pass(site)
	}
}

func thisFile() string {
	_, file, _, _ := runtime.Caller(0)
	return file
}

func declared[F any](fn F) layout.Pos {
	pc := reflect.ValueOf(fn).Pointer()
	_, line := runtime.FuncForPC(pc).FileLine(pc)
	return layout.Pos{Line: line}
}

func testLayout() *layout.Layout {
	const none = layout.None
	first, second, third := declared(descend), declared(add), declared(pass)
	u32, i8 := layout.Type{Bits: 32}, layout.Type{Bits: 8, Signed: true}
	entry := layout.Type{Fields: []layout.Field{
		{Name: "_", Type: layout.Type{Bits: 8}}, {Name: "valid", Type: layout.Type{Bits: 1}},
		{Name: "_", Type: layout.Type{Bits: 16, Signed: true}}, {Name: "key", Type: layout.Type{Len: 2, Elem: &i8}},
	}}
	return &layout.Layout{
		Hash: 1, Files: []string{"program_test.go"}, Backtrace: 5,
		Funcs: []layout.Func{{Name: "descend", Pos: first, End: second.Line - 1}, {Name: "add", Pos: second, End: third.Line - 1}},
		Vars: []layout.Var{
			{Name: "total", Func: none, Type: u32, Settable: true},
			{Name: "table", Func: none, Type: layout.Type{Len: 3, Elem: &entry}, Settable: true},
			{Name: "depth", Func: 0, Pos: first, End: second.Line - 1, Type: i8},
			{Name: "step", Func: 1, Pos: second, End: third.Line - 1, Type: u32, Settable: true},
		},
		Probes: []layout.Probe{
			{Kind: layout.Break, Label: "L", Var: none, Func: none},
			{Kind: layout.Watch, Var: totalVar, Func: none},
			{Kind: layout.Trace, Var: totalVar, Func: none, Depth: 4},
			{Kind: layout.CountWrites, Var: totalVar, Func: none},
			{Kind: layout.Extend, Label: "L", Var: none, Func: none, Counters: 1},
		},
		Sites: []layout.Site{
			{Func: 1, Probes: []int{0, 4}, Scope: []int{stepVar}},
			{Func: 1, Probes: []int{1, 2, 3}, Scope: []int{stepVar}},
		},
	}
}
