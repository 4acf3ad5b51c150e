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

// loadGroup is a set of loads that fit in one word. The leader runs before the others.
type loadGroup struct {
	leader     *ir.Value
	at         alias.Location // the leader's
	start, end int64          // the offsets that the group covers
	merged     *ir.Value
}

// maxOpenGroups is how many of the latest groups with its base a load tries to join,
// which keeps compile time linear.
const maxOpenGroups = 32

// mergeLoads lets a load also fetch the neighbours that later loads want, even
// past the checks between them, since a load out of range does no harm.
func mergeLoads(f *ir.Func) {
	plan := storage.Choose(f)
	if !hasOp(f, func(v *ir.Value) bool { return v.Op == ir.Load && usesWidePort(v, plan) }) {
		return
	}
	aliases := analyzeAliases(f)
	open, groupOf := map[alias.Base][]*loadGroup{}, make([]*loadGroup, f.NumValues())
	locations := map[*ir.Value]alias.Location{}
	for v := range f.Values() {
		if v.Op != ir.Load || !usesWidePort(v, plan) {
			continue
		}
		p := alias.LocationOf(v, aliases.Bounds)
		g := groupFor(aliases, v, p, open[p.Base])
		if g == nil {
			g = &loadGroup{leader: v, at: p, start: p.Offset}
			g.end, open[p.Base] = p.Offset, append(open[p.Base], g)
		}
		g.start, g.end = min(g.start, p.Offset), max(g.end, p.Offset+int64(p.Lanes))
		groupOf[v.ID], locations[v] = g, p
	}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		g := groupOf[v.ID]
		if g == nil {
			return nil
		}
		if v == g.leader {
			g.merged = b.LoadLanes(v.Mem, offsetIndex(b, v.Args[0], int(g.start-g.at.Offset)), int(g.end-g.start))
		}
		return b.Extract(g.merged, int(locations[v].Offset-g.start)*v.Mem.Width, v.Width)
	})
}

// groupFor returns a group that the load v can join, or nil.
func groupFor(aliases *alias.Analysis, v *ir.Value, p alias.Location, groups []*loadGroup) *loadGroup {
	for _, g := range slices.Backward(groups[max(0, len(groups)-maxOpenGroups):]) {
		fits := max(g.end, p.Offset+int64(p.Lanes))-min(g.start, p.Offset) <= ir.MaxLanes
		// A word that began below index 0 would be out of range as a whole.
		if fits && g.at.Least >= max(0, g.at.Offset-p.Offset) && aliases.Dom.Dominates(g.leader.Block, v.Block) &&
			aliases.Source(aliases.Before(v), p) == aliases.Source(aliases.Before(g.leader), p) {
			return g
		}
	}
	return nil
}
