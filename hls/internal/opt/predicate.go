package opt

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// predicate makes straight code of the branches outside loops, for a pipeline in
// which every input passes every stage anyway. It works on regions: a head, and
// blocks that are entered only from the region and whose ops may all run when
// they are not needed. Loads run regardless, stores get a mask, phis become selects,
// and one chain of branches at the end leaves the region, to faults first.
//
// A Point cannot be masked. A block's level is higher than that of each Point that can
// come before it in its region, so the Points of one level exclude each other. The code of each
// level comes first, then a choice of its Points, then the next level:
//
//	level 0;  if p { point } else if q { point };  level 1;  if r { fault };  exit
func predicate(f *ir.Func) {
	isolateEndings(f)
	dom, replaced := ir.Dominators(f), newSubstitution(f)
	for _, blocks := range findRegions(f, scatteredStores(findRegions(f, nil))) {
		newRegion(blocks, dom, replaced).flatten()
	}
	dropUnreachable(f)
	replaced.apply(f)
}

// region is one region on its way to being straight code. Its Builder is at the end of that code.
type region struct {
	ir.Builder
	dom      *ir.DomTree
	replaced substitution
	nodes    []*regionNode // by level, each after its predecessors
	node     map[*ir.Block]*regionNode
	seen     map[expression]*ir.Value
	name     string // for the values that are built now
	memories accessMerger
}

// regionNode is a block of a region, as it was before flattening.
type regionNode struct {
	block     *ir.Block
	order     int // in reverse postorder
	level     int
	ancestors big.Int // bit i is set if the node of order i is this one, or leads to it
	values    []*ir.Value
	point     *ir.Value // the last of the values, if that is a Point
	condition *ir.Value // of its branch, if it has one
	reached   *ir.Value // whether it runs; built when needed
}

func newRegion(blocks []*ir.Block, dom *ir.DomTree, replaced substitution) *region {
	r := &region{dom: dom, replaced: replaced, node: map[*ir.Block]*regionNode{}, seen: map[expression]*ir.Value{}}
	level := levels(blocks)
	for i, b := range blocks {
		n := &regionNode{block: b, order: i, level: level[b], point: endingPoint(b), values: b.Values}
		n.ancestors.SetBit(&n.ancestors, i, 1)
		if b.Kind == ir.If {
			n.condition = b.Controls[0]
		}
		for _, p := range r.nodesOf(b.Preds) {
			n.ancestors.Or(&n.ancestors, &p.ancestors)
		}
		r.node[b], r.nodes = n, append(r.nodes, n)
	}
	slices.SortStableFunc(r.nodes, func(x, y *regionNode) int { return x.level - y.level })
	r.Place, r.memories = r.share, accessMerger{region: r}
	return r
}

func (r *region) nodesOf(blocks []*ir.Block) (nodes []*regionNode) {
	for _, b := range blocks {
		if n := r.node[b]; n != nil {
			nodes = append(nodes, n)
		}
	}
	return nodes
}

func (r *region) share(v ir.Value) *ir.Value {
	e := expressionOf(&v)
	if r.seen[e] == nil {
		made := r.Block.Append(v.Pos, v.Op, v.Width, v.Args...)
		made.Aux, made.Name, r.seen[e] = v.Aux, r.name, made
	}
	return r.seen[e]
}

// flatten builds the straight code in new blocks, and then leads the head there.
func (r *region) flatten() {
	head := r.nodes[0]
	first := head.block.Func.NewBlock(ir.Fault, head.block.Pos)
	r.Block = first
	phis := head.block.Phis()
	head.values = head.values[len(phis):]
	for rest := r.nodes; len(rest) > 0; {
		n := 1
		for n < len(rest) && rest[n].level == rest[0].level {
			n++
		}
		r.emitLevel(rest[:n])
		rest = rest[n:]
	}
	exits := r.findExits()
	for _, n := range r.nodes {
		detach(n.block)
	}
	for _, n := range r.nodes {
		n.block.Values = nil
	}
	head.block.Values = phis
	(&ir.Builder{Block: head.block}).Jump(first)
	r.leave(exits)
}

