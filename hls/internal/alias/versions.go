package alias

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/scope"
)

// Version is one state of a memory: at entry, after a write, or where paths join.
type Version struct {
	Write    *ir.Value // a Store, Move or Fill, or a Point if the memory is Settable
	Location Location  // of a Store
	Join     *ir.Block
	From     []*Version // the one before a write, or one for each predecessor of a join

	atDominator *Version // of a join: the version at the end of its immediate dominator
	seen        int      // the number of the last search that visited this version
}

// Analysis is a function's memory SSA form: each write makes a new Version of its
// memory, and so does each join at which different versions meet. It holds for the
// ops that existed when it was made.
type Analysis struct {
	Bounds *bounds.Result
	Dom    *ir.DomTree
	Loops  *ir.Forest

	before []*Version // by the ID of an access
	search int
}

// Analyze examines f, all of whose blocks must be reachable.
func Analyze(f *ir.Func) *Analysis {
	a := &Analysis{
		Bounds: bounds.Analyze(f, bounds.Options{}), Dom: ir.Dominators(f), Loops: ir.Loops(f),
		before: make([]*Version, f.NumValues()),
	}
	n := versionNamer{Analysis: a, joins: make([][]memoryJoin, f.NumBlocks()), current: scope.New[*Version](len(f.Mems))}
	var points []*ir.Value
	for v := range f.Values() {
		if v.Op == ir.Point {
			points = append(points, v)
		}
	}
	finder := ir.NewJoinFinder(f, a.Dom, a.Loops)
	for id, ops := range f.Accesses() {
		m := f.Mems[id]
		n.current.At[id] = &Version{}
		if m.Settable {
			ops, n.settable = append(ops, points...), append(n.settable, m)
		}
		for _, b := range finder.Joins(ops, func(v *ir.Value) bool { return v.Op != ir.Point }) {
			n.joins[b.ID] = append(n.joins[b.ID], memoryJoin{m, &Version{Join: b, From: make([]*Version, len(b.Preds))}})
		}
	}
	n.visit(f.Entry())
	return a
}

// Location returns what a Load, Store or Sum touches.
func (a *Analysis) Location(v *ir.Value) Location { return LocationOf(v, a.Bounds) }

// Overlap reports whether two accesses, with no loop header between them, may touch one element.
func (a *Analysis) Overlap(x, y *ir.Value) bool {
	return x.Mem == y.Mem && a.Location(x).MayOverlap(a.Location(y))
}

// Before returns the version of its memory that an access finds.
func (a *Analysis) Before(v *ir.Value) *Version { return a.before[v.ID] }

type versionNamer struct {
	*Analysis
	joins    [][]memoryJoin // by block ID
	current  scope.Table[*Version]
	settable []*ir.Memory
}

type memoryJoin struct {
	mem     *ir.Memory
	version *Version
}

func (n *versionNamer) visit(b *ir.Block) {
	mark := n.current.Mark()
	for _, j := range n.joins[b.ID] {
		j.version.atDominator = n.current.At[j.mem.ID]
		n.current.Set(j.mem.ID, j.version)
	}
	for _, v := range b.Values {
		if v.Mem != nil {
			n.before[v.ID] = n.current.At[v.Mem.ID]
		}
		if v.Op == ir.Point {
			for _, m := range n.settable {
				n.write(m, v)
			}
		} else if v.Op.Effect() {
			n.write(v.Mem, v)
		}
	}
	for _, next := range b.Succs {
		for _, j := range n.joins[next.ID] {
			j.version.From[slices.Index(next.Preds, b)] = n.current.At[j.mem.ID]
		}
	}
	for _, c := range n.Dom.Children(b) {
		n.visit(c)
	}
	n.current.Restore(mark)
}

func (n *versionNamer) write(m *ir.Memory, v *ir.Value) {
	after := &Version{Write: v, From: []*Version{n.current.At[m.ID]}}
	if v.Op == ir.Store {
		after.Location = n.Location(v)
	}
	n.current.Set(m.ID, after)
}

// maxSearch is the most versions that one search goes back through. A higher limit would
// see past more writes in a huge function, and take longer to compile it.
const maxSearch = 512

// Source walks back from the version now, past the writes that cannot touch p, and returns
// the version at which it has to stop. That version holds the same data at p as now does.
// The walk steps from a join to its immediate dominator if no path between them writes p.
func (a *Analysis) Source(now *Version, p Location) *Version {
	for budget := maxSearch; budget > 0; budget-- {
		switch {
		case now.Join != nil && a.isUnchangedBefore(now, p, &budget):
			now = now.atDominator
		case now.Write != nil && !now.mayChange(p):
			now = now.From[0]
		default:
			return now
		}
	}
	return now
}

// mayChange reports whether the write that made v may have changed p.
func (v *Version) mayChange(p Location) bool {
	return v.Write.Op != ir.Store || v.Location.MayOverlap(p)
}

// isUnchangedBefore reports whether no path from a join's immediate dominator to the join writes p.
func (a *Analysis) isUnchangedBefore(join *Version, p Location, budget *int) bool {
	a.search++
	join.atDominator.seen = a.search
	// An index that is computed on the way may differ from one iteration to the next.
	invariant := p.computedBefore(join.Join, a.Dom)
	for work := []*Version{join}; len(work) > 0; {
		v := work[len(work)-1]
		work = work[:len(work)-1]
		if v.seen == a.search {
			continue
		}
		v.seen = a.search
		if *budget--; *budget < 0 {
			return false
		}
		if v.Join == nil && (v.Write == nil || v.Write.Op != ir.Store || v.Location.MayEverOverlap(p) && (!invariant || v.mayChange(p))) {
			return false
		}
		work = append(work, v.From...)
	}
	return true
}

// Barrier is the latest point before a read at which its elements may change, and so
// the earliest at which it may be scheduled. It is empty if nothing can have changed them.
type Barrier struct {
	// After holds Stores and Points of one block that dominates the read. They may
	// run in any order, so the nearest does not stand for the others.
	After []*ir.Value
	// Join is set if After is empty, but some path into this block may write the elements.
	Join *ir.Block
}

// Barrier returns what a Load or Sum must not be moved above.
func (a *Analysis) Barrier(read *ir.Value) Barrier {
	p := a.Location(read)
	source := a.Source(a.Before(read), p)
	b := Barrier{Join: source.Join}
	for v := source; v.Write != nil && v.Write.Block == source.Write.Block; v = v.From[0] {
		if v == source || v.mayChange(p) {
			b.After = append(b.After, v.Write)
		}
	}
	return b
}
