package lower

import (
	"fmt"
	"go/types"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// windows shows the controller whatever a printable reference may lead to, as the
// points-to analysis finds it. layout/window.go says how a director reads them.
type windows struct {
	opened  map[windowKey]bool
	cells   []windowCell // after the directory
	entries []uint64     // of the directory, with cells counted from the first of cells
}

type windowKey struct {
	region region
	target int
}

type windowCell struct {
	layout.Window
	memory *ir.Memory // nil for a leaf that hardware does not have
}

// align returns, for each leaf of t, the index of the same leaf in form, or -1. The two lists can
// differ: the layout leaves out the fields that were not asked for, and hardware those that it
// cannot hold.
func align(t layout.Type, form []shape.Leaf) []int {
	var leafNumbers []int
	next := 0
	for _, leaf := range t.Leaves() {
		i := slices.IndexFunc(form[next:], func(own shape.Leaf) bool { return own.Path == leaf.Path && own.Width == leaf.Type.Bits })
		if i >= 0 && (leaf.Of == nil || leaf.Of.Ref != layout.Opaque) {
			i, next = next+i, next+i+1
		} else {
			i = -1
		}
		leafNumbers = append(leafNumbers, i)
	}
	return leafNumbers
}

// openWindows opens a window on each target of a leaf, if it is the first leaf of a pointer,
// slice, string or interface. possible returns the leaf's points-to set.
func (b *builder) openWindows(leaf layout.Leaf, own shape.Leaf, possible func() *targets) {
	switch {
	case leaf.Of == nil:
	case leaf.Of.Ref == layout.Interface:
		b.onEachTarget(possible(), b.openTypeName)
	case leaf.Of.HasTarget():
		b.onEachTarget(possible(), func(r region) { b.openWindow(r, leaf.Of.Target, shape.Elem(own.Type)) })
	}
}

// addEntry adds a directory entry for a window on r, whose cells the caller must append next.
// It returns false if there is such a window already.
func (b *builder) addEntry(r region, target int) bool {
	if b.opened[windowKey{r, target}] {
		return false
	}
	b.opened[windowKey{r, target}] = true
	b.entries = append(b.entries, layout.DirectoryEntry(uint32(r), target, len(b.windows.cells)))
	return true
}

func (b *builder) openWindow(r region, target int, t types.Type) {
	o, form := b.objectAt(r), b.leaves(t)
	large := func(leaf shape.Leaf) bool { return leaf.Len > maxMemoryBits/leaf.Width }
	if o.unusable != nil || r.leaf()+len(form) > len(o.leaves) || slices.ContainsFunc(o.leaves[r.leaf():][:len(form)], large) || !b.addEntry(r, target) {
		return
	}
	leaves := b.layout.Types[target].Leaves()
	for i, leafNumber := range align(b.layout.Types[target], form) {
		cell := windowCell{Window: layout.Window{Bits: leaves[i].Type.Bits, Len: maxMemoryBits}}
		if leafNumber >= 0 {
			m := b.memory(r + region(leafNumber))
			m.Visible, cell.Len, cell.memory = true, m.Len, m
			b.openWindows(leaves[i], form[leafNumber], func() *targets { return b.targetsIn(m) })
		}
		b.windows.cells = append(b.windows.cells, cell)
	}
}

// openTypeName gives the name of a dynamic type a window.
func (b *builder) openTypeName(tag region) {
	dynamic := b.objectAt(tag).dynamic
	if dynamic == nil || !b.addEntry(tag, layout.TextTarget) {
		return
	}
	name := types.TypeString(dynamic, (*types.Package).Name)
	text := []uint64{uint64(len(name))}
	for _, c := range []byte(name) {
		text = append(text, uint64(c))
	}
	b.windows.cells = append(b.windows.cells, b.constantWindow("type_name", 16, text))
}

func (b *builder) constantWindow(name string, width int, words []uint64) windowCell {
	m := b.f.AddMemory(&ir.Memory{Name: name, Class: ir.Global, Width: width, Len: len(words), Init: words, Visible: true})
	return windowCell{layout.Window{Bits: width, Len: m.Len}, m}
}

// publishWindows adds the directory and the windows to the layout's cells.
func (b *builder) publishWindows() error {
	if b.layout.VarFor(layout.Memory) == layout.None {
		return nil
	}
	b.layout.Windows = nil
	first := len(b.layout.Cells())
	b.showStores(first)
	if first+len(b.windows.cells) >= layout.MaxSites {
		return fmt.Errorf("the printable pointers lead to %d different fields, which is more than a controller can number: print fewer of them", len(b.windows.cells))
	}
	directory := make([]uint64, layout.FirstEntry)
	directory[layout.DirectoryEntries] = uint64(len(b.entries))
	for _, entry := range b.entries {
		directory = append(directory, entry+uint64(first+1))
	}
	for n, cell := range slices.Insert(b.windows.cells, 0, b.constantWindow("directory", 64, directory)) {
		cell.Name = fmt.Sprint("phd_window", n)
		if b.layout.Windows = append(b.layout.Windows, cell.Window); cell.memory != nil {
			b.f.Exposed[first+n] = cell.memory
		}
	}
	return nil
}