func (r *region) emitLevel(nodes []*regionNode) {
	r.memories.begin(nodes)
	for _, n := range nodes {
		var paths []*regionNode
		for _, v := range n.values {
			r.Pos, r.name = v.Pos, v.Name
			switch {
			case v.Op == ir.Point:
			case v.Op == ir.Phi:
				if paths == nil {
					paths = r.pathsTo(n.block)
				}
				r.replaced[v.ID] = r.phi(v, paths)
			case v.Op.Pure():
				args := slices.Clone(v.Args)
				r.replaced.resolve(args)
				r.replaced[v.ID] = r.Pure(v.Op, v.Width, v.Aux, args...)
			default:
				r.replaced[v.ID] = r.memories.access(v, n)
			}
		}
	}
	r.name = ""
	r.memories.flushAll()
	r.emitPoints(slices.DeleteFunc(slices.Clone(nodes), func(n *regionNode) bool { return n.point == nil }))
}

func (r *region) emitPoints(nodes []*regionNode) {
	if len(nodes) == 0 {
		return
	}
	for _, n := range nodes {
		r.Pos = n.point.Pos
		r.reached(n) // before the first branch, so that all later code can share it
	}
	f := r.Block.Func
	after := f.NewBlock(ir.Fault, r.Pos)
	for _, n := range nodes {
		r.Pos = n.point.Pos
		at, next := f.NewBlock(ir.Jump, r.Pos), f.NewBlock(ir.Jump, r.Pos)
		adopt(at, []*ir.Value{n.point})
		at.AddEdge(after)
		r.Branch(n.reached, at, next)
		r.Block = next
	}
	r.Jump(after)
	r.Block = after
}

// pathsTo returns the nodes that lie between a block and the nearest common dominator
// of its predecessors in the region. Each comes after its successors, so that dominator is last.
func (r *region) pathsTo(target *ir.Block) []*regionNode {
	paths := r.nodesOf(target.Preds)
	start, seen := paths[0].block, map[*regionNode]bool{}
	for _, n := range paths {
		start, seen[n] = r.dom.Common(start, n.block), true
	}
	for i := 0; i < len(paths); i++ {
		for _, p := range r.nodesOf(paths[i].block.Preds) {
			if paths[i].block != start && !seen[p] {
				paths, seen[p] = append(paths, p), true
			}
		}
	}
	slices.SortFunc(paths, func(x, y *regionNode) int { return y.order - x.order })
	return paths
}

// selectAlongPaths builds selects on the branch conditions of paths, which pathsTo gave
// for target. The result is onEdge(from) if control enters target from that block. If
// it does not enter target the result is missed, or any value if missed is nil.
func (r *region) selectAlongPaths(paths []*regionNode, target *ir.Block, onEdge func(from *ir.Block) *ir.Value, missed *ir.Value) (x *ir.Value) {
	from := make(map[*ir.Block]*ir.Value, len(paths))
	for _, n := range paths {
		var arms [2]*ir.Value
		for i, next := range n.block.Succs {
			if arms[i] = cmp.Or(from[next], missed); next == target {
				arms[i] = onEdge(n.block)
			}
		}
		if x = cmp.Or(arms[0], arms[1]); arms[0] != nil && arms[1] != nil && arms[0] != arms[1] {
			x = r.Select(r.replaced.final(n.condition), arms[0], arms[1])
		}
		from[n.block] = x
	}
	return x
}

func (r *region) phi(v *ir.Value, paths []*regionNode) *ir.Value {
	return r.selectAlongPaths(paths, v.Block, func(from *ir.Block) *ir.Value { return r.replaced.final(v.Args[slices.Index(v.Block.Preds, from)]) }, nil)
}

