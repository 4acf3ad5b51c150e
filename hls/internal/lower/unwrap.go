package lower

import (
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// This file builds errors.Is and errors.Unwrap, and the search that errors.As shares
// with them (as.go). An error can wrap others in three ways: it is a built error
// (errors.go), its type has methods that say so, or initialisation made it with the
// standard library, and the image lists its chain.

// maxNesting bounds how deep a search looks into errors that each wrap several.
// Each level multiplies the size of the search by the number of errors in it.
const maxNesting = 3

// errorSearch says what to look for among an error and those that it wraps.
type errorSearch struct {
	// matches tests err and each error that it wraps, down to inner, which is b.innermost(err).
	matches func(err, inner value) *ir.Value
	// method is called with argument on each error that has it, and may report a match too.
	method   *types.Func
	argument value
}

func (b *builder) errorsIs(_ *ssa.Function, args []value) value {
	err, target := args[0], args[1]
	matches := func(err, inner value) *ir.Value {
		b.requireComparable(err[0], target[0])
		found := b.sameWords(inner, target)
		for _, chain := range b.image.Chains {
			for _, wrapped := range chain.Wrapped {
				found = b.Binary(ir.Or, found, b.Binary(ir.And, b.sameWords(inner, b.preset(chain.Error)), b.sameWords(target, b.preset(wrapped))))
			}
		}
		return found
	}
	done := &join{leaves: b.leaves(types.Typ[types.Bool])}
	b.arriveIf(b.Not(b.nonZero(target[0])), done, value{b.Not(b.nonZero(err[0]))})
	b.arrive(done, value{b.search(errorSearch{matches, isMethod, target}, err, 0)})
	return b.merge(done)
}

// search visits err and what it wraps, depth first, and reports whether one of them matches.
func (b *builder) search(s errorSearch, err value, nesting int) *ir.Value {
	loop, done := &join{leaves: b.leaves(errorType)}, &join{leaves: b.leaves(types.Typ[types.Bool])}
	found := value{b.Bool(true)}
	b.arrive(loop, err)
	err = b.open(loop)
	inner := b.innermost(err)
	b.requireKnownWrapping(inner[0])
	b.arriveIf(s.matches(err, inner), done, found)
	b.arriveIf(b.searchSeveral(s, inner, nesting), done, found)
	b.arriveIf(b.callIfPresent(s.method, inner, s.argument)[0], done, found)
	next := b.callIfPresent(unwrapMethod, inner)
	b.arriveIf(b.Not(b.nonZero(next[0])), done, value{b.Bool(false)})
	b.arrive(loop, next)
	return b.merge(done)[0]
}

// searchSeveral searches within err, if that is a built error that wraps several.
func (b *builder) searchSeveral(s errorSearch, err value, nesting int) *ir.Value {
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
			inner := b.load(value{b.filterTargets(err[1], errorType), b.int(i)}, b.shapes.Of(errorType))
			b.arriveIf(b.search(s, inner, nesting+1), done, value{b.Bool(true)})
		}
		b.arrive(done, value{b.Bool(false)})
		return b.merge(done)
	})[0]
}

func (b *builder) errorsUnwrap(_ *ssa.Function, args []value) value {
	err := args[0]
	b.refuseIfAny(err[0], func(tag region) bool { return tag.leaf() == maxWrapCount }, noDeepErrors)
	b.requireKnownWrapping(err[0])
	peeled := b.retag(err, func(count region) region { return count >> 1 }, func(count *ir.Value) *ir.Value { return b.WithConst(ir.Shr, count, 1) })
	inner := b.chooseError(b.isWrapper(err), peeled, b.callIfPresent(unwrapMethod, err))
	for _, chain := range b.image.Chains {
		if chain.Single {
			inner = b.chooseError(b.sameWords(err, b.preset(chain.Error)), b.preset(chain.Wrapped[0]), inner)
		}
	}
	return inner
}

// requireKnownWrapping refuses an error that may wrap others in a way that cannot be followed.
func (b *builder) requireKnownWrapping(tag *ir.Value) {
	b.refuseUnusable(tag)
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
