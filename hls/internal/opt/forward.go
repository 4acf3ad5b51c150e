package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// forward replaces a load by the value that an earlier store or load had there,
// through a phi if that differs by path. It drops a store of what is there already.
func forward(f *ir.Func) {
	fw := forwarder{plan: storage.Choose(f), versions: findVersions(f), earlier: map[content][]*ir.Value{}, replaced: newSubstitution(f)}
	for _, b := range f.Blocks {
		old := b.Values
		b.Values = slices.Clone(b.Phis())
		for _, v := range old[len(b.Values):] {
			b.Values = append(b.Values, v)
			if v.Op == ir.Load || v.Op == ir.Store {
				fw.access(v)
			}
		}
	}
	fw.replaced.apply(f)
}

type forwarder struct {
	*versions
	plan     storage.Plan
	earlier  map[content][]*ir.Value // the loads that have each
	replaced substitution
	budget   int
}

// content is what some version of a memory holds at an address.
type content struct {
	*version
	address
}

// maxLookups bounds the work on one load.
const maxLookups = 32

func (fw *forwarder) access(v *ir.Value) {
	p := placeOf(v, fw.known)
	now := fw.source(fw.before[v.ID], p)
	if v.Op == ir.Store {
		fw.budget = 1
		if there := fw.find(now, p, v.Block, v.Pos); there == fw.replaced.final(v.Args[1]) {
			fw.replaced[v.ID] = there
		}
		return
	}
	fw.budget = maxLookups
	if fw.replaced[v.ID] = fw.find(now, p, v.Block, v.Pos); fw.replaced[v.ID] == nil {
		fw.note(v, content{now, p.address})
	}
}

// note records a load that stays. If it reads a register that nothing has written
// since the entry, or the header of a loop that it is in, it moves there. That is free, and lets
// whatever is computed from it start early, and be shared.
func (fw *forwarder) note(v *ir.Value, c content) {
	since := c.join
	if c.from == nil {
		since = v.Block.Func.Entry()
	}
	if since != nil && since != v.Block && (c.from == nil || fw.isAround(since, v.Block)) && isFixed(v) && !fw.plan.Ported(v) {
		v.Block.Values = v.Block.Values[:len(v.Block.Values)-1]
		adopt(since, []*ir.Value{v})
	}
	fw.earlier[c] = append(fw.earlier[c], v)
}

func (fw *forwarder) isAround(header, b *ir.Block) bool {
	return fw.loops.IsHeader(header) && fw.loops.Contains(fw.loops.Of(header), b)
}

// find returns a value, available at the end of b, that now holds at p; or nil.
func (fw *forwarder) find(now *version, p place, b *ir.Block, pos *ir.Pos) *ir.Value {
	if fw.budget--; fw.budget < 0 {
		return nil
	}
	candidates := fw.earlier[content{now, p.address}]
	for _, v := range candidates[max(0, len(candidates)-maxLookups):] {
		if fw.dom.Dominates(v.Block, b) {
			return v
		}
	}
	switch {
	case now.join != nil && !fw.loops.IsHeader(now.join):
		// The phi is not for other loads: it rests on the bounds of this one's index.
		return fw.atJoin(now, p, pos)
	case now.place.base == p.base:
		return fw.fromStore(now, p, b, pos)
	}
	return nil
}

func (fw *forwarder) atJoin(now *version, p place, pos *ir.Pos) *ir.Value {
	args := make([]*ir.Value, len(now.from))
	for i, older := range now.from {
		if args[i] = fw.find(fw.source(older, p), p, now.join.Preds[i], pos); args[i] == nil {
			return nil
		}
	}
	return newPhi(now.join, pos, args[0].Width, args...)
}

func (fw *forwarder) fromStore(now *version, p place, at *ir.Block, pos *ir.Pos) *ir.Value {
	lane, store := int(p.offset-now.place.offset), now.write
	if lane < 0 || lane+p.lanes > now.place.lanes {
		return nil
	}
	b := &ir.Builder{Block: at, Pos: pos}
	x := b.Extract(fw.replaced.final(store.Args[1]), lane*p.mem.Width, p.lanes*p.mem.Width)
	mask := maskOf(store)
	if mask == nil {
		return x
	}
	if older := fw.find(fw.source(now.from[0], p), p, at, pos); older != nil && p.lanes == 1 {
		return b.Select(b.Extract(mask, lane, 1), x, older)
	}
	return nil
}
