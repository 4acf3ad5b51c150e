package opt

import (
	"github.com/phd-hls/phd/hls/internal/alias"
	"github.com/phd-hls/phd/hls/internal/bounds"
	"github.com/phd-hls/phd/hls/internal/ir"
)

// analyze bounds the values of f.
func analyze(f *ir.Func, o bounds.Options) *bounds.Result {
	dropUnreachable(f)
	return bounds.Analyze(f, o)
}

// analyzeAliases finds which write each access of f may see.
func analyzeAliases(f *ir.Func) *alias.Analysis {
	dropUnreachable(f)
	return alias.Analyze(f)
}

// prove removes the checks that cannot fail, and whatever else has only one
// possible value. Where terms cancel, it restates sums and comparisons in the
// rest: after s = data[14:], the test 6 < len(s) becomes 20 < len(data).
func prove(f *ir.Func) {
	known := analyze(f, bounds.Options{})
	restated := make([]*bounds.Linear, f.NumValues())
	for v := range f.Values() {
		if v.Op.Compares() && v.Args[0].Width > 1 {
			if l, ok := known.Difference(v); ok {
				restated[v.ID] = &l
			}
		}
	}
	substituteKnown(f, known)
	r := &rewriter{}
	r.rule = func(b *ir.Builder, v *ir.Value) *ir.Value {
		switch x, isConst := known.Of(v).Const(); {
		case isConst:
			return b.Const(v.Width, x)
		case v.Op == ir.Add, v.Op == ir.Sub, v.Op == ir.Select:
			return r.restateSum(v, known.Linear(v))
		case restated[v.ID] != nil:
			return r.restateComparison(v.Op, *restated[v.ID])
		}
		return nil
	}
	r.run(f)
}

// substituteKnown replaces by a constant each condition and argument that has only one
// possible value where it is used.
func substituteKnown(f *ir.Func, known *bounds.Result) {
	var constants []*ir.Value
	constant := func(width int, x uint64) *ir.Value {
		v := f.Entry().Make(nil, ir.Const, width)
		v.Aux, constants = x, append(constants, v)
		return v
	}
	for v := range f.Values() {
		for i, a := range v.Args {
			// Wide phis are left alone. If one receives the same value on two edges,
			// a constant on one of them would add an input to its mux.
			if x, ok := known.Arg(v, i).Const(); ok && a.Op != ir.Const && (v.Op != ir.Phi || v.Width == 1) {
				v.Args[i] = constant(a.Width, x)
			}
		}
	}
	for _, b := range f.Blocks {
		switch {
		case b.Kind != ir.If:
		case !known.Taken(b, b.Succs[1]):
			b.Controls[0] = constant(1, 1)
		case !known.Taken(b, b.Succs[0]):
			b.Controls[0] = constant(1, 0)
		}
	}
	f.Entry().Values = append(constants, f.Entry().Values...)
}

// term returns an old value as a number of the given width.
func (r *rewriter) term(t bounds.Term, width int) *ir.Value { return r.ZExt(r.current(t.Value), width) }

// restateSum builds l anew if one adder will do.
func (r *rewriter) restateSum(v *ir.Value, l bounds.Linear) *ir.Value {
	x, y, n := l.Terms[0], l.Terms[1], l.Terms.Len()
	if x.Factor < y.Factor && n == 2 {
		x, y = y, x
	}
	switch {
	case n == 1 && x.Factor == 1 && x.Value != v:
		return r.WithConst(ir.Add, r.term(x, v.Width), uint64(l.Offset))
	case n == 1 && x.Factor == -1:
		return r.Binary(ir.Sub, r.Const(v.Width, uint64(l.Offset)), r.term(x, v.Width))
	case n != 2 || x.Factor != 1 || l.Offset != 0:
	case y.Factor == 1:
		return r.Binary(ir.Add, r.term(x, v.Width), r.term(y, v.Width))
	case y.Factor == -1:
		return r.Binary(ir.Sub, r.term(x, v.Width), r.term(y, v.Width))
	}
	return nil
}

// restateComparison builds l == 0 for Eq, and otherwise l > 0, if that takes no adder.
func (r *rewriter) restateComparison(op ir.Op, l bounds.Linear) *ir.Value {
	x, y, n := l.Terms[0], l.Terms[1], l.Terms.Len()
	if x.Factor < y.Factor && n == 2 {
		x, y = y, x
	}
	if op != ir.Eq {
		op = ir.Slt
	}
	switch {
	case n == 1 && x.Factor == 1:
		return r.Binary(op, r.Const(64, uint64(-l.Offset)), r.term(x, 64))
	case n == 1 && x.Factor == -1:
		return r.Binary(op, r.term(x, 64), r.Const(64, uint64(l.Offset)))
	case n != 2 || x.Factor != 1 || y.Factor != -1:
	case l.Offset == 0:
		return r.Binary(op, r.term(y, 64), r.term(x, 64))
	case l.Offset == 1 && op == ir.Slt:
		return r.Not(r.Binary(op, r.term(x, 64), r.term(y, 64)))
	}
	return nil
}
