package layout

// A window shows what a pointer, slice or string refers to. It is a run of array
// cells, one for each leaf of the target's type. Windows follow the layout's own
// cells, and each instance numbers them in its own way, so the director finds
// them through the directory, the first cell after the layout's.
//
// A reference's .to word is a region, which is 0 for nil, and its .at word counts
// the values before the target, with every level of array stripped from their type.
//
// Hardware has a fixed set of windows, and lists them in the directory from
// FirstEntry on. Software lists none, and opens them on demand: reading the directory
// at the index of a region gives the first cell of a window on it. Once WindowCells
// are in use, software starts again from the first, and overwrites the older windows.

// The elements of the directory.
const (
	DirectoryEntries   = iota // how many are listed
	DirectoryGoroutine        // identifies the goroutine at the site; 0 in hardware
	DirectoryDepth            // grows with the depth of the call at the site; 0 in hardware
	FirstEntry
)

// TextTarget stands for the type of a window whose one cell holds a length, and
// then that many bytes. An interface's .type and an opaque value's .text refer to one.
const TextTarget = 1<<16 - 1

// DirectoryEntry packs the first cell of the window on a region as one of Layout.Types.
func DirectoryEntry(region uint32, target, cell int) uint64 {
	return uint64(region)<<32 | uint64(target)<<16 | uint64(cell)
}

// OuterRegions is the first of the regions that [OuterLocal] returns.
const OuterRegions = 1 << 29

// OuterLocal returns the region, in software, of a local in a call of its function
// that has skip more calls of that function inside it.
func OuterLocal(id, skip int) uint32 { return uint32(OuterRegions | skip<<16 | id) }

// Window describes one cell of a window, or the directory.
type Window struct {
	Name string
	Bits int
	Len  int
}

// Cell returns w as a cell of the variable whose purpose is Memory.
func (w Window) Cell(owner, part int) Cell {
	return Cell{Name: w.Name, Role: Value, Owner: owner, Part: part, Bits: w.Bits, Array: true, Len: w.Len}
}

// WindowCells is how many cell IDs a layout must leave for windows. More would let
// software keep more windows open, and leave fewer IDs for the program's own cells.
const WindowCells = 1 << 13
