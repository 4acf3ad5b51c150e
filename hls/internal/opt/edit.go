package opt

import (
	"iter"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// size counts values, blocks and edges. Passes repeat while it changes.
func size(f *ir.Func) (n int) {
	for _, b := range f.Blocks {
		n += 1 + len(b.Values) + len(b.Succs)
	}
	return n
}

// operands yields each list of arguments or controls in f.
func operands(f *ir.Func) iter.Seq[[]*ir.Value] {
	return func(yield func([]*ir.Value) bool) {
		for v := range f.Values() {
			if !yield(v.Args) {
				return
			}
		}
		for _, b := range f.Blocks {
			if !yield(b.Controls) {
				return
			}
		}
	}
}

// substitution holds the replacement of a value, or nil, by its ID.
type substitution []*ir.Value

func newSubstitution(f *ir.Func) substitution { return make(substitution, f.NumValues()) }

func (s substitution) has(v *ir.Value) bool { return v.ID < len(s) && s[v.ID] != nil }

// once replaces each argument, but does not go on to replace the replacements.
func (s substitution) once(args []*ir.Value) {
	for i, a := range args {
		if s.has(a) {
			args[i] = s[a.ID]
		}
	}
}

// final follows replacements from v to their end.
func (s substitution) final(v *ir.Value) *ir.Value {
	if !s.has(v) {
		return v
	}
	s[v.ID] = s.final(s[v.ID])
	return s[v.ID]
}

func (s substitution) resolve(args []*ir.Value) {
	for i, a := range args {
		args[i] = s.final(a)
	}
}

// apply removes the replaced values from f, and redirects their uses.
func (s substitution) apply(f *ir.Func) {
	for _, b := range f.Blocks {
		b.Values = slices.DeleteFunc(b.Values, s.has)
	}
	for args := range operands(f) {
		s.resolve(args)
	}
}

// detach removes the edges that leave b. It makes b a Fault, which is the valid kind for a block with no successor.
func detach(b *ir.Block) {
	for _, next := range b.Succs {
		next.RemovePred(b)
	}
	b.Kind, b.Succs, b.Controls = ir.Fault, nil, nil
}

// takeOnly turns the If that ends b into a jump to its successor number i.
func takeOnly(b *ir.Block, i int) {
	b.Succs[1-i].RemovePred(b)
	b.Kind, b.Succs, b.Controls = ir.Jump, []*ir.Block{b.Succs[i]}, nil
}

// phiArgs returns what the phis of b receive from pred.
func phiArgs(b, pred *ir.Block) []*ir.Value {
	phis := b.Phis()
	if len(phis) == 0 {
		return nil
	}
	i := slices.Index(b.Preds, pred)
	args := make([]*ir.Value, len(phis))
	for j, phi := range phis {
		args[j] = phi.Args[i]
	}
	return args
}

// addPred records an edge from pred, which gives args to the phis of b.
func addPred(b, pred *ir.Block, args []*ir.Value) {
	b.Preds = append(b.Preds, pred)
	for i, phi := range b.Phis() {
		phi.Args = append(phi.Args, args[i])
	}
}

// redirect makes the edge from b to old lead to next, and give args to its phis.
func redirect(b, old, next *ir.Block, args []*ir.Value) {
	old.RemovePred(b)
	b.Succs[slices.Index(b.Succs, old)] = next
	addPred(next, b, args)
}

// moveEnding gives the ending of from, with its edges, to another block.
func moveEnding(from, to *ir.Block) {
	to.Kind, to.Controls, to.Succs, to.Pos = from.Kind, from.Controls, from.Succs, from.Pos
	for _, next := range to.Succs {
		next.Preds[slices.Index(next.Preds, from)] = to
	}
	from.Kind, from.Controls, from.Succs = ir.Fault, nil, nil
}

// adopt appends values to b.
func adopt(b *ir.Block, values []*ir.Value) {
	for _, v := range values {
		v.Block = b
	}
	b.Values = append(b.Values, values...)
}

// newPhi puts a phi at the start of b.
func newPhi(b *ir.Block, pos *ir.Pos, width int, args ...*ir.Value) *ir.Value {
	phi := b.Make(pos, ir.Phi, width, args...)
	b.Values = slices.Insert(b.Values, 0, phi)
	return phi
}

// constant returns a value that any op may use.
func constant(f *ir.Func, width int, x uint64) *ir.Value {
	entry := f.Entry()
	v := entry.Make(nil, ir.Const, width)
	v.Aux = x
	entry.Values = slices.Insert(slices.Clip(entry.Values), 0, v)
	return v
}

func hasOp(f *ir.Func, wanted func(*ir.Value) bool) bool {
	return slices.ContainsFunc(f.Blocks, func(b *ir.Block) bool { return slices.ContainsFunc(b.Values, wanted) })
}

// isBareFault reports whether b faults and does nothing else, as after a failed bounds check.
func isBareFault(b *ir.Block) bool { return b.Kind == ir.Fault && len(b.Values) == 0 }
