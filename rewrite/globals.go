package rewrite

import (
	"go/ast"
	"go/constant"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

var errorType = types.Universe.Lookup("error").Type()

// admitGlobals directs the package-level variables that debug functions name. If
// any error can be printed, it also directs the package-level errors, since a director
// recognises an error by comparing it with those.
func (p *program) admitGlobals() {
	printsErrors := false
	for _, u := range p.units {
		u.plan.Vars = slices.Clone(u.plan.Vars) // the plan belongs to the caller
		printsErrors = printsErrors || slices.ContainsFunc(u.plan.Vars, func(v *analyzer.Var) bool { return holdsError(v.Type) })
	}
	for _, u := range p.units {
		for _, v := range u.namedGlobals() {
			if owner := p.unitOf(v.Pkg()); owner != nil {
				owner.admit(v.Name())
			}
		}
		for _, name := range u.Types.Scope().Names() {
			if v, ok := u.Types.Scope().Lookup(name).(*types.Var); ok && printsErrors && v.Type() == errorType {
				u.admit(name)
			}
		}
	}
}

func holdsError(t types.Type) bool {
	_, found := analyzer.CountLeaves(t, func(t types.Type) bool { return !types.Identical(t, errorType) })
	return found != nil
}

// namedGlobals returns the package-level variables in u's debug functions, with repeats.
func (u *unit) namedGlobals() []*types.Var {
	var vars []*types.Var
	for _, fn := range u.plan.Debug {
		for n := range ast.Preorder(fn) {
			id, _ := n.(*ast.Ident)
			if v, ok := u.TypesInfo.Uses[id].(*types.Var); ok && v.Kind() == types.PackageVar && describable(v.Type()) {
				vars = append(vars, v)
			}
		}
	}
	return vars
}

func (p *program) unitOf(pkg *types.Package) *unit {
	if i := slices.IndexFunc(p.units, func(u *unit) bool { return u.PkgPath == pkg.Path() }); i >= 0 {
		return p.units[i]
	}
	return nil
}

// admit makes a whole package-level variable printable.
func (u *unit) admit(name string) {
	root, ok := u.Types.Scope().Lookup(name).(*types.Var)
	if !ok {
		return
	}
	whole := &analyzer.Var{Name: name, Root: root, Type: root.Type()}
	switch i := slices.IndexFunc(u.plan.Vars, func(v *analyzer.Var) bool { return v.Root == root && v.Path == nil }); {
	case i < 0:
		u.plan.Vars = append(u.plan.Vars, whole)
	case u.plan.Vars[i].Through != nil:
		u.plan.Vars[i] = whole
	}
}

// addForeign adds the variables of other modules that debug functions name. The package that
// names such a variable binds it, and the layout gives it the position of that package's
// first debug function.
func (p *program) addForeign() {
	for _, u := range p.units {
		for _, v := range u.namedGlobals() {
			key := keyOf(&analyzer.Var{Name: v.Name(), Root: v})
			_, known := p.vars[key]
			if known || p.unitOf(v.Pkg()) != nil || v.Pkg().Path() == "C" || sizes.Sizeof(v.Type()) == 0 || slices.ContainsFunc(u.sources, (*source).isTest) {
				continue
			}
			p.vars[key] = p.addVar(layout.Var{Name: v.Pkg().Name() + "." + v.Name(), Func: layout.None, Pos: u.pos(u.plan.Debug[0].Pos()), Type: p.shape(u, v.Type())})
			u.foreign = append(u.foreign, global{ID: p.vars[key], Name: v.Name(), Import: v.Pkg().Path()})
		}
	}
}

// errorText returns the message of a package-level error that is declared with a constant one.
func (u *unit) errorText(v *analyzer.Var) string {
	if v.Func != nil || v.Type != errorType {
		return ""
	}
	for _, init := range u.TypesInfo.InitOrder {
		call, ok := init.Rhs.(*ast.CallExpr)
		if !ok || init.Lhs[0] != v.Root || len(call.Args) != 1 {
			continue
		}
		fn, text := typeutil.StaticCallee(u.TypesInfo, call), u.TypesInfo.Types[call.Args[0]].Value
		if fn == nil || text == nil || text.Kind() != constant.String {
			continue
		}
		if message := constant.StringVal(text); fn.FullName() == "errors.New" || fn.FullName() == "fmt.Errorf" && !strings.Contains(message, "%") {
			return message
		}
	}
	return ""
}
