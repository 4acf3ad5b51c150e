package lower

import (
	"fmt"
	"go/types"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// operands returns what a call calls, and then its arguments.
func (b *builder) operands(call *ssa.CallCommon) []value {
	values := []value{b.get(call.Value)}
	for _, arg := range call.Args {
		values = append(values, b.get(arg))
	}
	return values
}

func (b *builder) callWith(call *ssa.CallCommon, operands []value) value {
	callee, args := operands[0], operands[1:]
	if call.IsInvoke() {
		return b.invoke(call, callee, args)
	}
	switch fn := call.Value.(type) {
	case *ssa.Builtin:
		return b.builtin(fn, call, args)
	case *ssa.Function:
		switch nameOf(fn) {
		case "fmt.Errorf":
			operands, listed := variadicOperands(call)
			return b.errorf(args[0], operands, listed)
		case "errors.Join":
			return b.errorsJoin(variadicOperands(call))
		}
		return b.call(fn, args, nil)
	}
	b.require(b.nonZero(callee.to()), layout.NilDereference)
	results := b.leaves(call.Signature().Results())
	return b.dispatch(callee.to(), results, func(r region) value {
		o := b.objectAt(r)
		if o.fn == nil { // image.Assume does not know which function this is
			return b.unknown(results)
		}
		captured := o.captured
		if callee.to().Op != ir.Const {
			captured = b.loadCaptured(o)
		}
		return b.call(o.fn, args, &indirect{captured})
	})
}

// indirect describes a call through a function value.
type indirect struct{ captured []value }

func (b *builder) call(fn *ssa.Function, args []value, through *indirect) value {
	results := fn.Signature.Results()
	if b.dead() {
		return b.zero(b.leaves(results))
	}
	if v, ok := b.replace(fn, args); ok {
		return v
	}
	fn = portableTwin(b.program, fn)
	switch p := forbidden(fn, b.cachedFuncName(fn)); {
	case b.frame.stack != nil && fn == b.frame.fn:
		b.recurse(args)
		return nil
	case p != nil:
		return b.refused(*p, results)
	case b.frame.library.abandoned():
		return b.refused(b.frame.library.first, results)
	case fn.Blocks == nil:
		return b.refused(problem{b.funcName(fn) + " is not written in Go", "call a portable version"}, results)
	case b.recursive(fn, through != nil):
		return b.refused(problem{"recursion is not synthesisable: " + b.funcName(fn) + " is called while it runs", "write a loop, with an array as its stack"}, results)
	case through != nil:
		return b.inline(fn, args, through.captured, true)
	case b.worthSharing(fn):
		return b.callShared(fn, args)
	}
	return b.inline(fn, args, nil, false)
}

// recursive reports whether a call of fn could repeat without end. A function
// may be entered again through a function value, as an iterator is by a
// nested loop, but only a few times.
func (b *builder) recursive(fn *ssa.Function, indirect bool) bool {
	// maxReentries bounds the calls of fn that may be running at once. A higher
	// value admits iterators that are nested more deeply, each as another inlined copy.
	const maxReentries = 4
	running := 0
	for f := b.frame; f != nil; f = f.caller {
		if f.fn == fn {
			if running++; !indirect || running == maxReentries {
				return true
			}
		}
		indirect = indirect || f.indirect
	}
	return false
}

// makeClosure keeps what the closure captures both as values, for a call that
// knows its target, and in memory, for one that does not.
func (b *builder) makeClosure(v *ssa.MakeClosure) value {
	fn := v.Fn.(*ssa.Function)
	form := b.capturedShape(fn)
	o := b.newObject(fn.Name(), ir.Local, form)
	o.fn = fn
	for _, binding := range v.Bindings {
		o.captured = append(o.captured, b.get(binding))
	}
	b.beginLifetime(o)
	b.store(b.pointerTo(o), form, slices.Concat(o.captured...))
	return value{b.regionConst(o.region())}
}

func (b *builder) capturedShape(fn *ssa.Function) *shape.Shape {
	var vars []*types.Var
	for _, free := range fn.FreeVars {
		vars = append(vars, types.NewParam(free.Pos(), nil, free.Name(), free.Type()))
	}
	if len(vars) == 0 {
		return &shape.Shape{}
	}
	return b.shapes.Of(types.NewTuple(vars...))
}

func (b *builder) loadCaptured(o *object) (captured []value) {
	form := b.capturedShape(o.fn)
	all := b.load(b.pointerTo(o), form)
	for i := range o.fn.FreeVars {
		captured = append(captured, all.field(form, i))
	}
	return captured
}

// nameOf returns the full name of fn, or of the generic function that it is an instance of.
func nameOf(fn *ssa.Function) string {
	if origin := fn.Origin(); origin != nil {
		fn = origin
	}
	return fn.String()
}

var typeArguments = regexp.MustCompile(`\[.*\]`)

// cachedFuncName returns funcName(fn), which it computes only once.
func (b *builder) cachedFuncName(fn *ssa.Function) string {
	return *memo(b.names, fn, func() *string { return new(b.funcName(fn)) })
}

// funcName returns the name by which users know fn: F, T.M or F.func1, after "pkg." in another package.
func (b *builder) funcName(fn *ssa.Function) string {
	if parent := fn.Parent(); parent != nil {
		return fmt.Sprintf("%s.func%d", b.funcName(parent), slices.Index(parent.AnonFuncs, fn)+1)
	}
	name := fn.Name()
	if recv := fn.Signature.Recv(); recv != nil {
		receiver := types.TypeString(recv.Type(), func(*types.Package) string { return "" })
		name = typeArguments.ReplaceAllString(strings.TrimPrefix(receiver, "*"), "") + "." + name
	}
	if obj := fn.Object(); obj != nil && obj.Pkg() != nil && obj.Pkg() != b.top.Pkg.Pkg {
		name = obj.Pkg().Name() + "." + name
	}
	return typeArguments.ReplaceAllString(name, "")
}
