package lower

import (
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// A built error is one that Go would allocate, such as the result of
// fmt.Errorf. Hardware keeps only what a caller usually asks of it: that it is
// not nil, and what it wraps. Reading its text, or comparing two, is refused.
//
// One that wraps nothing is a tag alone. One that wraps err is err itself, with
// a count of the wrappers in the low bits of its tag. Neither needs memory, so
// both can be kept anywhere. Two kinds point to a local variable, and so cannot outlive
// the call: one that wraps several errors, and a struct whose fields the program reads back.
//
// The count is in unary (0, 1, 3, 7), and stays at 7 however often a loop wraps. errors.Unwrap
// is refused on a count that may have saturated. Each further bit would let it remove one
// more wrapper, and would add a target to the tag of every error that a loop wraps.
const (
	wrapCountBits = 3
	maxWrapCount  = 1<<wrapCountBits - 1
)

var (
	errorType = types.Universe.Lookup("error").Type()

	isMethod        = newMethod("Is", []types.Type{errorType}, types.Typ[types.Bool])
	asMethod        = newMethod("As", []types.Type{types.Universe.Lookup("any").Type()}, types.Typ[types.Bool])
	unwrapMethod    = newMethod("Unwrap", nil, errorType)
	unwrapAllMethod = newMethod("Unwrap", nil, types.NewSlice(errorType))

	// wrapperType has the methods of a built error that wraps one other.
	wrapperType = types.NewInterfaceType([]*types.Func{newMethod("Unwrap", nil, errorType)}, []types.Type{errorType}).Complete()
	// joinedType has those of one that wraps several.
	joinedType = types.NewInterfaceType([]*types.Func{newMethod("Unwrap", nil, types.NewSlice(errorType))}, []types.Type{errorType}).Complete()
)

func newMethod(name string, params []types.Type, result types.Type) *types.Func {
	tuple := func(all ...types.Type) *types.Tuple {
		var vars []*types.Var
		for _, t := range all {
			vars = append(vars, types.NewParam(0, nil, "", t))
		}
		return types.NewTuple(vars...)
	}
	return types.NewFunc(0, nil, name, types.NewSignatureType(nil, nil, nil, tuple(params...), tuple(result), false))
}

func (b *builder) isBuilt(tag region) bool { return tag.leaf() > 0 || b.objectAt(tag).built != nil }

// builtTag returns the tag of a built error that wraps nothing, and stands for a value of type t.
func (b *builder) builtTag(t types.Type) *object {
	o, _ := b.builtTags.At(t).(*object)
	if o == nil {
		o = b.newEmptyObject("error")
		o.built = t
		b.builtTags.Set(t, o)
	}
	return o
}

func (b *builder) builtError(t types.Type) value {
	return value{b.regionConst(b.builtTag(t).region()), b.regionConst(0), b.int(0)}
}

// retag returns err with a new count of wrappers in its tag. compute builds the logic that changes
// the count, and change applies the same function to each target in the tag's points-to set.
func (b *builder) retag(err value, change func(count region) region, compute func(count *ir.Value) *ir.Value) value {
	tag := b.Concat(b.Extract(err[0], wrapCountBits, shape.RegionBits-wrapCountBits), compute(b.Extract(err[0], 0, wrapCountBits)))
	if tag.Op != ir.Const {
		tag = b.Block.Append(b.Pos, ir.Or, tag.Width, tag, b.regionConst(0)) // a copy, so that it has its own points-to set
		b.onEachTarget(b.targetsOf(err[0]), func(r region) { b.addTarget(b.targetsOf(tag), r&^maxWrapCount|change(r&maxWrapCount)) })
	}
	return value{tag, err[1], err[2]}
}

// wrap returns a built error that wraps err, which may be nil.
func (b *builder) wrap(err value) value {
	wrapped := b.retag(err, func(count region) region { return (count<<1 | 1) & maxWrapCount }, func(count *ir.Value) *ir.Value {
		return b.Concat(b.Extract(count, 0, count.Width-1), b.Bool(true))
	})
	wrapped[0] = b.choose(b.leaves(errorType)[0], b.nonZero(err[0]), wrapped[0], b.builtError(errorType)[0])
	return wrapped
}

// isWrapper is 1 if err is a built error that wraps one other.
func (b *builder) isWrapper(err value) *ir.Value { return b.Extract(err[0], 0, 1) }

// innermost returns what err wraps, through any number of built errors that wrap one other.
func (b *builder) innermost(err value) value {
	return b.retag(err, func(region) region { return 0 }, func(count *ir.Value) *ir.Value { return b.Const(count.Width, 0) })
}

// wrapAll returns a built error that wraps several others.
func (b *builder) wrapAll(errs []value) value {
	t := types.NewArray(errorType, int64(len(errs)))
	array := b.newArray(errorType, b.int(len(errs)), len(errs))
	for i, err := range errs {
		b.store(b.elementAddr(array, errorType, b.int(i)), b.shapes.Of(errorType), err)
	}
	return value{b.regionConst(b.builtTag(t).region()), array.to(), b.int(0)}
}

// boxAsError returns a built error for a value that is being put in an interface, if it can be one.
func (b *builder) boxAsError(t types.Type, x value) (value, bool) {
	name := shape.TagName(t)
	if name == "*errors.errorString" || name == numErrorTag {
		// Such an error is first tried as a pointer to a local, which keeps its text. That
		// is refused if it outlives the call, and the builtErrors tactic is tried next.
		if b.wantsBuiltErrors = true; !b.tactics.builtErrors {
			return nil, false
		}
		if name != numErrorTag {
			return b.builtError(t), true
		}
		form := b.shapes.Of(shape.Elem(t))
		return b.wrap(b.load(x, form).field(form, len(form.Offsets)-2)), true // its last field, Err
	}
	preset := slices.ContainsFunc(b.image.Refs, func(r image.Ref) bool { return r.Tag == name })
	if boxable(t) || shape.Is(t, types.IsString) || name == "" || preset || !types.AssignableTo(t, errorType) || b.hasMethod(t, "Is", "Unwrap") {
		return nil, false
	}
	err := b.builtError(t)
	if b.isKept(t) {
		contents := b.newArray(t, b.int(1), 1)
		b.store(contents, b.shapes.Of(t), x)
		err[1] = contents.to()
	}
	return err, true
}

// isKept reports whether a built error of type t keeps its contents.
func (b *builder) isKept(t types.Type) bool {
	return slices.ContainsFunc(b.tactics.keptErrors, func(kept types.Type) bool { return types.Identical(kept, t) })
}

// requireContents refuses the design if tag may belong to a built error that software could assert
// to the type t, but whose fields hardware has dropped.
func (b *builder) requireContents(tag *ir.Value, t types.Type) {
	b.inspect(tag, func(tags []region) {
		for _, r := range tags {
			switch built := b.objectAt(r).built; {
			case b.tactics.builtErrors && b.isBuilt(r) && shape.TagName(t) == numErrorTag:
				b.refuse(noErrorContents)
			case r.leaf() == 0 && built != nil && types.AssignableTo(built, t) && !b.isKept(built):
				b.wantsKept = append(b.wantsKept, built)
				b.refuse(noErrorContents)
			}
		}
	})
}

const numErrorTag = "*strconv.NumError"

var formatVerb = regexp.MustCompile(`%[-+# 0-9.*\[\]]*.`)

// errorf builds a call of fmt.Errorf. listed is false if the call passes a slice, as in args...,
// so that its operands are unknown.
func (b *builder) errorf(format value, operands []ssa.Value, listed bool) value {
	if method := b.impureFormatter(); method != nil {
		return b.refused(noImpureFormat(b.funcName(method)), errorType)
	}
	text, constant := b.constantText(format)
	if !constant {
		if listed && !slices.ContainsFunc(operands, mayBeError) {
			return b.builtError(errorType)
		}
		return b.poisoned(noHiddenWrapping, errorType)
	}
	var wrapped []value
	verbs := slices.DeleteFunc(formatVerb.FindAllString(text, -1), func(verb string) bool { return strings.HasSuffix(verb, "%") })
	for i, verb := range verbs {
		switch {
		case !strings.HasSuffix(verb, "w"):
		case !listed || strings.ContainsAny(strings.Join(verbs, ""), "*[") || i >= len(operands) || !types.AssignableTo(unboxed(operands[i]).Type(), errorType):
			return b.poisoned(noHiddenWrapping, errorType)
		default:
			wrapped = append(wrapped, b.get(operands[i]))
		}
	}
	switch len(wrapped) {
	case 0:
		return b.builtError(errorType)
	case 1:
		return b.wrap(wrapped[0])
	}
	return b.wrapAll(wrapped)
}

// errorsJoin is errors.Join.
func (b *builder) errorsJoin(operands []ssa.Value, listed bool) value {
	if !listed {
		return b.poisoned(noHiddenWrapping, errorType)
	}
	var errs []value
	some := b.Bool(false)
	for _, operand := range operands {
		errs = append(errs, b.get(operand))
		some = b.Binary(ir.Or, some, b.nonZero(b.get(operand)[0]))
	}
	return b.chooseError(some, b.wrapAll(errs), b.zero(b.leaves(errorType)))
}

func (b *builder) chooseError(cond *ir.Value, x, y value) (chosen value) {
	for i, leaf := range b.leaves(errorType) {
		chosen = append(chosen, b.choose(leaf, cond, x[i], y[i]))
	}
	return chosen
}

// unboxed returns v as it was before it was converted to its interface type.
func unboxed(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.MakeInterface:
		return v.X
	case *ssa.ChangeInterface:
		return v.X
	}
	return v
}

