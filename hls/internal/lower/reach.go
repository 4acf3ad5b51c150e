package lower

import (
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// snapshot gives the values of variables after initialisation.
type snapshot func([]*ssa.Global) (*image.Image, error)

// reach is all that a top might use, before constants rule any of it out.
type reach struct {
	program *source.Program
	top     *ssa.Function
	binders []*ssa.Function // the rewriter's methods that name the directed package-level variables
	image   *image.Image
	*walk
}

// globalsType is the type that the rewriter declares in each package, with a method Bind.
const globalsType = "_phdGlobals"

// survey loads the source of every function that the top might call, and takes
// the initial value of every variable that they name. Each may extend the
// other, because a variable can hold a function.
func survey(p *source.Program, top string, take snapshot) (*reach, error) {
	for {
		r := &reach{program: p, top: p.Main().Func(top), walk: newWalk(p)}
		if r.top == nil {
			return nil, fmt.Errorf("%s has no function %s", p.Root.PkgPath, top)
		}
		r.visit(r.top)
		for _, pkg := range p.Sources {
			if t := pkg.Type(globalsType); t != nil {
				bind := p.SSA.LookupMethod(t.Type(), pkg.Pkg, "Bind")
				r.binders = append(r.binders, bind)
				r.visit(bind)
			}
		}
		if err := r.initialise(take); err != nil || len(r.missing) == 0 {
			return r, err
		}
		if err := p.Require(r.missing); err != nil {
			return nil, err
		}
	}
}

// initialise sets r.image, unless it finds that more source is needed.
func (r *reach) initialise(take snapshot) (err error) {
	touched := initWalk(r.program)
	for known := -1; len(r.missing) == 0 && known != len(r.globals); {
		known = len(r.globals)
		set := slices.DeleteFunc(slices.Clone(r.globals), func(g *ssa.Global) bool { return !touched.mayInitialise(g) })
		if r.image, err = take(set); err != nil {
			return err
		}
		for _, ref := range r.image.Refs {
			if ref.Func != nil {
				r.visit(ref.Func)
			}
		}
	}
	return nil
}

// initWalk finds what the initialisation of the program's own packages might name.
func initWalk(p *source.Program) *walk {
	w := newWalk(p)
	w.anyMethod = true
	for _, pkg := range p.Sources {
		if p.Own(pkg.Pkg.Path()) {
			w.visit(pkg.Func("init"))
		}
	}
	return w
}

// mayInitialise reports whether g might be other than zero once the functions in w have run.
func (w *walk) mayInitialise(g *ssa.Global) bool {
	t := shape.Elem(g.Type())
	_, slice := t.Underlying().(*types.Slice)
	linked := slice || shape.Is(t, types.IsString) // by go:embed or -X
	return w.named[g] || linked || !w.program.Own(g.Pkg.Pkg.Path())
}

// walk visits functions and all that they mention.
type walk struct {
	program *source.Program
	// anyMethod is for code that is not compiled, and can call whatever it is given.
	anyMethod bool

	mentions map[*ssa.Function]int
	named    map[*ssa.Global]bool
	globals  []*ssa.Global
	missing  []string // packages whose source is needed

	dynamic []types.Type  // those put in an interface
	invoked []*types.Func // the interface methods called
}

func newWalk(p *source.Program) *walk {
	return &walk{program: p, mentions: map[*ssa.Function]int{}, named: map[*ssa.Global]bool{}}
}

func (w *walk) visit(fn *ssa.Function) {
	if w.mentions[fn]++; w.mentions[fn] > 1 {
		return
	}
	path := pathOf(fn)
	if !w.anyMethod && (replaced(fn) || hosted(path)) {
		return
	}
	if path != "" && path != source.PortablePath && !w.program.HasSource(path) && !slices.Contains(w.missing, path) {
		w.missing = append(w.missing, path)
	}
	var operands []*ssa.Value
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			operands = instr.Operands(operands[:0])
			for _, operand := range operands {
				w.mention(*operand)
			}
			w.connect(instr)
		}
	}
}

func (w *walk) mention(v ssa.Value) {
	switch v := v.(type) {
	case *ssa.Function:
		w.visit(v)
	case *ssa.Global:
		if !w.named[v] {
			w.named[v] = true
			w.globals = append(w.globals, v)
		}
	}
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
		if method := instr.Common().Method; method != nil && !slices.Contains(w.invoked, method) {
			w.invoked = append(w.invoked, method)
			for _, t := range w.dynamic {
				w.visitMethod(t, method)
			}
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
		if pkg := method.Obj().Pkg(); pkg != nil && w.program.Own(pkg.Path()) {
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

// hosted reports whether a package needs an operating system or Go's runtime.
// Its functions are refused by name, which is quicker and clearer than
// refusing what they do.
func hosted(path string) bool {
	root, _, _ := strings.Cut(path, "/")
	return path == "net" || slices.Contains([]string{"fmt", "log", "os", "reflect", "runtime", "sync", "syscall"}, root)
}
