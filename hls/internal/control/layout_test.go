package control_test

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const (
	none = layout.None
	hash = 0x1122334455667788
)

func global(name string, t layout.Type, settable bool) layout.Var {
	return layout.Var{Name: name, Func: none, Type: t, Settable: settable}
}

func onVar(kind layout.Kind, id int) layout.Probe {
	return layout.Probe{Kind: kind, Var: id, Func: none}
}

func traceOf(id, depth int, stamp bool) layout.Probe {
	return layout.Probe{Kind: layout.Trace, Var: id, Func: none, Depth: depth, Stamp: stamp}
}

func labelled(kind layout.Kind, label string, counters, array int) layout.Probe {
	return layout.Probe{Kind: kind, Var: none, Func: none, Label: label, Counters: counters, Array: array}
}

// richLayout has every kind of probe, and variables of every shape.
func richLayout() *layout.Layout {
	int16s := layout.Type{Len: 5, Elem: &layout.Type{Bits: 16, Signed: true}}
	return &layout.Layout{
		Hash: hash, Files: []string{"a.go"}, Funcs: []layout.Func{{Name: "F"}}, Backtrace: 3,
		Vars: []layout.Var{
			global("v", layout.Type{Bits: 32}, true),
			global("big", layout.Type{Bits: 64}, true),
			global("flag", layout.Type{Bits: 1}, true),
			global("fixed", layout.Type{Bits: 64, Signed: true}, false),
			global("table", int16s, true),
			{Name: "small", Type: layout.Type{Bits: 8, Signed: true}, Settable: true},
			{Name: "buf", Type: layout.Type{Len: 2, Elem: &layout.Type{Bits: 8}}},
		},
		Probes: []layout.Probe{
			0:  {Kind: layout.Assert, Var: none, Func: none},
			1:  labelled(layout.Break, "L", 0, 0),
			2:  labelled(layout.Break, "M", 0, 0),
			3:  onVar(layout.Watch, 0),
			4:  onVar(layout.Watch, 3),
			5:  traceOf(0, 8, false),
			6:  traceOf(5, 5, true),
			7:  onVar(layout.CountReads, 2),
			8:  onVar(layout.CountWrites, 0),
			9:  onVar(layout.CountWrites, 1),
			10: {Kind: layout.CountCalls, Var: none, On: true},
			11: labelled(layout.Extend, "L", 3, 6),
			12: labelled(layout.Extend, "M", 1, 0),
			13: {Kind: layout.Step, Var: none, Func: none},
			14: {Kind: layout.Watchdog, Var: none, Func: none, Limit: 20},
			15: {Kind: layout.Deadline, Var: none, Func: none, Limit: 20},
		},
		Sites: []layout.Site{
			{Probes: []int{1, 11}},
			{Probes: []int{3, 5, 8}},
			{Probes: []int{1, 2, 3, 4, 5, 6, 8, 11, 12, 13}, Scope: []int{5, 6}},
			{Probes: []int{6, 7, 9, 14}, Scope: []int{5}},
			{Probes: []int{0, 10, 13}},
			{Probes: []int{2, 12}, Scope: []int{6}},
		},
	}
}

