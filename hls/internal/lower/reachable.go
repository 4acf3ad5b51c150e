package lower

import (
	"cmp"
	"errors"
	"fmt"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// snapshot gives the values of variables after initialisation.
type snapshot func(image.Needs) (*image.Image, error)

// reachable is all that a top might use, before constants rule any of it out.
type reachable struct {
	program *source.Program
	top     *ssa.Function
	binders []*ssa.Function // the rewriter's methods that name the directed package-level variables
	image   *image.Image
	fixed   map[*ssa.Global]*ssa.Const // the variables that never change from a constant
	*walk
}

// globalsType is the type that the rewriter declares in each package, with a method Bind.
const globalsType = "_phdGlobals"

// findReachable loads the source of every function that the top might call, and takes
// the initial value of every variable that they name. It repeats both until neither
// finds more, because a variable can hold a function that names further variables.
func findReachable(p *source.Program, top string, take snapshot) (*reachable, error) {
	for {
		r := &reachable{program: p, top: p.Main().Func(top), walk: newWalk(p)}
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
func (r *reachable) initialise(take snapshot) (err error) {
	inInit := initWalk(r.program)
	for known := -1; len(r.missing) == 0 && known != len(r.globals)+len(r.changed)+len(r.dynamic); {
		known = len(r.globals) + len(r.changed) + len(r.dynamic)
		r.findFixed(inInit)
		set := slices.DeleteFunc(slices.Clone(r.globals), func(g *ssa.Global) bool {
			return r.fixed[g] != nil || r.program.Renamed(g) || !inInit.mayInitialise(g)
		})
		if r.image, err = take(image.Needs{Globals: set, Boxed: r.dynamic}); err != nil {
			return r.asRefusal(err)
		}
		for _, ref := range r.image.Refs {
			if ref.Func != nil {
				r.visit(ref.Func)
			}
		}
	}
	return nil
}

// asRefusal turns an image.ValueError into a refusal at the variable's declaration, or at the top
// if the variable is a library's. It returns any other error unchanged.
func (r *reachable) asRefusal(err error) error {
	bad, ok := errors.AsType[*image.ValueError](err)
	if !ok {
		return err
	}
	pos := bad.Global.Pos()
	if !r.program.Own(bad.Global.Pkg.Pkg.Path()) {
		pos = r.top.Pos()
	}
	at := r.program.Fset.Position(pos)
	own := &ir.Pos{File: at.Filename, Line: at.Line, Col: at.Column, Func: "init"}
	return Refusals{{Pos: own, Cause: bad.Cause, Instead: bad.Instead, own: own}}
}

// findFixed finds the program's boolean and integer variables that can be treated as constants:
// their initialiser is a constant or is absent, and neither initialisation nor the top does
// anything but read them.
func (r *reachable) findFixed(inInit *walk) {
	r.fixed = map[*ssa.Global]*ssa.Const{}
	for _, g := range r.globals {
		changed := r.changed[g] || inInit.changed[g] || r.program.Renamed(g) || r.program.OwnAssembly
		if t := shape.Elem(g.Type()); shape.Width(t) > 0 && r.program.Own(g.Pkg.Pkg.Path()) && !changed {
			r.fixed[g] = cmp.Or(inInit.declared[g], ssa.NewConst(nil, t))
		}
	}
}

// initWalk finds which of the program's own variables initialisation might name.
func initWalk(p *source.Program) *walk {
	w := newWalk(p)
	w.anyMethod = true
	for _, pkg := range p.Sources {
		if !p.SeesOwn(pkg.Pkg.Path()) {
			continue
		}
		for name := range pkg.Members {
			// C code may call a function that cgo exports, through a wrapper that no Go code names.
			if fn := pkg.Func(name); fn != nil && (name == "init" || strings.HasPrefix(name, "_cgoexp_")) {
				w.visit(fn)
			}
		}
	}
	return w
}

// mayInitialise reports whether g might be other than zero once the functions in w have run.
func (w *walk) mayInitialise(g *ssa.Global) bool {
	t := shape.Elem(g.Type())
	_, slice := t.Underlying().(*types.Slice)
	linked := slice || shape.Is(t, types.IsString) || shape.TagName(t) == "embed.FS" // go:embed or the linker's -X flag may set it
	return w.named[g] || linked || w.program.OwnAssembly || !w.program.Own(g.Pkg.Pkg.Path())
}
