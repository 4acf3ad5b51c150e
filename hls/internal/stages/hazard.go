package stages

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/storage"
)

// Interlock holds the frame in Node for as long as an older frame is in one of the nodes
// that Older lists, all of later stages. From there the older frame may yet write what this
// one reads, or touch what it writes. A frame waits only for older ones, so there is no deadlock.
type Interlock struct {
	Node   *Node
	Access *ir.Value // the Load or Store that must wait
	Older  []Hazard
}

// Hazard is one node in which an older frame triggers an Interlock.
type Hazard struct {
	Node *Node
	// Index and Enable, where they are set, belong to the one store that the hazard
	// is about, and are in the registers of Node's stage. There is no hazard if the
	// store is to another element or is not enabled.
	Index, Enable *ir.Value
	// Branch, if it has a Condition, is one that the older frame must take to reach its access.
	// The condition is in those registers too, and there is no hazard if it goes the other way.
	Branch Branch
}

// Branch is one way out of a block that ends in a test.
type Branch struct {
	Condition *ir.Value
	Holds     bool
}

// Recurrence is the stretch from a frame's first access to a variable to its last,
// which the next frame's first must wait for.
type Recurrence struct {
	First, Last *ir.Value
	Cycles      int  // the interval that it allows, if no loop lies within it
	ByIndex     bool // it holds up only a frame that reads the same element
	ByBranch    bool // it holds up only a frame behind one that branches to the last access
}

// maxComparedStores is the most later accesses to one memory that an interlock tells apart.
// Each costs a comparator in every stage of the recurrence. With more, a frame waits for
// every older one that may reach any of them, which costs rate instead.
const maxComparedStores = 4

// findHazards adds the interlocks that keep the accesses of different frames in the order
// of a sequential run. Frames never overtake, so an older frame is always in a later stage.
// An access can therefore go wrong only against a conflicting access in a later stage, and
// it waits while any later stage holds a frame that can still reach that one. Where this
// would cost rate, refine lets it go ahead if the older frame's registers rule the conflict out.
func (p *Pipeline) findHazards() {
	if len(p.Stages) == 1 {
		return
	}
	p.dom = ir.Dominators(p.Func)
	byMemory := make([][]*ir.Value, len(p.Func.Mems))
	for _, accesses := range sharedAccesses(p.Schedule) {
		for _, v := range accesses {
			byMemory[v.Mem.ID] = append(byMemory[v.Mem.ID], v)
		}
	}
	for _, accesses := range byMemory {
		slices.SortStableFunc(accesses, func(a, b *ir.Value) int { return cmp.Compare(p.HomeNode(a).Stage, p.HomeNode(b).Stage) })
		p.addInterlocks(accesses)
	}
}

// lockedRange returns the elements on which an access conflicts with other frames. A RAM
// has one write port, so an access to it conflicts on all of them.
func (p *Pipeline) lockedRange(v *ir.Value) sched.ElementRange {
	if p.Plan[v.Mem].Kind == storage.RAM {
		return sched.Whole(v.Mem)
	}
	return sched.RangeOf(v)
}

// addInterlocks adds the interlocks for the accesses to one memory, which are in the order of their stages.
func (p *Pipeline) addInterlocks(accesses []*ir.Value) {
	type kind struct {
		stage int
		at    sched.ElementRange
		op    ir.Op
	}
	conflicts := map[kind][]*ir.Value{}
	var longest Recurrence
	for _, v := range accesses {
		node := p.HomeNode(v)
		k := kind{node.Stage, p.lockedRange(v), v.Op}
		later, known := conflicts[k]
		if !known {
			later = slices.DeleteFunc(slices.Clone(accesses), func(w *ir.Value) bool {
				return p.HomeNode(w).Stage <= k.stage || !isStore(v) && !isStore(w) || !p.lockedRange(w).Overlaps(k.at)
			})
			conflicts[k] = later
		}
		if len(later) == 0 {
			continue
		}
		r := Recurrence{First: v}
		for _, w := range later {
			if cycles := p.distance(node, p.HomeNode(w)) + 1; cycles > r.Cycles {
				r.Last, r.Cycles = w, cycles
			}
		}
		lock := Interlock{Node: node, Access: v}
		if r.Cycles > shortRecurrence && len(later) <= maxComparedStores {
			for _, w := range later {
				for _, n := range p.leadingTo(node.Stage, w) {
					hazard := p.refine(n, v, w)
					lock.Older, r.ByIndex = append(lock.Older, hazard), r.ByIndex || hazard.Index != nil
					r.ByBranch = r.ByBranch || w == r.Last && hazard.Branch.Condition != nil
				}
			}
		} else {
			for _, n := range p.leadingTo(node.Stage, later...) {
				lock.Older = append(lock.Older, Hazard{Node: n})
			}
		}
		p.Interlocks = append(p.Interlocks, lock)
		if r.Cycles > longest.Cycles {
			longest = r
		}
	}
	if longest.First != nil && !slices.ContainsFunc(p.Recurrences, longest.sameAs) {
		p.Recurrences = append(p.Recurrences, longest)
	}
}

