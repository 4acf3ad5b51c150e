package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// This file is errors.Is and errors.Unwrap. An error can wrap others in three
// ways: it is a built error (errors.go), its type has methods that say so, or
// initialisation made it with the standard library, and the image lists its chain.

// maxNesting bounds how deep errors.Is looks into errors that each wrap several.
const maxNesting = 3

func (b *builder) errorsIs(_ *ssa.Function, args []value) value {
	return value{b.findError(args[0], args[1], 0)}
}

// findError reports whether target is err, or is within it.
func (b *builder) findError(err, target value, nesting int) *ir.Value {
	boolean := b.leaves(types.Typ[types.Bool])
	loop, done := &join{leaves: b.leaves(errorType)}, &join{leaves: boolean}
	finishIf := func(cond, result *ir.Value) {
		yes, no := b.fork(cond)
		b.Block = yes
		b.arrive(done, value{result})
		b.Block = no
	}
	finishIf(b.Not(b.nonZero(target[0])), b.Not(b.nonZero(err[0])))
	b.arrive(loop, err)
	err = b.open(loop)
	b.requireComparable(err[0], target[0])
	err = b.innermost(err)
	b.requireKnownWrapping(err[0])

	found := b.sameWords(err, target)
	for _, chain := range b.image.Chains {
		for _, inner := range chain.Wrapped {
			found = b.Binary(ir.Or, found, b.Binary(ir.And, b.sameWords(err, b.preset(chain.Error)), b.sameWords(target, b.preset(inner))))
		}
	}
	finishIf(found, b.Bool(true))
	finishIf(b.findInSeveral(err, target, nesting), b.Bool(true))
	finishIf(b.callIfPresent(isMethod, err, target)[0], b.Bool(true))
	inner := b.callIfPresent(unwrapMethod, err)
	finishIf(b.Not(b.nonZero(inner[0])), b.Bool(false))
	b.arrive(loop, inner)
	return b.merge(done)[0]
}

// findInSeveral looks for target within err, if that is a built error that wraps several.
func (b *builder) findInSeveral(err, target value, nesting int) *ir.Value {
	several := func(tag region) bool {
		_, array := b.objectAt(tag).built.(*types.Array)
		return array
	}
	return b.dispatchSome(err[0], b.leaves(types.Typ[types.Bool]), several, func(tag region) value {
		if nesting == maxNesting {
			return b.refused(noDeepErrors, types.Typ[types.Bool])
		}
		done := &join{leaves: b.leaves(types.Typ[types.Bool])}
		for i := range arrayLen(b.objectAt(tag).built) {
			inner := b.load(value{b.narrow(err[1], errorType), b.int(i)}, b.shapes.Of(errorType))
			yes, no := b.fork(b.findError(inner, target, nesting+1))
			b.Block = yes
			b.arrive(done, value{b.Bool(true)})
			b.Block = no
		}
		b.arrive(done, value{b.Bool(false)})
		return b.merge(done)
	})[0]
}

func (b *builder) errorsUnwrap(_ *ssa.Function, args []value) value {
	err := args[0]
	b.refuseIfAny(err[0], func(tag region) bool { return tag.leaf() == deepest }, noDeepErrors)
	b.requireKnownWrapping(err[0])
	peeled := b.retag(err, func(count region) region { return count >> 1 }, func(count *ir.Value) *ir.Value { return b.WithConst(ir.Shr, count, 1) })
	inner := b.chooseError(b.Extract(err[0], 0, 1), peeled, b.callIfPresent(unwrapMethod, err))
	for _, chain := range b.image.Chains {
		if chain.Single {
			inner = b.chooseError(b.sameWords(err, b.preset(chain.Error)), b.preset(chain.Wrapped[0]), inner)
		}
	}
	return inner
}

// requireKnownWrapping refuses an error that may wrap others in a way that cannot be followed.
func (b *builder) requireKnownWrapping(tag *ir.Value) {
	b.refuseTroubled(tag)
	unknown := func(r region) bool { return b.objectAt(r) == b.presets[true] || b.methodFor(r, unwrapAllMethod) != nil }
	b.refuseIfAny(tag, unknown, noWrappedErrors)
}

// callIfPresent calls a method of the value in an interface. The result is zero if it has no such method.
func (b *builder) callIfPresent(method *types.Func, receiver value, args ...value) value {
	present := func(tag region) bool { return b.methodFor(tag, method) != nil }
	return b.dispatchSome(receiver[0], b.leaves(method.Signature().Results()), present, func(tag region) value {
		return b.call(b.methodFor(tag, method), append([]value{b.unbox(receiver, b.objectAt(tag).dynamic)}, args...), &indirect{})
	})
}

// preset returns an interface that initialisation made.
func (b *builder) preset(words image.Interface) value {
	resolve := func(word uint64) *ir.Value { return b.regionConst(b.resolve(b.image.Refs[word], shape.Leaf{})) }
	tag := b.Block.Append(b.Pos, ir.Or, shape.RegionBits, resolve(words[0]), b.regionConst(0))
	b.addTarget(b.targetsOf(tag), b.presetTag(false).region())
	return value{tag, resolve(words[1]), b.Const(shape.IntBits, words[2])}
}