// sharedLayout has probes of each kind that share a lane, and so a table, and
// no extension point. Its variables are narrow, so its procedures are small.
func sharedLayout() *layout.Layout {
	return &layout.Layout{
		Hash: hash, Files: []string{"a.go"}, Funcs: []layout.Func{{Name: "F"}},
		Vars: []layout.Var{
			global("v", layout.Type{Bits: 32}, true),
			global("w", layout.Type{Bits: 16, Signed: true}, false),
			global("flag", layout.Type{Bits: 1}, true),
			global("table", layout.Type{Len: 5, Elem: &layout.Type{Bits: 8}}, true),
			{Name: "small", Type: layout.Type{Bits: 8, Signed: true}, Settable: true},
			global("odd", layout.Type{Bits: 8}, false),
		},
		Probes: []layout.Probe{
			0:  labelled(layout.Break, "L", 0, 0),
			1:  onVar(layout.Watch, 0),
			2:  onVar(layout.Watch, 1),
			3:  onVar(layout.Watch, 4),
			4:  traceOf(0, 8, false),
			5:  traceOf(1, 3, false),
			6:  traceOf(4, 5, false),
			7:  onVar(layout.CountWrites, 0),
			8:  onVar(layout.CountWrites, 1),
			9:  {Kind: layout.CountWrites, Var: 4, Func: none, On: true},
			10: onVar(layout.CountWrites, 2),
			11: {Kind: layout.Step, Var: none, Func: none},
		},
		Sites: []layout.Site{
			{Probes: []int{0, 11}, Scope: []int{4}},
			{Probes: []int{1, 4, 7}},
			{Probes: []int{2, 5, 8}},
			{Probes: []int{3, 6, 9}, Scope: []int{4}},
			{Probes: []int{10}},
		},
	}
}

// oneVariable has a settable uint32, and one site for all the probes.
func oneVariable(probes ...layout.Probe) *layout.Layout {
	l := &layout.Layout{Hash: hash, Vars: []layout.Var{global("v", layout.Type{Bits: 32}, true)}, Probes: probes}
	if len(probes) > 0 {
		l.Sites = make([]layout.Site, 1)
		for id := range probes {
			l.Sites[0].Probes = append(l.Sites[0].Probes, id)
		}
	}
	return l
}

// counters counts the writes of n variables, each at a site of its own.
func counters(n int) *layout.Layout {
	l := &layout.Layout{Hash: hash}
	for id := range n {
		l.Vars = append(l.Vars, global(fmt.Sprint("v", id), layout.Type{Bits: 32}, false))
		l.Probes = append(l.Probes, onVar(layout.CountWrites, id))
		l.Sites = append(l.Sites, layout.Site{Probes: []int{id}})
	}
	return l
}

type variant struct {
	name   string
	layout *layout.Layout
	control.Options
}

var lookahead, spaced, small = control.Options{Lookahead: true}, control.Options{Spaced: true}, control.Options{Spaced: true, SmallLUTs: true}

// variants are the ways in which the controller is configured.
func variants() []variant {
	trace, counter := traceOf(0, 512, false), onVar(layout.CountWrites, 0)
	var plain control.Options
	return []variant{
		{"bare", &layout.Layout{Hash: hash}, plain},
		{"print and set", oneVariable(), plain},
		{"count and trace", oneVariable(trace, counter), plain},
		{"count and trace spaced", oneVariable(trace, counter), spaced},
		{"count and trace ahead", oneVariable(trace, counter), lookahead},
		{"extension", oneVariable(labelled(layout.Break, "L", 0, 0), trace, counter, labelled(layout.Extend, "L", 2, 512)), plain},
		{"count and trace small", oneVariable(traceOf(0, 8, false), counter), small},
		{"count and trace small, not spaced", oneVariable(traceOf(0, 8, false), counter), control.Options{SmallLUTs: true}},
		{"shared", sharedLayout(), plain},
		{"shared small", sharedLayout(), small},
		{"shared ahead", sharedLayout(), lookahead},
		{"everything", richLayout(), plain},
		{"everything small", richLayout(), small},
		{"everything ahead", richLayout(), lookahead},
	}
}

func probeOf(l *layout.Layout, kind layout.Kind) int {
	return slices.IndexFunc(l.Probes, func(p layout.Probe) bool { return p.Kind == kind })
}

// cellName names a cell of a probe or, for none, of the controller; or is empty.
func cellName(cells []layout.Cell, probe int, role layout.Role) string {
	for i := range cells {
		if c := &cells[i]; c.Owner == probe && c.Role == role {
			return c.Name
		}
	}
	return ""
}
