package image

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/phd-hls/phd/hls/internal/shape"
)

// Assume returns an image for a check that must not run the program. Every
// pointer in it leads to some object of the right type. A function in it is any
// that the source of initialisation plainly stores in one of globals.
func Assume(globals []*ssa.Global) *Image {
	a := assumer{image: newImage(), shapes: shape.Cache{}, entered: map[*ssa.Function]bool{}, traced: map[ssa.Value]bool{}}
	a.image.Assumed = true
	for _, g := range globals {
		a.traceInitialiser(g.Pkg.Func("init"), globals)
	}
	for _, g := range globals {
		o := &Object{Name: g.Name(), Type: shape.Elem(g.Type())}
		a.image.Globals[g] = o
		a.fill(o)
	}
	return a.image
}

type assumer struct {
	image   *Image
	shapes  shape.Cache
	targets typeutil.Map // from the type of a reference to its word
	entered map[*ssa.Function]bool
	traced  map[ssa.Value]bool
	stored  []ssa.Value // functions and closures
}

func (a *assumer) fill(o *Object) {
	for _, leaf := range a.shapes.Of(o.Type).Leaves {
		var words []uint64
		if leaf.Kind == shape.Region && !types.IsInterface(leaf.Type) {
			words = []uint64{a.target(o.Name+leaf.Path, leaf.Type)}
			for _, f := range a.stored {
				if types.Identical(f.Type().Underlying(), leaf.Type.Underlying()) {
					words = append(words, a.image.add(refTo(f)))
				}
			}
		}
		o.Leaves = append(o.Leaves, words)
	}
}

func refTo(f ssa.Value) Ref {
	if fn, ok := f.(*ssa.Function); ok && len(fn.TypeArgs()) == 0 {
		return Ref{Func: fn}
	}
	return Ref{Trouble: closureTrouble}
}

func (a *assumer) target(name string, t types.Type) uint64 {
	if word, ok := a.targets.At(t).(uint64); ok {
		return word
	}
	o := &Object{Name: name, Type: types.NewArray(shape.Elem(t), 2)}
	word := a.image.add(Ref{Object: o})
	a.targets.Set(t, word)
	a.fill(o)
	return word
}

// traceInitialiser traces what fn, and the functions of its package that it calls, store in globals.
func (a *assumer) traceInitialiser(fn *ssa.Function, globals []*ssa.Global) {
	if a.entered[fn] {
		return
	}
	a.entered[fn] = true
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			switch instr := instr.(type) {
			case *ssa.Store:
				if g, ok := root(instr.Addr).(*ssa.Global); ok && slices.Contains(globals, g) {
					a.trace(instr.Val)
				}
			case *ssa.Call:
				if callee := instr.Call.StaticCallee(); callee != nil && callee.Pkg == fn.Pkg {
					a.traceInitialiser(callee, globals)
				}
			}
		}
	}
}

// root returns the variable that v is a part of, or was read from.
func root(v ssa.Value) ssa.Value {
	switch v.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Slice, *ssa.UnOp, *ssa.ChangeType:
		return root(*v.(ssa.Instruction).Operands(nil)[0])
	}
	return v
}

// trace finds the functions in v, through composite literals and results.
func (a *assumer) trace(v ssa.Value) {
	if v = root(v); a.traced[v] {
		return
	}
	a.traced[v] = true
	switch v := v.(type) {
	case *ssa.Function, *ssa.MakeClosure:
		a.stored = append(a.stored, v)
	case *ssa.Alloc:
		a.traceStores(v)
	case *ssa.Call:
		callee := v.Call.StaticCallee()
		if callee == nil {
			return
		}
		if _, function := v.Type().Underlying().(*types.Signature); function && callee.Blocks == nil {
			a.stored = append(a.stored, v) // as from sync.OnceFunc
		}
		for _, block := range callee.Blocks {
			if ret, ok := block.Instrs[len(block.Instrs)-1].(*ssa.Return); ok && len(ret.Results) == 1 {
				a.trace(ret.Results[0])
			}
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
