package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// usesWidePort reports whether v is a Load or Store that could share a cycle with its neighbours.
func usesWidePort(v *ir.Value, plan storage.Plan) bool {
	return (v.Op == ir.Load || v.Op == ir.Store) && v.Mem.Wide() && plan.Ported(v)
}

// loadGroup is loads within one word. The leader runs before the others.
type loadGroup struct {
	leader     *ir.Value
	at         place // the leader's
	start, end int64 // the offsets that the group covers
	merged     *ir.Value
}

// mergeLoads lets a load also fetch the neighbours that later loads want, even
// past the checks between them, since a load out of range does no harm.
func mergeLoads(f *ir.Func) {
	plan := storage.Choose(f)
	if !hasOp(f, func(v *ir.Value) bool { return v.Op == ir.Load && usesWidePort(v, plan) }) {
		return
	}
	vs := findVersions(f)
	open, groupOf := map[base][]*loadGroup{}, make([]*loadGroup, f.NumValues())
	places := map[*ir.Value]place{}
	for v := range values(f) {
		if v.Op != ir.Load || !usesWidePort(v, plan) {
			continue
		}
		p := placeOf(v, vs.known)
		g := vs.groupFor(v, p, open[p.base])
		if g == nil {
			g = &loadGroup{leader: v, at: p, start: p.offset}
			g.end, open[p.base] = p.offset, append(open[p.base], g)
		}
		g.start, g.end = min(g.start, p.offset), max(g.end, p.offset+int64(p.lanes))
		groupOf[v.ID], places[v] = g, p
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		g := groupOf[v.ID]
		if g == nil {
			return nil
		}
		if v == g.leader {
			g.merged = b.LoadLanes(v.Mem, advance(b, v.Args[0], int(g.start-g.at.offset)), int(g.end-g.start))
		}
		return b.Extract(g.merged, int(places[v].offset-g.start)*v.Mem.Width, v.Width)
	})
}

// groupFor returns a group that the load v can join, or nil.
func (vs *versions) groupFor(v *ir.Value, p place, groups []*loadGroup) *loadGroup {
	for _, g := range slices.Backward(groups[max(0, len(groups)-maxLookups):]) {
		fits := max(g.end, p.offset+int64(p.lanes))-min(g.start, p.offset) <= ir.MaxLanes
		// A word that began below index 0 would be out of range as a whole.
		if fits && g.at.least >= max(0, g.at.offset-p.offset) && vs.dom.Dominates(g.leader.Block, v.Block) &&
			vs.source(vs.before[v.ID], p) == vs.source(vs.before[g.leader.ID], p) {
			return g
		}
	}
	return nil
}
