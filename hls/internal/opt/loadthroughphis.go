package opt

import (
	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// minScanned is how many neighbours must be loaded anyway for loadThroughPhis to
// choose among them. With fewer, one more read of the memory is smaller.
const minScanned = 3

// loadThroughPhis serves a search that remembers the index of its best entry, and
// reads that entry again to compare it with the next. It makes the search remember
// the entry instead, so that each step costs a select and not a read of the table:
//
//	best = phi(3, older); x = t[best]   =>   x = phi(t[3], t[older])
func loadThroughPhis(f *ir.Func) {
	m := loadMover{Analysis: analyzeAliases(f), constant: map[*ir.Value]bool{}, moved: map[movedLoad]*ir.Value{}}
	var loads []*ir.Value
	scanned := map[alias.Base]int{}
	for v := range f.Values() {
		if v.Op == ir.Load && v.Lanes() == 1 && v.Mem.Class != ir.Frame && v.Mem.Len >= minScanned {
			loads = append(loads, v)
			scanned[m.Location(v).Base]++
		}
	}
	replaced := newSubstitution(f)
	for _, v := range loads {
		index := m.Bounds.Linear(v.Args[0])
		ways, rest := index.Terms.Partition(func(t bounds.Term) bool { return t.Value.Op == ir.Phi && m.choosesConstants(t.Value) })
		load := movedLoad{m.Before(v), v.Mem, bounds.Linear{Terms: rest, Offset: index.Offset}, ways[0]}
		if ways.Len() == 1 && scanned[alias.Base{Mem: v.Mem, Terms: rest}] >= minScanned && m.canMove(load) {
			replaced[v.ID] = m.move(load, v.Pos)
		}
	}
	replaced.apply(f)
}

type loadMover struct {
	*alias.Analysis
	constant map[*ir.Value]bool
	moved    map[movedLoad]*ir.Value
}

// movedLoad is what a version of mem holds at rest + way.
type movedLoad struct {
	version *alias.Version
	mem     *ir.Memory
	rest    bounds.Linear
	way     bounds.Term
}

// unwrapped returns v without any cuts and extensions that leave its value as it is.
func (m *loadMover) unwrapped(v *ir.Value) *ir.Value {
	if l := m.Bounds.Linear(v); l.Terms.Len() == 1 && l.Terms[0].Factor == 1 && l.Offset == 0 {
		return l.Terms[0].Value
	}
	return v
}

// choosesConstants reports whether v is a constant, or a phi of such values that no loop carries.
func (m *loadMover) choosesConstants(v *ir.Value) bool {
	v = m.unwrapped(v)
	is, known := m.constant[v]
	if !known {
		m.constant[v] = false
		is = v.Op == ir.Const || v.Op == ir.Phi && !m.Loops.IsHeader(v.Block) && all(v.Args, m.choosesConstants)
		m.constant[v] = is
	}
	return is
}

// canMove reports whether l's way is a phi, and both the version of the memory and the
// rest of the index are defined before the block of that phi.
func (m *loadMover) canMove(l movedLoad) bool {
	phi := l.way.Value
	before := func(b *ir.Block) bool { return b != phi.Block && m.Dom.Dominates(b, phi.Block) }
	return phi.Op == ir.Phi && (l.version.Join == nil || before(l.version.Join)) && (l.version.Write == nil || before(l.version.Write.Block)) &&
		all(l.rest.Terms[:l.rest.Terms.Len()], func(t bounds.Term) bool { return before(t.Value.Block) })
}

// move loads in each predecessor of the block of l's phi, and returns a phi of those loads.
func (m *loadMover) move(l movedLoad, pos *ir.Pos) *ir.Value {
	if m.moved[l] != nil {
		return m.moved[l]
	}
	phi := l.way.Value
	args := make([]*ir.Value, len(phi.Args))
	for i, arg := range phi.Args {
		earlier := l
		if earlier.way.Value = m.unwrapped(arg); m.canMove(earlier) {
			args[i] = m.move(earlier, pos)
			continue
		}
		b := &ir.Builder{Block: phi.Block.Preds[i], Pos: pos}
		rest := buildSum(b, l.rest, func(v *ir.Value) *ir.Value { return v })
		args[i] = b.Load(l.mem, b.Binary(ir.Add, rest, b.WithConst(ir.Mul, b.ZExt(arg, 64), uint64(l.way.Factor))))
	}
	m.moved[l] = newPhi(phi.Block, pos, l.mem.Width, args...)
	m.moved[l].Name = l.mem.Name
	return m.moved[l]
}