// sameAs reports whether two recurrences have one cause, as those of a table's fields and banks do.
func (r Recurrence) sameAs(other Recurrence) bool {
	sameLine := func(a, b *ir.Pos) bool { return a != nil && b != nil && a.File == b.File && a.Line == b.Line }
	return r.Cycles == other.Cycles && r.ByIndex == other.ByIndex && sameLine(r.First.Pos, other.First.Pos) && sameLine(r.Last.Pos, other.Last.Pos)
}

// shortRecurrence is the longest recurrence, in cycles, that is not worth comparators. It still
// keeps up with the smallest frames of four 10G ports, which at 200 MHz come every 3.4 cycles.
const shortRecurrence = 3

// distance estimates the cycles from one node to another in a later stage.
func (p *Pipeline) distance(from, to *Node) int {
	if from.State.Dominates(to.State) {
		return max(to.State.Depth()-from.State.Depth(), to.Stage-from.Stage)
	}
	cycles := 0
	for _, stage := range p.Stages[from.Stage:to.Stage] {
		cycles += max(1, stage.Cycles)
	}
	return cycles
}

// leadingTo returns the nodes, in the stages later than after, in which a frame makes one of
// the accesses or can still reach one.
func (p *Pipeline) leadingTo(after int, accesses ...*ir.Value) (nodes []*Node) {
	seen := map[*Node]bool{}
	add := func(n *Node) {
		if !seen[n] && n.Stage > after && !n.Job() {
			seen[n], nodes = true, append(nodes, n)
		}
	}
	for _, v := range accesses {
		add(p.HomeNode(v))
	}
	for i := 0; i < len(nodes); i++ {
		for _, step := range nodes[i].In {
			add(step.From)
		}
	}
	return nodes
}

// refine narrows the hazard of an older frame in n by what that frame has already computed:
// whether it will reach its access at all, whether the store is enabled, and its index.
func (p *Pipeline) refine(n *Node, younger, older *ir.Value) Hazard {
	hazard := Hazard{Node: n}
	if isStore(younger) && n == p.HomeNode(older) {
		return hazard // That frame has the write port, whether it uses it or not.
	}
	hazard.Branch = p.decidedBranch(n, older)
	if isStore(younger) || older.Lanes() > 1 {
		return hazard
	}
	if len(older.Args) > 2 && p.isFinalIn(older.Args[2], n) {
		hazard.Enable = older.Args[2]
	}
	if p.Plan.Ported(younger) && younger.Lanes() == 1 && p.isFinalIn(older.Args[0], n) {
		hazard.Index = older.Args[0]
	}
	return hazard
}

// decidedBranch returns a branch that a frame in n must take to reach an access, and whose
// condition the frame already has; of several, the nearest to the access. With that, a table
// that is cleared now and then holds up only the frames behind the one that clears it.
func (p *Pipeline) decidedBranch(n *Node, access *ir.Value) Branch {
	for b := access.Block; p.dom.Idom(b) != nil && p.Node(p.First(b).State).Stage >= n.Stage; b = p.dom.Idom(b) {
		if from := b.Preds[0]; len(b.Preds) == 1 && from.Kind == ir.If && p.isFinalIn(from.Controls[0], n) {
			return Branch{from.Controls[0], from.Succs[0] == b}
		}
	}
	return Branch{}
}

// isFinalIn reports whether a frame in n has v in its stage's registers, and will not
// compute it again. Some use of v must be reachable from n.
func (p *Pipeline) isFinalIn(v *ir.Value, n *Node) bool {
	if v.Op.Wiring() {
		return !slices.ContainsFunc(v.Args, func(arg *ir.Value) bool { return !p.isFinalIn(arg, n) })
	}
	home := p.HomeNode(v)
	switch {
	case home.Stage != n.Stage:
		return home.Stage < n.Stage
	case n.Kind == Transit:
		return true
	case p.Stages[n.Stage].Cycles == 0:
		return false
	}
	return home.State.Dominates(n.State) && (home != n || p.HeadPhi(v))
}
