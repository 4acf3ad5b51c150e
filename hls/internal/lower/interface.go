package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// An interface value is a tag for its dynamic type, a region and a word. Two are
// compared by comparing those parts, so an interface can hold only values for which that
// gives Go's answer: a pointer, an integer, a boolean, a constant string, or a value of size zero.

func isPointer(t types.Type) bool {
	_, pointer := t.Underlying().(*types.Pointer)
	return pointer
}

func pointsToNothing(t types.Type) bool {
	return isPointer(t) && shape.Sizes.Sizeof(shape.Elem(t)) == 0
}

// boxable reports whether an interface can hold every value of type t.
func boxable(t types.Type) bool {
	return isPointer(t) || shape.Width(t) > 0 || shape.Sizes.Sizeof(t) == 0 && types.Comparable(t)
}

func (b *builder) makeInterface(v *ssa.MakeInterface) value {
	t, x := v.X.Type(), b.get(v.X)
	if err, ok := b.boxAsError(t, x); ok {
		return err
	}
	if _, constant := v.X.(*ssa.Const); !boxable(t) && !(constant && shape.Is(t, types.IsString)) {
		return b.poisoned(noBoxing(t), v.Type())
	}
	return b.box(t, x)
}

// box returns an interface that holds x, whose type t is boxable, or which is a constant string.
func (b *builder) box(t types.Type, x value) value {
	boxed := b.zero(b.leaves(errorType))
	switch {
	case pointsToNothing(t):
		// Go's runtime gives all such values one address.
		boxed[1] = b.choose(b.leaves(t)[0], b.nonZero(x.to()), b.regionConst(b.zeroBase()), boxed[1])
	case isPointer(t):
		boxed[1], boxed[2] = x.to(), x.at()
	case shape.Width(t) > 0:
		boxed[2] = b.resize(x[0], t, shape.IntBits)
	case shape.Is(t, types.IsString):
		boxed[1], boxed[2] = x.to(), x.len()
	}
	boxed[0] = b.regionConst(b.tag(t).region())
	return boxed
}

// unbox returns the value of type t in the interface x. Other types than t may
// be in x at other times, so it keeps only the targets that a t can have.
func (b *builder) unbox(x value, t types.Type) value {
	switch {
	case b.isKept(t):
		return b.load(value{b.filterTargets(x[1], t), b.int(0)}, b.shapes.Of(t))
	case pointsToNothing(t):
		empty := b.newObject("empty", ir.Global, b.shapes.Of(shape.Elem(t)))
		return value{b.choose(b.leaves(t)[0], b.nonZero(x[1]), b.regionConst(empty.region()), b.regionConst(0)), b.int(0)}
	case isPointer(t):
		return value{b.filterTargets(x[1], shape.Elem(t)), x[2]}
	case shape.Width(t) > 0:
		return value{b.ZExt(x[2], shape.Width(t))}
	case shape.Is(t, types.IsString):
		return value{b.filterTargets(x[1], types.Typ[types.Byte]), b.int(0), x[2]}
	}
	return b.zero(b.leaves(t))
}

// filterTargets returns a copy of r whose points-to set has only the targets that can hold a value
// of type t.
func (b *builder) filterTargets(r *ir.Value, t types.Type) *ir.Value {
	want := b.leaves(t)
	fits := func(target region) bool {
		o := b.objectAt(target)
		if o == nil || o.unusable != nil {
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
	b.onEachTarget(b.targetsOf(r), func(target region) {
		if fits(target) {
			b.addTarget(b.targetsOf(v), target)
		}
	})
	return v
}

func (b *builder) isPreset(tag region) bool { return b.objectAt(tag).preset }

// typeOf returns the type of the value in an interface with this tag, or nil if hardware does not have that value.
func (b *builder) typeOf(tag region) types.Type {
	switch o := b.objectAt(tag); {
	case !b.isBuilt(tag):
		return o.dynamic
	case tag.leaf() == 0 && b.isKept(o.built):
		return o.built
	}
	return nil
}

// methodFor returns the implementation of method by the type that tag stands for, or nil.
func (b *builder) methodFor(tag region, method *types.Func) *ssa.Function {
	if t := b.objectAt(tag).dynamic; t != nil && !b.isBuilt(tag) {
		return methodOf(b.program.SSA, t, method)
	}
	return nil
}

func (b *builder) invoke(call *ssa.CallCommon, receiver value, args []value) value {
	tag, results := receiver[0], b.leaves(call.Signature().Results())
	b.refuseUnusable(tag)
	b.inspect(tag, func(tags []region) {
		tags = slices.DeleteFunc(slices.Clone(tags), b.isBuilt)
		if len(tags) > 1 || slices.ContainsFunc(tags, b.isPreset) {
			b.refuse(noDynamicDispatch(call.Method.Name()))
		}
	})
	b.require(b.nonZero(tag), layout.NilDereference)
	return b.dispatch(tag, results, func(r region) value {
		switch fn := b.methodFor(r, call.Method); {
		case fn != nil:
			return b.call(fn, append([]value{b.unbox(receiver, b.objectAt(r).dynamic)}, args...), &indirect{})
		case !b.isBuilt(r):
			return b.unknown(results)
		case call.Method.Name() == "Error" && b.impureFormatter() == nil:
			return b.poisoned(noErrorText, call.Signature().Results())
		}
		return b.refused(noErrorContents, call.Signature().Results())
	})
}

func (b *builder) typeAssert(v *ssa.TypeAssert) value {
	x, t := b.get(v.X), v.AssertedType
	b.refuseUnusable(x[0])
	if types.IsInterface(t) || b.presetMayFit(t) {
		b.refuseIfAny(x[0], b.isPreset, noDynamicTypes)
	}
	result, ok := x, b.nonZero(x[0])
	if wanted, isInterface := t.Underlying().(*types.Interface); isInterface {
		implements := b.dispatch(x[0], b.leaves(types.Typ[types.Bool]), func(r region) value { return b.implements(r, wanted) })
		ok = b.Binary(ir.And, ok, implements[0])
	} else {
		b.requireContents(x[0], t)
		tag := b.tag
		if b.isKept(t) {
			tag = b.builtTag
		}
		result, ok = b.unbox(x, t), b.Binary(ir.Eq, x[0], b.regionConst(tag(t).region()))
	}
	if !v.CommaOk {
		b.require(ok, layout.FailedAssertion)
		return result
	}
	done := &join{leaves: b.leaves(t)}
	b.arriveIf(ok, done, result)
	b.arrive(done, b.zero(done.leaves))
	return append(slices.Clip(b.merge(done)), ok)
}

// implements reports whether the type that tag stands for has the methods of wanted.
func (b *builder) implements(tag region, wanted *types.Interface) value {
	o := b.objectAt(tag)
	t := o.dynamic
	switch _, several := o.built.(*types.Array); {
	case b.isBuilt(tag) && types.Implements(errorType, wanted):
		t = errorType
	case tag.leaf() > 0:
		t = wrapperType
	case several:
		t = joinedType
	case o.built == errorType && types.Implements(wrapperType, wanted):
		// It may be a wrapper of nil, which has the same tag as an error that wraps nothing.
		return b.refused(noErrorContents, types.Typ[types.Bool])
	case o.built != nil:
		t = o.built
	}
	return value{b.Bool(t != nil && types.Implements(t, wanted))}
}

func (b *builder) hasMethod(t types.Type, names ...string) bool {
	methods := b.program.SSA.MethodSets.MethodSet(t)
	return slices.ContainsFunc(names, func(name string) bool { return methods.Lookup(nil, name) != nil })
}