// valueGiven rebuilds v on the assumption that n has run, which may decide some of the
// phis that v is computed from. It looks up to depth ops back.
func (r *region) valueGiven(n *regionNode, v *ir.Value, depth int) *ir.Value {
	at := r.node[v.Block]
	switch {
	case depth == 0 || at == nil || at == n || at.ancestors.Bit(n.order) == 0:
	case v.Op == ir.Phi:
		var args []*ir.Value
		for i, pred := range v.Block.Preds {
			if r.node[pred].ancestors.Bit(n.order) == 1 {
				args = append(args, v.Args[i])
			}
		}
		if len(slices.Compact(args)) == 1 {
			return r.valueGiven(n, args[0], depth-1)
		}
	case v.Op.Pure():
		args := make([]*ir.Value, len(v.Args))
		for i, arg := range v.Args {
			args[i] = r.valueGiven(n, arg, depth-1)
		}
		return r.Pure(v.Op, v.Width, v.Aux, args...)
	}
	return r.replaced.final(v)
}

// edgeCondition builds the condition that control passes from the region to a block.
func (r *region) edgeCondition(target *ir.Block, paths []*regionNode) *ir.Value {
	taken := r.selectAlongPaths(paths, target, func(*ir.Block) *ir.Value { return r.Bool(true) }, r.Bool(false))
	return r.Binary(ir.And, r.reached(paths[len(paths)-1]), taken)
}

// reached builds the condition that a node runs, given that the head does.
func (r *region) reached(n *regionNode) *ir.Value {
	switch {
	case n.reached != nil:
	case n.order == 0:
		n.reached = r.Bool(true)
	default:
		name := r.name
		r.name = ""
		n.reached = r.edgeCondition(n.block, r.pathsTo(n.block))
		r.name = name
	}
	return n.reached
}

// regionExit stands for all the edges from a region to one block.
type regionExit struct {
	target    *ir.Block
	condition *ir.Value
	args      []*ir.Value // for the target's phis
	pos       *ir.Pos
}

func (r *region) findExits() (exits []regionExit) {
	seen := map[*ir.Block]bool{}
	for _, n := range r.nodes {
		for _, target := range n.block.Succs {
			if r.node[target] != nil || seen[target] {
				continue
			}
			seen[target] = true
			paths := r.pathsTo(target)
			r.Pos, r.name = n.block.Pos, ""
			exit := regionExit{target: target, condition: r.edgeCondition(target, paths), pos: r.Pos}
			for _, phi := range target.Phis() {
				r.Pos, r.name = phi.Pos, phi.Name
				exit.args = append(exit.args, r.phi(phi, paths))
			}
			if i := slices.IndexFunc(exits, func(e regionExit) bool { return returnAlike(e.target, target) }); i >= 0 {
				exits[i].condition = r.Binary(ir.Or, exits[i].condition, exit.condition)
			} else {
				exits = append(exits, exit)
			}
		}
	}
	rank := func(e regionExit) int {
		if e.target.Kind == ir.Fault {
			return 0
		}
		return 1
	}
	slices.SortStableFunc(exits, func(x, y regionExit) int { return rank(x) - rank(y) })
	return exits
}

// returnAlike reports whether two blocks do nothing but return the same results.
func returnAlike(x, y *ir.Block) bool {
	return x.Kind == ir.Return && y.Kind == ir.Return && len(x.Values)+len(y.Values) == 0 && slices.Equal(x.Controls, y.Controls)
}

func (r *region) leave(exits []regionExit) {
	for i, e := range exits {
		b := r.Block
		b.Kind, b.Succs, b.Pos = ir.Jump, []*ir.Block{e.target}, e.pos
		addPred(e.target, b, e.args)
		if i < len(exits)-1 {
			r.Block = b.Func.NewBlock(ir.Jump, e.pos)
			b.Kind, b.Controls = ir.If, []*ir.Value{e.condition}
			b.AddEdge(r.Block)
		}
	}
}
