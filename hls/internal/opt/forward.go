package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// forward replaces a load by the value that an earlier store wrote to the same element, or
// that an earlier load read from it. It also drops a store of the value that the element
// holds already.
//
// It walks back through the versions of the memory (see package alias) to the last one
// that may have changed the element. If that is a store, its data is the value. If it is a
// join, the search goes on in each predecessor, and a phi combines the results. The search
// never goes round a loop.
func (o Options) forward(f *ir.Func) {
	fw := forwarder{overlap: o.Overlap, plan: storage.Choose(f), Analysis: analyzeAliases(f), earlier: map[content][]*ir.Value{}, replaced: newSubstitution(f)}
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
	*alias.Analysis
	plan     storage.Plan
	earlier  map[content][]*ir.Value // the loads that have read each content
	replaced substitution
	budget   int
	overlap  bool
}

// content is what some version of a memory holds at an address.
type content struct {
	*alias.Version
	alias.Address
}

// maxLookups bounds the stores and earlier loads that are searched for one load's value. A
// higher limit would remove a few more loads, and take longer to compile.
const maxLookups = 32

func (fw *forwarder) access(v *ir.Value) {
	p := alias.LocationOf(v, fw.Bounds)
	now := fw.Source(fw.Before(v), p)
	if v.Op == ir.Store {
		fw.budget = 1
		if there := fw.find(now, p, v.Block, v.Pos); there == fw.replaced.final(v.Args[1]) {
			fw.replaced[v.ID] = there
		}
		return
	}
	fw.budget = maxLookups
	if fw.replaced[v.ID] = fw.find(now, p, v.Block, v.Pos); fw.replaced[v.ID] == nil {
		fw.recordLoad(v, content{now, p.Address})
	}
}

// recordLoad records a load that stays. A load of a register that nothing has written since
// the entry, or since the header of an enclosing loop, moves up to that block. This costs
// no logic, and lets whatever is computed from it start early and be shared.
func (fw *forwarder) recordLoad(v *ir.Value, c content) {
	since := c.Join
	// In a pipeline, an early read of a variable would wait longer for the previous input to write it.
	if c.From == nil && !(fw.overlap && v.Mem.Class == ir.Global && fw.plan[v.Mem].Stores > 0) {
		since = v.Block.Func.Entry()
	}
	if since != nil && since != v.Block && (c.From == nil || fw.headsLoopAround(since, v.Block)) && hasConstantIndex(v) && !fw.plan.Ported(v) {
		v.Block.Values = v.Block.Values[:len(v.Block.Values)-1]
		adopt(since, []*ir.Value{v})
	}
	fw.earlier[c] = append(fw.earlier[c], v)
}

func (fw *forwarder) headsLoopAround(header, b *ir.Block) bool {
	return fw.Loops.IsHeader(header) && fw.Loops.Contains(fw.Loops.Of(header), b)
}

// find returns what the version now holds at p, as a value that is available at the end of b, or nil.
func (fw *forwarder) find(now *alias.Version, p alias.Location, b *ir.Block, pos *ir.Pos) *ir.Value {
	if fw.budget--; fw.budget < 0 {
		return nil
	}
	candidates := fw.earlier[content{now, p.Address}]
	for _, v := range candidates[max(0, len(candidates)-maxLookups):] {
		if fw.Dom.Dominates(v.Block, b) {
			return v
		}
	}
	switch {
	case now.Join != nil && !fw.Loops.IsHeader(now.Join):
		// Other loads must not reuse the phi, which is right only within the bounds of this one's index.
		return fw.atJoin(now, p, pos)
	case now.Location.Base == p.Base:
		return fw.fromStore(now, p, b, pos)
	}
	return nil
}

func (fw *forwarder) atJoin(now *alias.Version, p alias.Location, pos *ir.Pos) *ir.Value {
	args := make([]*ir.Value, len(now.From))
	for i, older := range now.From {
		if args[i] = fw.find(fw.Source(older, p), p, now.Join.Preds[i], pos); args[i] == nil {
			return nil
		}
	}
	return newPhi(now.Join, pos, args[0].Width, args...)
}

func (fw *forwarder) fromStore(now *alias.Version, p alias.Location, at *ir.Block, pos *ir.Pos) *ir.Value {
	lane, store := int(p.Offset-now.Location.Offset), now.Write
	if lane < 0 || lane+p.Lanes > now.Location.Lanes {
		return nil
	}
	b := &ir.Builder{Block: at, Pos: pos}
	x := b.Extract(fw.replaced.final(store.Args[1]), lane*p.Mem.Width, p.Lanes*p.Mem.Width)
	mask := maskOf(store)
	if mask == nil {
		return x
	}
	if older := fw.find(fw.Source(now.From[0], p), p, at, pos); older != nil && p.Lanes == 1 {
		return b.Select(b.Extract(mask, lane, 1), x, older)
	}
	return nil
}
