package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// factorIndexes takes out of a phi that is part of an index what all its arguments
// have in common. Where an unrolled search leaves with the entry that it found,
// that shows the bucket and the field again, and only the way is chosen:
//
//	phi(24h+1, 24h+7, 24h+13)   =>   24h + 6*phi(0, 1, 2) + 1
func factorIndexes(f *ir.Func) {
	known, loops := analyze(f, bounds.Options{}), ir.Loops(f)
	factored := map[*ir.Value]*factoredPhi{}
	var visit func(index *ir.Value)
	visit = func(index *ir.Value) {
		for _, t := range known.Linear(index).Terms {
			phi := t.Value
			if _, seen := factored[phi]; phi == nil || seen || phi.Op != ir.Phi || phi.Width != 64 || loops.IsHeader(phi.Block) {
				continue
			}
			factored[phi] = factorPhi(phi, known)
			for _, arg := range phi.Args {
				visit(arg)
			}
		}
	}
	for v := range f.Values() {
		if isElementwise(v) && v.Mem.Class != ir.Frame {
			visit(v.Args[0])
		}
	}
	r := &rewriter{}
	r.incoming = func(b *ir.Builder, phi, arg *ir.Value) *ir.Value {
		if p := factored[phi]; p != nil {
			return r.sum(p.rest[b.Block])
		}
		return arg
	}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		if p := factored[v]; p != nil {
			return b.Binary(ir.Add, r.sum(p.common), b.WithConst(ir.Mul, v, uint64(p.scale)))
		}
		return nil
	}
	r.run(f)
}

// factoredPhi says that a phi is common + scale*rest, with a rest for each predecessor.
type factoredPhi struct {
	common bounds.Linear
	scale  int64
	rest   map[*ir.Block]bounds.Linear
}

// factorPhi returns nil if the arguments of phi have nothing in common.
func factorPhi(phi *ir.Value, known *bounds.Result) *factoredPhi {
	sums := make([]bounds.Linear, len(phi.Args))
	for i, arg := range phi.Args {
		sums[i] = known.Linear(arg)
	}
	inAll := func(t bounds.Term) bool {
		return all(sums, func(l bounds.Linear) bool { return slices.Contains(l.Terms[:], t) })
	}
	p := &factoredPhi{rest: map[*ir.Block]bounds.Linear{}}
	p.common.Terms, _ = sums[0].Terms.Partition(inAll)
	rests := slices.Clone(sums)
	for i := range rests {
		_, rests[i].Terms = sums[i].Terms.Partition(inAll)
		p.scale = gcd(gcd(p.scale, commonFactor(rests[i].Terms)), sums[i].Offset-sums[0].Offset)
	}
	if p.scale = max(p.scale, 1); p.scale == 1 && p.common.Terms.Len() == 0 {
		return nil
	}
	for i, rest := range rests {
		p.rest[phi.Block.Preds[i]], p.common.Offset = rest.DivMod(p.scale)
	}
	return p
}

func gcd(x, y int64) int64 {
	for y != 0 {
		x, y = y, x%y
	}
	return max(x, -x)
}

// commonFactor returns the greatest number that divides every term, or 0 if there is no term.
func commonFactor(terms bounds.Terms) (g int64) {
	for _, t := range terms {
		g = gcd(g, t.Factor)
	}
	return g
}

// sum builds a sum of old values, in 64 bits.
func (r *rewriter) sum(l bounds.Linear) *ir.Value { return buildSum(&r.Builder, l, r.current) }

func buildSum(b *ir.Builder, l bounds.Linear, rename func(*ir.Value) *ir.Value) *ir.Value {
	x := b.Const(64, 0)
	for _, t := range l.Terms[:l.Terms.Len()] {
		x = b.Binary(ir.Add, x, b.WithConst(ir.Mul, b.ZExt(rename(t.Value), 64), uint64(t.Factor)))
	}
	return b.WithConst(ir.Add, x, uint64(l.Offset))
}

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
			scanned[m.Place(v).Base]++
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

// plain returns v without any cuts and extensions that leave its value as it is.
func (m *loadMover) plain(v *ir.Value) *ir.Value {
	if l := m.Bounds.Linear(v); l.Terms.Len() == 1 && l.Terms[0].Factor == 1 && l.Offset == 0 {
		return l.Terms[0].Value
	}
	return v
}

// choosesConstants reports whether v is a constant, or a phi of such values that no loop carries.
func (m *loadMover) choosesConstants(v *ir.Value) bool {
	v = m.plain(v)
	is, known := m.constant[v]
	if !known {
		m.constant[v] = false
		is = v.Op == ir.Const || v.Op == ir.Phi && !m.Loops.IsHeader(v.Block) && all(v.Args, m.choosesConstants)
		m.constant[v] = is
	}
	return is
}

// canMove reports whether l's way is a phi before which both the version and the rest of the index exist.
func (m *loadMover) canMove(l movedLoad) bool {
	phi := l.way.Value
	before := func(b *ir.Block) bool { return b != phi.Block && m.Dom.Dominates(b, phi.Block) }
	return phi.Op == ir.Phi && (l.version.Join == nil || before(l.version.Join)) && (l.version.Write == nil || before(l.version.Write.Block)) &&
		all(l.rest.Terms[:l.rest.Terms.Len()], func(t bounds.Term) bool { return before(t.Value.Block) })
}

// move returns a phi, beside l's way, of loads in that block's predecessors.
func (m *loadMover) move(l movedLoad, pos *ir.Pos) *ir.Value {
	if m.moved[l] != nil {
		return m.moved[l]
	}
	phi := l.way.Value
	args := make([]*ir.Value, len(phi.Args))
	for i, arg := range phi.Args {
		earlier := l
		if earlier.way.Value = m.plain(arg); m.canMove(earlier) {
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
