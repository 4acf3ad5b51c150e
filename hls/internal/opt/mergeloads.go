package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/alias"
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
	at         alias.Place // the leader's
	start, end int64       // the offsets that the group covers
	merged     *ir.Value
}

// mergeLoads lets a load also fetch the neighbours that later loads want, even
// past the checks between them, since a load out of range does no harm.
func mergeLoads(f *ir.Func) {
	plan := storage.Choose(f)
	if !hasOp(f, func(v *ir.Value) bool { return v.Op == ir.Load && usesWidePort(v, plan) }) {
		return
	}
	vs := analyzeAliases(f)
	open, groupOf := map[alias.Base][]*loadGroup{}, make([]*loadGroup, f.NumValues())
	places := map[*ir.Value]alias.Place{}
	for v := range f.Values() {
		if v.Op != ir.Load || !usesWidePort(v, plan) {
			continue
		}
		p := alias.PlaceOf(v, vs.Bounds)
		g := groupFor(vs, v, p, open[p.Base])
		if g == nil {
			g = &loadGroup{leader: v, at: p, start: p.Offset}
			g.end, open[p.Base] = p.Offset, append(open[p.Base], g)
		}
		g.start, g.end = min(g.start, p.Offset), max(g.end, p.Offset+int64(p.Lanes))
		groupOf[v.ID], places[v] = g, p
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		g := groupOf[v.ID]
		if g == nil {
			return nil
		}
		if v == g.leader {
			g.merged = b.LoadLanes(v.Mem, advance(b, v.Args[0], int(g.start-g.at.Offset)), int(g.end-g.start))
		}
		return b.Extract(g.merged, int(places[v].Offset-g.start)*v.Mem.Width, v.Width)
	})
}

// groupFor returns a group that the load v can join, or nil.
func groupFor(vs *alias.Analysis, v *ir.Value, p alias.Place, groups []*loadGroup) *loadGroup {
	for _, g := range slices.Backward(groups[max(0, len(groups)-maxLookups):]) {
		fits := max(g.end, p.Offset+int64(p.Lanes))-min(g.start, p.Offset) <= ir.MaxLanes
		// A word that began below index 0 would be out of range as a whole.
		if fits && g.at.Least >= max(0, g.at.Offset-p.Offset) && vs.Dom.Dominates(g.leader.Block, v.Block) &&
			vs.Source(vs.Before(v), p) == vs.Source(vs.Before(g.leader), p) {
			return g
		}
	}
	return nil
}