func mayBeError(v ssa.Value) bool {
	t := unboxed(v).Type()
	return types.IsInterface(t) || types.AssignableTo(t, errorType)
}

// variadicOperands returns the arguments of a call's variadic parameter. listed is false if the
// call passes a slice instead of listing them.
func variadicOperands(call *ssa.CallCommon) (operands []ssa.Value, listed bool) {
	last := call.Args[len(call.Args)-1]
	slice, ok := last.(*ssa.Slice)
	if !ok {
		return nil, isNil(last)
	}
	array, ok := slice.X.(*ssa.Alloc)
	if !ok || array.Comment != "varargs" {
		return nil, false
	}
	for _, use := range *array.Referrers() {
		if element, ok := use.(*ssa.IndexAddr); ok {
			operands = append(operands, (*element.Referrers())[0].(*ssa.Store).Val)
		}
	}
	return operands, true
}

// constantText returns the text of a string that is known to be a whole literal.
func (b *builder) constantText(s value) (string, bool) {
	if s.to().Op != ir.Const || !s.at().IsConst(0) || s.len().Op != ir.Const {
		return "", false
	}
	if o := b.objectAt(region(s.to().Aux)); o != nil {
		return o.text, o.text != "" && len(o.text) == int(s.len().Aux)
	}
	return "", true
}
