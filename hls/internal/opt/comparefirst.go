package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/delay"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// maxCompared is the most entries that compareBeforeChoosing compares with one value. It
// trades area for delay: a search of n ways then has n*(n-1)/2 comparators in place of
// n-1.
const maxCompared = 8

// compareBeforeChoosing shortens the way from a table's read to its write. It compares
// with each of the entries that a select chooses among, and then chooses the result:
//
//	(c ? t[0] : t[1]) < x   =>   c ? t[0] < x : t[1] < x
//
// It does so if the condition comes late, as in a search for the oldest way, or if
// other selects need the same comparisons, as the probes of neighbouring slots do.
func compareBeforeChoosing(f *ir.Func) {
	written := map[*ir.Memory]bool{}
	for v := range f.Values() {
		written[v.Mem] = written[v.Mem] || isWrite(v) && v.Mem.Class == ir.Global
	}
	chosen := map[*ir.Value][]*ir.Value{}
	// entries returns the loads that v chooses among, or nil if it is anything else.
	entries := func(v *ir.Value) []*ir.Value {
		if v.Op == ir.Load && written[v.Mem] {
			return []*ir.Value{v}
		}
		return chosen[v]
	}
	// needed counts the comparisons that have the same first entry and the same other operand.
	// compared says which argument of each comparison is the select.
	needed, compared := map[[2]*ir.Value]int{}, map[*ir.Value]int{}
	for v := range f.Values() {
		if v.Op == ir.Select && entries(v.Args[1]) != nil && entries(v.Args[2]) != nil {
			list := slices.Concat(entries(v.Args[1]), entries(v.Args[2]))
			slices.SortFunc(list, func(x, y *ir.Value) int { return x.ID - y.ID })
			if list = slices.Compact(list); len(list) <= maxCompared {
				chosen[v] = list
			}
		}
		if i := slices.IndexFunc(v.Args, func(a *ir.Value) bool { return chosen[a] != nil }); v.Op.Compares() && i >= 0 {
			needed[[2]*ir.Value{chosen[v.Args[i]][0], v.Args[1-i]}]++
			compared[v] = i
		}
	}
	times := arrivals{}
	rewrite(f, func(b *ir.Builder, v *ir.Value) *ir.Value {
		i, ok := compared[v]
		if !ok || chosen[v.Args[i]] == nil {
			return nil
		}
		results := map[*ir.Value]*ir.Value{}
		var result func(x *ir.Value) *ir.Value
		result = func(x *ir.Value) *ir.Value {
			if results[x] == nil && x.Op == ir.Select {
				results[x] = b.Select(x.Args[0], result(x.Args[1]), result(x.Args[2]))
			} else if results[x] == nil {
				results[x] = withArg(b, v, i, x)
			}
			return results[x]
		}
		list, with := chosen[v.Args[i]], result(v.Args[i])
		if needed[[2]*ir.Value{list[0], v.Args[1-i]}] >= len(list) || times.of(with)+delay.Choice(4) < readyTime(v, times.of) {
			return with
		}
		return nil
	})
}
