package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// joinFinder finds where the definitions of a variable meet: their iterated
// dominance frontier, less the blocks from which no use can be reached.
type joinFinder struct {
	frontier [][]*ir.Block // by block ID
	// rank orders blocks so that no edge leads to a lower one.
	rank  []int
	mark  []int
	round int
}

// newJoinFinder needs f.Blocks in reverse postorder.
func newJoinFinder(f *ir.Func, dom *ir.DomTree) *joinFinder {
	n := f.NumBlocks()
	j := &joinFinder{frontier: make([][]*ir.Block, n), rank: make([]int, n), mark: make([]int, n)}
	for i, b := range f.Blocks {
		j.rank[b.ID] = i
		for _, p := range b.Preds {
			for ; p != dom.Idom(b); p = dom.Idom(p) {
				known := j.frontier[p.ID]
				if len(known) > 0 && known[len(known)-1] == b {
					break
				}
				j.frontier[p.ID] = append(known, b)
			}
		}
	}
	for _, l := range ir.Loops(f).Loops {
		if l.Parent == nil {
			for _, b := range l.Blocks {
				j.rank[b.ID] = j.rank[l.Header.ID]
			}
		}
	}
	return j
}

// joins takes the ops on one variable, of which all but loads define it.
func (j *joinFinder) joins(ops []*ir.Value, isUse func(*ir.Value) bool) (found []*ir.Block) {
	j.round++
	lastUse := -1
	var work []*ir.Block
	for _, v := range ops {
		if isUse(v) {
			lastUse = max(lastUse, j.rank[v.Block.ID])
		}
		if v.Op != ir.Load {
			work = append(work, v.Block)
		}
	}
	for i := 0; i < len(work); i++ {
		for _, b := range j.frontier[work[i].ID] {
			if j.mark[b.ID] != j.round && j.rank[b.ID] <= lastUse {
				j.mark[b.ID] = j.round
				found, work = append(found, b), append(work, b)
			}
		}
	}
	return found
}
