package layout_test

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

var word = layout.Type{Bits: 32}

// Each field path of a variable is one leaf, however many arrays lie on the way to it.
func ExampleType_Leaves() {
	mac := layout.Type{Len: 6, Elem: &layout.Type{Bits: 8}}
	entry := layout.Type{Fields: []layout.Field{{Name: "MAC", Type: mac}, {Name: "Seen", Type: word}}}
	for _, leaf := range (layout.Type{Len: 4, Elem: &entry}).Leaves() {
		fmt.Println(leaf.Path, leaf.Len, "of", leaf.Type.Bits, "bits")
	}
	// Output:
	// .MAC 24 of 8 bits
	// .Seen 4 of 32 bits
}

// The controller's own cells come first, then the variables', then the probes'.
// Deployed cores have these numbers built in.
func ExampleLayout_Cells() {
	l := &layout.Layout{
		Vars:   []layout.Var{{Name: "hits", Func: layout.None, Type: word, Settable: true}},
		Probes: []layout.Probe{{Kind: layout.Watch, Var: 0, Func: layout.None}},
	}
	for id, cell := range l.Cells()[:17] {
		if cell.Owner != layout.None || id == 0 {
			fmt.Println(id, cell.Name, cell.Bits)
		}
	}
	// Output:
	// 0 phd_hash 64
	// 12 hits 32
	// 13 hits_watch_on 1
	// 14 hits_watch_test 4
	// 15 hits_watch_operand 32
	// 16 hits_watch_old 32
}

// A function literal lies within the lines of the function around it, and wins.
func ExampleLayout_FuncAt() {
	l := &layout.Layout{Funcs: []layout.Func{
		{Name: "Handle", Pos: layout.Pos{Line: 10}, End: 30},
		{Name: "Handle.func1", Pos: layout.Pos{Line: 12}, End: 14},
	}}
	fmt.Println(l.Funcs[l.FuncAt(layout.Pos{Line: 13})].Name, l.Funcs[l.FuncAt(layout.Pos{Line: 20})].Name, l.FuncAt(layout.Pos{Line: 5}) == layout.None)
	// Output: Handle.func1 Handle true
}
