package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/scope"
)

// place is the elements that a Load or Store touches.
type place struct {
	address
	first, last uint64 // bounds on the elements
	least       int64  // a bound on the index, which as a sum may be negative
}

// address is an index, as a sum, and the number of lanes from there.
type address struct {
	base
	offset int64
	lanes  int
}

// base is the part of an address that is not constant.
type base struct {
	mem   *ir.Memory
	terms bounds.Terms
}

func placeOf(v *ir.Value, known *bounds.Result) place {
	l, s := known.Linear(v.Args[0]), known.Arg(v, 0)
	end := uint64(v.Mem.Len)
	if s.Empty() {
		s = bounds.Any(64)
	}
	least, _ := s.Numbers()
	return place{
		address: address{base{v.Mem, l.Terms}, l.Offset, v.Lanes()},
		first:   min(s.UMin, end), last: min(s.UMax, end) + uint64(v.Lanes()) - 1, least: least,
	}
}

// mayMeet reports whether p and q can share an element, whenever each is touched.
func (p place) mayMeet(q place) bool { return p.mem == q.mem && p.first <= q.last && q.first <= p.last }

// mayOverlap is like mayMeet, for two accesses with no loop header between them.
func (p place) mayOverlap(q place) bool {
	return p.mayMeet(q) && (p.base != q.base || p.offset < q.offset+int64(q.lanes) && q.offset < p.offset+int64(p.lanes))
}

// version is one state of a memory: at entry, after a write, or where paths join.
type version struct {
	write *ir.Value // a Store, Move or Fill, or a Point if the memory is Settable
	place place     // of a Store
	join  *ir.Block
	from  []*version // the one before a write, or one for each predecessor of a join
	seen  int
}

// versions is the SSA form of a function's memories.
type versions struct {
	known  *bounds.Result
	dom    *ir.DomTree
	loops  *ir.Forest
	before []*version // by the ID of a Load or Store
	search int
}

func findVersions(f *ir.Func) *versions {
	vs := &versions{known: analyze(f, bounds.Options{}), dom: ir.Dominators(f), loops: ir.Loops(f), before: make([]*version, f.NumValues())}
	n := versionNamer{versions: vs, joins: make([][]memoryJoin, f.NumBlocks()), current: scope.New[*version](len(f.Mems))}
	var points []*ir.Value
	for v := range values(f) {
		if v.Op == ir.Point {
			points = append(points, v)
		}
	}
	finder := newJoinFinder(f, vs.dom)
	for id, ops := range accesses(f) {
		m := f.Mems[id]
		n.current.At[id] = &version{}
		if m.Settable {
			ops, n.settable = append(ops, points...), append(n.settable, m)
		}
		for _, b := range finder.joins(ops, func(v *ir.Value) bool { return v.Op != ir.Point }) {
			n.joins[b.ID] = append(n.joins[b.ID], memoryJoin{m, &version{join: b, from: make([]*version, len(b.Preds))}})
		}
	}
	n.visit(f.Entry())
	return vs
}

type versionNamer struct {
	*versions
	joins    [][]memoryJoin // by block ID
	current  scope.Table[*version]
	settable []*ir.Memory
}

type memoryJoin struct {
	mem     *ir.Memory
	version *version
}

func (n *versionNamer) visit(b *ir.Block) {
	mark := n.current.Mark()
	for _, j := range n.joins[b.ID] {
		n.current.Set(j.mem.ID, j.version)
	}
	for _, v := range b.Values {
		if v.Mem != nil {
			n.before[v.ID] = n.current.At[v.Mem.ID]
		}
		if isWrite(v) {
			n.write(v.Mem, v)
		} else if v.Op == ir.Point {
			for _, m := range n.settable {
				n.write(m, v)
			}
		}
	}
	for _, next := range b.Succs {
		for _, j := range n.joins[next.ID] {
			j.version.from[slices.Index(next.Preds, b)] = n.current.At[j.mem.ID]
		}
	}
	for _, c := range n.dom.Children(b) {
		n.visit(c)
	}
	n.current.Restore(mark)
}

func (n *versionNamer) write(m *ir.Memory, v *ir.Value) {
	after := &version{write: v, from: []*version{n.current.At[m.ID]}}
	if v.Op == ir.Store {
		after.place = placeOf(v, n.known)
	}
	n.current.Set(m.ID, after)
}

// maxSearch is the most versions that one search goes back through.
const maxSearch = 256

// source returns the oldest version up to now that is known to hold the same at p.
func (vs *versions) source(now *version, p place) *version {
	for budget := maxSearch; budget > 0; budget-- {
		if now.join != nil {
			older := vs.acrossJoin(now, p, &budget)
			if older == nil {
				break
			}
			now = older
		}
		if now.write == nil || now.write.Op != ir.Store || now.place.mayOverlap(p) {
			break
		}
		now = now.from[0]
	}
	return now
}

// acrossJoin returns the one version that may have set p on all paths to a join, or nil.
func (vs *versions) acrossJoin(join *version, p place, budget *int) (sole *version) {
	vs.search++
	work := []*version{join}
	for len(work) > 0 {
		v := work[len(work)-1]
		work = work[:len(work)-1]
		if *budget--; *budget < 0 {
			return nil
		}
		switch {
		case v.seen == vs.search:
		case v.join != nil, v.write != nil && v.write.Op == ir.Store && !v.place.mayMeet(p):
			work = append(work, v.from...)
		case sole != nil:
			return nil
		default:
			sole = v
		}
		v.seen = vs.search
	}
	return sole
}
