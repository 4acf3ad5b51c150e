package opt

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// A rule may replace v, whose arguments are already rewritten, with what it
// builds. It returns nil to keep v, and dropped to remove an op without a result.
type rule func(b *ir.Builder, v *ir.Value) *ir.Value

// dropped stands for the replacement of an op that is removed and has no result.
var dropped = &ir.Value{}

// rewriter builds a function anew, each block after its forward predecessors.
// On the way it folds constants and branches, and shares common subexpressions.
// What it replaces stays behind for DeadCode.
//
// It walks the dominator tree, so every argument of an op has been rewritten before the op
// is. The arguments of a phi are the exception: each is rewritten at the end of its
// predecessor.
type rewriter struct {
	ir.Builder
	rule rule
	// incoming, if set, may change what a phi receives from the end of b.Block.
	incoming func(b *ir.Builder, phi, arg *ir.Value) *ir.Value
	// home, if set, may choose a dominator of the current block for a pure op.
	// twin is an equal op in a block that is no dominator, or nil.
	home func(v ir.Value, twin *ir.Value) *ir.Block

	f        *ir.Func
	dom      *ir.DomTree
	replaced substitution
	seen     map[expression]*ir.Value
	done     []bool // by block ID
	name     string
}

// expression identifies a pure op.
type expression struct {
	aux   uint64
	args  [3]int32
	op    ir.Op
	width uint8
}

func expressionOf(v *ir.Value) expression {
	e := expression{op: v.Op, width: uint8(v.Width), aux: v.Aux}
	for i, a := range v.Args {
		e.args[i] = int32(a.ID)
	}
	if v.Op.Commutative() && e.args[0] > e.args[1] {
		e.args[0], e.args[1] = e.args[1], e.args[0]
	}
	return e
}

// rewrite applies r, which may be nil, to every value of f.
func rewrite(f *ir.Func, r rule) { (&rewriter{rule: r}).run(f) }

func (r *rewriter) run(f *ir.Func) {
	dropUnreachable(f)
	r.f, r.dom = f, ir.Dominators(f)
	r.replaced, r.done = newSubstitution(f), make([]bool, f.NumBlocks())
	r.seen = make(map[expression]*ir.Value, size(f)/2)
	r.Place = func(v ir.Value) *ir.Value { return r.share(v, nil) }
	r.visit(f.Entry(), true)
	dropUnreachable(f)
}

// current returns the replacement of a value that has been rewritten already, or the value if it has none.
func (r *rewriter) current(v *ir.Value) *ir.Value {
	if r.replaced.has(v) {
		return r.replaced[v.ID]
	}
	return v
}

func (r *rewriter) visit(b *ir.Block, live bool) {
	// Folded branches may have left b only its own back edges.
	live = live && (b == r.f.Entry() || slices.ContainsFunc(b.Preds, func(p *ir.Block) bool { return !r.dom.Dominates(b, p) }))
	if live {
		r.block(b)
	} else {
		detach(b)
	}
	r.done[b.ID] = true
	for _, c := range r.dom.Children(b) {
		r.visit(c, live)
	}
}

func (r *rewriter) block(b *ir.Block) {
	old := b.Values
	r.Block, b.Values = b, append(make([]*ir.Value, 0, len(old)), b.Phis()...)
	predsDone := r.incoming == nil && !slices.ContainsFunc(b.Preds, func(p *ir.Block) bool { return !r.done[p.ID] })
	for _, v := range old {
		r.Pos, r.name = v.Pos, v.Name
		if v.Op == ir.Phi && predsDone {
			r.replaced[v.ID] = soleArgument(v)
		}
		if r.replaced[v.ID] == nil {
			r.replaced[v.ID] = r.value(v)
		}
		inheritName(r.replaced[v.ID], v.Name)
	}
	r.Pos, r.name = b.Pos, ""
	r.replaced.once(b.Controls)
	foldBranch(b)
	for _, next := range b.Succs {
		r.edge(b, next)
	}
}

func (r *rewriter) value(v *ir.Value) *ir.Value {
	if v.Op != ir.Phi {
		r.replaced.once(v.Args)
	}
	if r.rule != nil {
		if with := r.rule(&r.Builder, v); with != nil {
			return with
		}
	}
	switch {
	case v.Op == ir.Phi:
	case v.Op.Pure():
		if folded := r.Fold(v); folded != nil {
			return folded
		}
		return r.share(*v, v)
	case foldMask(v):
		r.Block.Values = append(r.Block.Values, v)
	}
	return v
}

// inheritName gives a name to the op that computes v, unless that has one.
func inheritName(v *ir.Value, name string) {
	if name == "" || v == dropped {
		return
	}
	if v = unresized(v); v.Name == "" && v.Op != ir.Const && !v.Op.Input() {
		v.Name = name
	}
}

// foldMask drops a store's mask if it is full, and reports whether v may do anything.
func foldMask(v *ir.Value) bool {
	mask := maskOf(v)
	if mask != nil && mask.IsConst(^uint64(0)) {
		v.Args = v.Args[:2]
	}
	return mask == nil || !mask.IsConst(0)
}

func (r *rewriter) edge(from, to *ir.Block) {
	phis := to.Phis()
	if len(phis) == 0 {
		return
	}
	i := slices.Index(to.Preds, from)
	for _, phi := range phis {
		r.replaced.once(phi.Args[i : i+1])
		if r.incoming != nil {
			phi.Args[i] = r.incoming(&r.Builder, phi, phi.Args[i])
		}
	}
}

// share is value numbering: it returns a value that equals v and is available here. An
// equal op in a dominator is reused. One below the block that r.home chooses is moved up
// to that block. Otherwise share adds placed, which is the original of v, or a new value
// if placed is nil.
func (r *rewriter) share(v ir.Value, placed *ir.Value) *ir.Value {
	e := expressionOf(&v)
	twin := r.seen[e]
	if twin != nil && r.dom.Dominates(twin.Block, r.Block) {
		return twin
	}
	home := r.Block
	if v.Op == ir.Const {
		home = r.f.Entry()
	} else if r.home != nil {
		home = r.home(v, twin)
	}
	if twin != nil && r.dom.Dominates(home, twin.Block) {
		twin.Block.Values = slices.DeleteFunc(twin.Block.Values, func(x *ir.Value) bool { return x == twin })
		placed = twin
	} else if placed == nil {
		placed = home.Make(v.Pos, v.Op, v.Width, v.Args...)
		placed.Aux, placed.Name = v.Aux, r.name
	}
	placed.Block, home.Values = home, append(home.Values, placed)
	r.seen[e] = placed
	return placed
}

// emitOriginal adds v itself to the new block, for a rule that goes on to wrap it in other ops.
func emitOriginal(b *ir.Builder, v *ir.Value) *ir.Value {
	if v.Op.Pure() {
		return b.Pure(v.Op, v.Width, v.Aux, v.Args...)
	}
	if v.Op != ir.Phi {
		b.Block.Values = append(b.Block.Values, v)
	}
	return v
}
