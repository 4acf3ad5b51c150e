package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// This file chooses the regions that predicate flattens.

// maxRegionBlocks bounds a region. A larger one could merge more stores, but the work on a
// region is at worst quadratic in its size.
const maxRegionBlocks = 2048

// isolateEndings ends a block after each Point, and gives each Return and Fault an empty block.
func isolateEndings(f *ir.Func) {
	dropUnreachable(f)
	loops := ir.Loops(f)
	for _, b := range f.Blocks {
		if loops.Of(b) != nil {
			continue
		}
		values := b.Values
		b.Values = nil
		for i, v := range values {
			adopt(b, values[i:i+1])
			if v.Op == ir.Point || i == len(values)-1 && len(b.Succs) == 0 {
				rest := f.NewBlock(ir.Fault, nil)
				moveEnding(b, rest)
				(&ir.Builder{Block: b}).Jump(rest)
				b = rest
			}
		}
	}
	dropUnreachable(f)
}

// findRegions returns the blocks of each region, in reverse postorder. Each block in
// conditional begins a new region, and so stays behind its branch. Loops, jobs and the
// branch that leads to jobs are in no region.
func findRegions(f *ir.Func, conditional map[*ir.Block]bool) (regions [][]*ir.Block) {
	loops, plan, job := ir.Loops(f), storage.Choose(f), f.JobBlocks()
	mayRun := func(v *ir.Value) bool {
		switch v.Op {
		case ir.Load, ir.Store:
			return v.Mem.Class != ir.Frame || !plan.Ported(v)
		case ir.Phi, ir.Point:
			return true
		}
		return v.Op.Pure() && v.Op != ir.Div && v.Op != ir.Rem
	}
	number := map[*ir.Block]int{} // from 1
	for _, b := range f.Blocks {
		if loops.Of(b) != nil || len(b.Succs) == 0 || job[b] || branchesToJob(b, job) {
			continue
		}
		n := 0
		if len(b.Preds) > 0 {
			n = number[b.Preds[0]]
		}
		if n == 0 || conditional[b] || len(regions[n-1]) == maxRegionBlocks || !all(b.Preds, func(p *ir.Block) bool { return number[p] == n }) || !all(b.Values, mayRun) {
			regions = append(regions, nil)
			n = len(regions)
		}
		number[b], regions[n-1] = n, append(regions[n-1], b)
	}
	return regions
}

// branchesToJob reports whether b ends in the branch that tells jobs from frames.
func branchesToJob(b *ir.Block, job map[*ir.Block]bool) bool {
	return !job[b] && b.Kind == ir.If && (job[b.Succs[0]] || job[b.Succs[1]])
}

// endingPoint returns the Point that ends b, or nil.
func endingPoint(b *ir.Block) *ir.Value {
	if last := len(b.Values) - 1; last >= 0 && b.Values[last].Op == ir.Point {
		return b.Values[last]
	}
	return nil
}

// levels numbers the blocks of a region, so that a level ends at each Point. Stores can be
// merged only within a level. So it tries giving every block its lowest level, and its
// highest, and keeps whichever leaves fewer groups of stores. The highest wins after a search
// with Points in it, whose exits have passed different numbers of them.
func levels(blocks []*ir.Block) map[*ir.Block]int {
	step := func(b *ir.Block) int {
		if endingPoint(b) != nil {
			return 1
		}
		return 0
	}
	early, late, top := map[*ir.Block]int{blocks[0]: 0}, map[*ir.Block]int{blocks[0]: 0}, 0
	for _, b := range blocks[1:] {
		for _, p := range b.Preds {
			early[b] = max(early[b], early[p]+step(p))
		}
		top = max(top, early[b]+step(b))
	}
	for _, b := range slices.Backward(blocks[1:]) {
		level := top
		for _, next := range b.Succs {
			if _, inside := early[next]; inside && next != blocks[0] {
				level = min(level, late[next])
			}
		}
		late[b] = level - step(b)
	}
	if countStoreGroups(blocks, late) < countStoreGroups(blocks, early) {
		return late
	}
	return early
}

// countStoreGroups returns, summed over the package-level variables, how many levels store to each.
func countStoreGroups(blocks []*ir.Block, level map[*ir.Block]int) int {
	type group struct {
		mem   *ir.Memory
		level int
	}
	groups := map[group]bool{}
	for _, b := range blocks {
		for _, v := range b.Values {
			if isWrite(v) && v.Mem.Class == ir.Global {
				groups[group{v.Mem, level[b]}] = true
			}
		}
	}
	return len(groups)
}

// scatteredStores returns the blocks that should stay behind their branches. They store
// to a variable whose stores lie in different regions or levels, and so cannot be merged,
// such as a count of drops before several returns. Predicated, those stores would make
// every input wait until the one before it had passed the last of them. Behind a branch
// they hold up only the inputs that reach them.
func scatteredStores(regions [][]*ir.Block) map[*ir.Block]bool {
	type group struct{ region, level int }
	first, scattered := map[*ir.Memory]group{}, map[*ir.Memory]bool{}
	stores := map[*ir.Memory][]*ir.Block{}
	for i, blocks := range regions {
		level := levels(blocks)
		for _, b := range blocks {
			for _, v := range b.Values {
				// A store to a table gains more from being merged, unless it is the input's last work.
				if !isWrite(v) || v.Mem.Class != ir.Global || !isSmall(v.Mem) && !endsInput(b) {
					continue
				}
				if stores[v.Mem] == nil {
					first[v.Mem] = group{i, level[b]}
				}
				stores[v.Mem], scattered[v.Mem] = append(stores[v.Mem], b), scattered[v.Mem] || first[v.Mem] != group{i, level[b]}
			}
		}
	}
	conditional := map[*ir.Block]bool{}
	for m, blocks := range stores {
		for _, b := range blocks {
			conditional[b] = conditional[b] || scattered[m]
		}
	}
	return conditional
}

// endsInput reports whether b leads to a Return or a Fault with no further work.
func endsInput(b *ir.Block) bool {
	const maxJumps = 4 // Without a limit, an empty loop would be followed for ever.
	for range maxJumps {
		if b.Kind != ir.Jump {
			break
		}
		if b = b.Succs[0]; len(b.Values) > len(b.Phis()) {
			return false
		}
	}
	return len(b.Succs) == 0
}
