package layout

import "slices"

// A debug build can watch memory of any size, however the program reaches it.
//
// The instance gives a number to each memory, which is the storage behind one cell. Cells
// that show the same storage may have the same number. For each run of elements that is
// stored in a numbered memory, the instance describes the run in the Store variable and
// passes the one site of the Store probe. There the memory still reads as it did before
// the store. A director's condition at that probe picks out the stores that it wants.
//
// Hardware passes the site just before the store. Software cannot see stores, so it keeps
// a copy of each memory whose number a director has asked for. It passes the site before
// the next statement of a debug function, for what has changed and for what debug
// functions have reported, and meanwhile shows the copy. Disarming the probe drops
// the copies and their numbers.

// Store is the purpose of a variable whose type is [StoreType], and of a Break that has one site.
const Store Purpose = "store"

// The leaves of the Store variable.
const (
	StoreMemory   = iota // its number
	StoreFirst           // the first element
	StoreEnd             // the element after the last
	StoreAssigned        // a debug function makes the store itself, so it counts even if it changes nothing
	StoreLeaves
)

// StoreType returns the type of the Store variable.
func StoreType() Type {
	word := Type{Bits: 32}
	return Type{Fields: []Field{{"memory", word}, {"first", word}, {"end", word}, {"assigned", Type{Bits: 1}}}}
}

// StoreProbe returns the Store probe, or None. An older debug build may have none.
func (l *Layout) StoreProbe() int {
	return slices.IndexFunc(l.Probes, func(p Probe) bool { return p.Purpose == Store })
}

// StoreSite returns the site of the Store probe, or None.
func (l *Layout) StoreSite() int {
	probe := l.StoreProbe()
	return slices.IndexFunc(l.Sites, func(s Site) bool { return slices.Contains(s.Probes, probe) })
}

// MaxCompared is the most scalars that a stored condition can compare with constants. All the
// comparisons must fit in one procedure. A local that has more is watched through its stores.
const MaxCompared = 15

// Numbered reports whether the memories of a variable have numbers. Those of a small
// local do not, because it is stored to so often: a Change probe compares it instead.
// The memories behind a window always have numbers.
func (l *Layout) Numbered(id int) bool {
	v := l.Vars[id]
	return v.Purpose == "" && (v.Func == None || v.Type.Size() > MaxCompared)
}

// These tell a director where to read the number of cell i's memory, which is 0 if it has
// none. In hardware, it is element i of the window that the directory lists with region 0
// and target NumbersTarget. In software, it is element NumberRegions+i of the directory.
const (
	NumbersTarget = TextTarget - 1
	NumberRegions = OuterRegions | 1<<28
)
