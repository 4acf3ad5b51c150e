package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// An interface is a tag, a region and a word. It can hold what fits in those
// and is equal only when they are: a pointer, an integer, a boolean, a constant
// string, or a value of size zero.

func (b *builder) makeInterface(v *ssa.MakeInterface) value {
	t, x := v.X.Type(), b.get(v.X)
	_, pointer := t.Underlying().(*types.Pointer)
	_, constant := v.X.(*ssa.Const)
	boxed := b.zero(b.leaves(v.Type()))
	switch {
	case pointer:
		boxed[1], boxed[2] = x.to(), x.at()
	case shape.Width(t) > 0:
		boxed[2] = b.resize(x[0], t, shape.IntBits)
	case constant && shape.Is(t, types.IsString):
		boxed[1], boxed[2] = x.to(), x.len()
	case shape.Sizes.Sizeof(t) > 0 || !types.Comparable(t):
		return b.tainted(noBoxing(t), v.Type())
	}
	boxed[0] = b.regionConst(b.tag(t).region())
	return boxed
}

// unbox returns the value of type t in the interface x. Other types than t may
// be in x at other times, so it keeps only the targets that a t can have.
func (b *builder) unbox(x value, t types.Type) value {
	switch _, pointer := t.Underlying().(*types.Pointer); {
	case pointer:
		return value{b.narrow(x[1], shape.Elem(t)), x[2]}
	case shape.Width(t) > 0:
		return value{b.ZExt(x[2], shape.Width(t))}
	case shape.Is(t, types.IsString):
		return value{b.narrow(x[1], types.Typ[types.Byte]), b.int(0), x[2]}
	}
	return b.zero(b.leaves(t))
}

// narrow returns a copy of r whose targets all have the leaves of t.
func (b *builder) narrow(r *ir.Value, t types.Type) *ir.Value {
	want := b.leaves(t)
	fits := func(target region) bool {
		o := b.objectAt(target)
		if o == nil || o.trouble != nil {
			return true
		}
		have := o.leaves[target.leaf():]
		return len(have) >= len(want) && slices.EqualFunc(have[:len(want)], want, func(x, y shape.Leaf) bool {
			return types.IdenticalIgnoreTags(x.Type.Underlying(), y.Type.Underlying())
		})
	}
	if r.Op == ir.Const {
		if fits(region(r.Aux)) {
			return r
		}
		return b.regionConst(0)
	}
	v := b.Block.Append(b.Pos, ir.Or, r.Width, r, b.regionConst(0))
	b.watch(b.targetsOf(r), func(target region) {
		if fits(target) {
			b.addTarget(b.targetsOf(v), target)
		}
	})
	return v
}

// requireKnown refuses if the type in an interface is not known at compile time to be one of a few.
func (b *builder) requireKnown(tag *ir.Value, few int, p problem) {
	b.refuseTroubled(tag)
	b.inspect(tag, func(possible []*object) {
		if len(possible) > few || slices.ContainsFunc(possible, func(o *object) bool { return o.preset }) {
			b.refuse(p)
		}
	})
}

func (b *builder) invoke(call *ssa.CallCommon, receiver value, args []value) value {
	tag, results := receiver[0], b.leaves(call.Signature().Results())
	b.requireKnown(tag, 1, noDynamicDispatch(call.Method.Name()))
	b.require(b.nonZero(tag), layout.NilDereference)
	return b.dispatch(tag, results, func(r region) value {
		if t := b.objectAt(r).dynamic; t != nil {
			if fn := methodOf(b.program.SSA, t, call.Method); fn != nil {
				return b.call(fn, append([]value{b.unbox(receiver, t)}, args...), &indirect{})
			}
		}
		return b.unknown(results)
	})
}

func (b *builder) typeAssert(v *ssa.TypeAssert) value {
	x, t := b.get(v.X), v.AssertedType
	b.requireKnown(x[0], maxTargets, noDynamicTypes)
	result, ok := x, b.nonZero(x[0])
	if wanted, isInterface := t.Underlying().(*types.Interface); isInterface {
		implements := b.dispatch(x[0], b.leaves(types.Typ[types.Bool]), func(r region) value {
			dynamic := b.objectAt(r).dynamic
			return value{b.Bool(dynamic != nil && types.Implements(dynamic, wanted))}
		})
		ok = b.Binary(ir.And, ok, implements[0])
	} else {
		result, ok = b.unbox(x, t), b.Binary(ir.Eq, x[0], b.regionConst(b.tag(t).region()))
	}
	if !v.CommaOk {
		b.require(ok, layout.FailedAssertion)
		return result
	}
	done := &join{leaves: b.leaves(t)}
	yes, no := b.fork(ok)
	b.Block = yes
	b.arrive(done, result)
	b.Block = no
	b.arrive(done, b.zero(done.leaves))
	return append(slices.Clip(b.merge(done)), ok)
}

// errorsIs is errors.Is for errors that wrap nothing.
func (b *builder) errorsIs(fn *ssa.Function, args []value) value {
	b.inspect(args[0][0], func(possible []*object) {
		for _, o := range possible {
			if o == b.presets[true] || o.dynamic != nil && b.hasMethod(o.dynamic, "Is", "Unwrap") {
				b.refuse(noWrappedErrors)
			}
		}
	})
	return value{b.equal(fn.Signature.Params().At(0).Type(), args[0], args[1])}
}

func (b *builder) hasMethod(t types.Type, names ...string) bool {
	methods := b.program.SSA.MethodSets.MethodSet(t)
	return slices.ContainsFunc(names, func(name string) bool { return methods.Lookup(nil, name) != nil })
}
