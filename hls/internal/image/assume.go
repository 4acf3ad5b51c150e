package image

import (
	"cmp"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// Assume returns an image for a check that must not run the program. Every
// pointer in it leads to some object of the right type. A function or interface
// in a variable holds whatever the source of initialisation plainly stores there.
func Assume(p *source.Program, needs Needs) *Image {
	image, shapes, stores := newImage(), shape.Cache{}, initialStores(p, needs.Globals)
	image.Assumed = true
	for _, g := range needs.Globals {
		a := assumer{program: p, image: image, shapes: shapes, traced: map[ssa.Value]bool{}}
		for _, v := range stores[g] {
			a.trace(v)
		}
		image.Globals[g] = &Object{Name: g.Name(), Type: shape.Elem(g.Type())}
		a.fill(image.Globals[g])
	}
	return image
}

// initialStores returns the values that initialisation stores in each part of each variable.
func initialStores(p *source.Program, globals []*ssa.Global) map[*ssa.Global][]ssa.Value {
	stores, entered := map[*ssa.Global][]ssa.Value{}, map[*ssa.Function]bool{}
	var enter func(fn *ssa.Function)
	enter = func(fn *ssa.Function) {
		if entered[fn] {
			return
		}
		entered[fn] = true
		for _, block := range fn.Blocks {
			for _, instr := range block.Instrs {
				switch instr := instr.(type) {
				case *ssa.Store:
					if g, ok := root(instr.Addr).(*ssa.Global); ok {
						stores[g] = append(stores[g], instr.Val)
					}
				case *ssa.Call:
					if callee := instr.Call.StaticCallee(); callee != nil && callee.Pkg != nil && (callee.Pkg == fn.Pkg || p.Own(callee.Pkg.Pkg.Path())) {
						enter(callee)
					}
				}
			}
		}
	}
	if len(globals) > 0 {
		enter(p.Main().Func("init"))
	}
	for _, g := range globals {
		enter(g.Pkg.Func("init"))
	}
	return stores
}

// assumer makes up the contents of one variable.
type assumer struct {
	program *source.Program
	image   *Image
	shapes  shape.Cache
	targets typeutil.Map // from the type of a reference to its word
	traced  map[ssa.Value]bool
	stored  []ssa.Value // the functions, closures and interfaces in the variable
}

// fill sets each leaf of o to the list of all the references that it may hold.
func (a *assumer) fill(o *Object) {
	for _, leaf := range a.shapes.Of(o.Type).Leaves {
		var words []uint64
		if leaf.Kind == shape.Region && !types.IsInterface(leaf.Type) {
			words = []uint64{a.target(o.Name+leaf.Path, leaf.Type)}
		}
		for _, v := range a.stored {
			_, boxed := v.(*ssa.MakeInterface)
			if wanted := leaf.Kind == shape.Tag || !boxed; wanted && types.Identical(v.Type().Underlying(), leaf.Type.Underlying()) {
				words = append(words, a.image.add(a.refTo(v)))
			}
		}
		o.Leaves = append(o.Leaves, words)
	}
}

func (a *assumer) refTo(v ssa.Value) Ref {
	boxed, ok := v.(*ssa.MakeInterface)
	if !ok {
		fn, _ := v.(*ssa.Function)
		return refTo(a.program, fn)
	}
	t := boxed.X.Type()
	if !types.Comparable(t) {
		return Ref{Unusable: "an interface with an incomparable " + t.String()}
	}
	methods := a.program.SSA.MethodSets.MethodSet(t)
	wraps := methods.Lookup(nil, "Is") != nil || methods.Lookup(nil, "Unwrap") != nil
	return Ref{Tag: cmp.Or(shape.TagName(t), t.String()+"#"), Wraps: wraps && shape.TagName(t) != "*errors.joinError", HasAs: methods.Lookup(nil, "As") != nil}
}

// target returns a reference to a made-up array for a pointer, slice or string of type t to point
// to. There is one for each type, so that a recursive type ends in a cycle.
func (a *assumer) target(name string, t types.Type) uint64 {
	if word, ok := a.targets.At(t).(uint64); ok {
		return word
	}
	o := &Object{Name: name, Type: types.NewArray(shape.Elem(t), 2), AnyLength: true}
	word := a.image.add(Ref{Object: o})
	a.targets.Set(t, word)
	a.fill(o)
	return word
}

// root returns the variable that v is a part of, or was read from.
func root(v ssa.Value) ssa.Value {
	switch v.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Slice, *ssa.UnOp, *ssa.ChangeType:
		return root(*v.(ssa.Instruction).Operands(nil)[0])
	}
	return v
}

// trace finds the functions and interfaces in v, through composite literals, appends and results.
func (a *assumer) trace(v ssa.Value) {
	if v = root(v); a.traced[v] {
		return
	}
	a.traced[v] = true
	switch v := v.(type) {
	case *ssa.Function, *ssa.MakeClosure, *ssa.MakeInterface:
		a.stored = append(a.stored, v)
	case *ssa.Alloc:
		a.traceStores(v)
	case *ssa.Call:
		a.traceCall(v)
	}
}

func (a *assumer) traceCall(call *ssa.Call) {
	if builtin, ok := call.Call.Value.(*ssa.Builtin); ok && builtin.Name() == "append" {
		a.trace(call.Call.Args[0])
		a.trace(call.Call.Args[1])
	}
	callee := call.Call.StaticCallee()
	if callee == nil {
		return
	}
	if _, function := call.Type().Underlying().(*types.Signature); function && callee.Blocks == nil {
		a.stored = append(a.stored, call) // as from sync.OnceFunc
	}
	for _, block := range callee.Blocks {
		if ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok && len(ret.Results) == 1 {
			result := ret.Results[0]
			if i := slices.IndexFunc(callee.Params, func(p *ssa.Parameter) bool { return p == result }); i >= 0 {
				result = call.Call.Args[i]
			}
			a.trace(result)
		}
	}
}

func (a *assumer) traceStores(addr ssa.Value) {
	for _, use := range *addr.Referrers() {
		switch use := use.(type) {
		case *ssa.Store:
			a.trace(use.Val)
		case *ssa.FieldAddr, *ssa.IndexAddr:
			a.traceStores(use.(ssa.Value))
		}
	}
}
