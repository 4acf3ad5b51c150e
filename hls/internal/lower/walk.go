package lower

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/source"
)

// walk finds the functions and package-level variables that some code may reach. It resolves
// interface calls by rapid type analysis: a method is reached if it is called through some
// interface, and its type is put in some interface.
type walk struct {
	program *source.Program
	// anyMethod is set when walking initialisation. It may use reflection, so any
	// method of a value that it puts in an interface may be called.
	anyMethod bool

	mentions map[*ssa.Function]int // how often each function is called or used as a value
	named    map[*ssa.Global]bool
	globals  []*ssa.Global
	declared map[*ssa.Global]*ssa.Const // the variables that have a constant initialiser
	changed  map[*ssa.Global]bool       // those that may be assigned in any other way
	missing  []string                   // packages whose source is needed

	dynamic []types.Type  // the types that are put in an interface
	invoked []*types.Func // the interface methods called
}

func newWalk(p *source.Program) *walk {
	return &walk{
		program: p, mentions: map[*ssa.Function]int{}, named: map[*ssa.Global]bool{},
		declared: map[*ssa.Global]*ssa.Const{}, changed: map[*ssa.Global]bool{},
	}
}

func (w *walk) visit(fn *ssa.Function) {
	fn = portableTwin(w.program, fn)
	if w.mentions[fn]++; w.mentions[fn] > 1 {
		return
	}
	path := pathOf(fn)
	switch nameOf(fn) {
	case "errors.Is", "errors.Unwrap":
		w.invoke(isMethod)
		w.invoke(unwrapMethod)
	case "errors.As", "errors.AsType":
		w.invoke(asMethod)
		w.invoke(unwrapMethod)
	}
	if !w.anyMethod && (replaced(fn) || forbidden(fn, "") != nil) {
		return
	}
	if path != "" && path != source.PortablePath && !w.program.HasSource(path) && !slices.Contains(w.missing, path) {
		w.missing = append(w.missing, path)
	}
	if w.anyMethod && fn.Blocks == nil {
		for _, t := range fn.TypeArgs() {
			w.visitMethodsWithin(t, map[types.Type]bool{})
		}
	}
	var operands []*ssa.Value
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				w.mention(*operand, instr)
			}
			w.connect(instr)
		}
	}
}

func (w *walk) mention(v ssa.Value, by ssa.Instruction) {
	switch v := v.(type) {
	case *ssa.Function:
		w.visit(v)
	case *ssa.Global:
		if !w.named[v] && libraryConstants[v.String()] == nil {
			w.named[v] = true
			w.globals = append(w.globals, v)
		}
		if c := constantInitialiser(by); c != nil {
			w.declared[v] = c
		} else if _, load := by.(*ssa.UnOp); !load {
			w.changed[v] = true
		}
	}
}

func constantInitialiser(instr ssa.Instruction) (c *ssa.Const) {
	if store, ok := instr.(*ssa.Store); ok && store.Parent().Synthetic == "package initializer" {
		c, _ = store.Val.(*ssa.Const)
	}
	return c
}

// connect visits the methods that an interface call might reach.
func (w *walk) connect(instr ssa.Instruction) {
	switch instr := instr.(type) {
	case *ssa.MakeInterface:
		t := instr.X.Type()
		if slices.Contains(w.dynamic, t) {
			return
		}
		w.dynamic = append(w.dynamic, t)
		if w.anyMethod && !strings.HasSuffix(t.String(), globalsType) {
			w.visitMethodsWithin(t, map[types.Type]bool{})
		}
		for _, method := range w.invoked {
			w.visitMethod(t, method)
		}
	case ssa.CallInstruction:
		if method := instr.Common().Method; method != nil {
			w.invoke(method)
		}
	}
}

func (w *walk) invoke(method *types.Func) {
	if !slices.Contains(w.invoked, method) {
		w.invoked = append(w.invoked, method)
		for _, t := range w.dynamic {
			w.visitMethod(t, method)
		}
	}
}

func (w *walk) visitMethod(t types.Type, method *types.Func) {
	if fn := methodOf(w.program.SSA, t, method); fn != nil {
		w.visit(fn)
	}
}

// visitMethodsWithin visits the methods that reflection could find from a value of type t.
func (w *walk) visitMethodsWithin(t types.Type, seen map[types.Type]bool) {
	if seen[t] {
		return
	}
	seen[t] = true
	for method := range w.program.SSA.MethodSets.MethodSet(types.NewPointer(t)).Methods() {
		if pkg := method.Obj().Pkg(); pkg != nil && w.program.SeesOwn(pkg.Path()) {
			w.visitMethod(types.NewPointer(t), method.Obj().(*types.Func))
		}
	}
	switch u := t.Underlying().(type) {
	case *types.Struct:
		for field := range u.Fields() {
			w.visitMethodsWithin(field.Type(), seen)
		}
	case *types.Map:
		w.visitMethodsWithin(u.Key(), seen)
		w.visitMethodsWithin(u.Elem(), seen)
	case interface{ Elem() types.Type }:
		w.visitMethodsWithin(u.Elem(), seen)
	}
}

// methodOf returns t's implementation of an interface method, or nil.
func methodOf(p *ssa.Program, t types.Type, method *types.Func) *ssa.Function {
	selection := p.MethodSets.MethodSet(t).Lookup(method.Pkg(), method.Name())
	if selection == nil || !types.Identical(selection.Type(), method.Type()) {
		return nil
	}
	return p.MethodValue(selection)
}

// pathOf returns the path of the package that declares fn, or "" for a wrapper.
func pathOf(fn *ssa.Function) string {
	if origin := fn.Origin(); origin != nil {
		fn = origin
	}
	switch {
	case fn.Pkg != nil:
		return fn.Pkg.Pkg.Path()
	case fn.Blocks == nil && fn.Object() != nil:
		return fn.Object().Pkg().Path()
	}
	return ""
}
