package rewrite

import (
	"go/ast"
	"go/types"
	"maps"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// keepOrder returns the imports that keep the program's packages initialising
// in their original order.
//
// Go takes next the first package, by path, whose imports are done. A package
// that imports the controller waits longer, and others overtake it. So each
// package is made to import the one that came before it, wherever Go allows that
// and it adds nothing to a binary.
func (p *program) keepOrder() map[*unit][]string {
	g := p.importGraph()
	units := map[string]*unit{}
	for _, u := range p.units {
		units[u.PkgPath] = u
	}
	after := map[*unit][]string{}
	var earlier []*unit
	delayed := false
	for _, pkg := range g.initOrder() {
		u := units[pkg]
		if u == nil {
			continue
		}
		delayed = delayed || u.directed()
		if !initialises(u.Package) {
			continue
		}
		for _, prev := range slices.Backward(earlier) {
			if !delayed || g.needs(pkg)[prev.PkgPath] {
				break
			}
			if mayImport(u, prev) && !slices.ContainsFunc(p.units, g.separates(pkg, prev.PkgPath)) {
				after[u] = []string{prev.PkgPath}
				break
			}
		}
		earlier = append(earlier, u)
	}
	return after
}

// importGraph holds a program's packages and all that they import, by path.
type importGraph struct {
	pkgs    map[string]*packages.Package
	closure map[string]map[string]bool
	roots   map[string]bool // the packages that a binary may be built from
}

func (p *program) importGraph() *importGraph {
	g := &importGraph{map[string]*packages.Package{}, map[string]map[string]bool{}, map[string]bool{}}
	var own []*packages.Package
	for _, u := range p.units {
		own = append(own, u.Package)
		g.roots[u.PkgPath] = true
	}
	for pkg := range packages.Postorder(own) {
		g.pkgs[pkg.PkgPath] = pkg
		for _, imported := range pkg.Imports {
			delete(g.roots, imported.PkgPath)
		}
	}
	for _, u := range p.units {
		if slices.ContainsFunc(u.sources, (*source).isTest) {
			g.pkgs[u.PkgPath], g.roots[u.PkgPath] = u.Package, true
		}
	}
	return g
}

// needs returns the packages that pkg imports, directly or not, and itself.
func (g *importGraph) needs(pkg string) map[string]bool {
	if g.closure[pkg] == nil {
		set := map[string]bool{pkg: true}
		g.closure[pkg] = set
		for _, imported := range g.pkgs[pkg].Imports {
			maps.Copy(set, g.needs(imported.PkgPath))
		}
	}
	return g.closure[pkg]
}

// separates returns a test for a root whose binary holds pkg but not other.
func (g *importGraph) separates(pkg, other string) func(*unit) bool {
	return func(u *unit) bool {
		return g.roots[u.PkgPath] && g.needs(u.PkgPath)[pkg] && !g.needs(u.PkgPath)[other]
	}
}

// initOrder sorts the packages as the linker does, which waits for none that
// has nothing to initialise.
func (g *importGraph) initOrder() []string {
	works := map[string]bool{}
	for path, pkg := range g.pkgs {
		works[path] = initialises(pkg)
	}
	var order []string
	waiting := slices.Sorted(maps.Keys(g.pkgs))
	done := map[string]bool{}
	for _, path := range waiting {
		done[path] = !slices.ContainsFunc(slices.Collect(maps.Keys(g.needs(path))), func(dep string) bool { return works[dep] })
	}
	ready := func(path string) bool {
		for _, imported := range g.pkgs[path].Imports {
			if !done[imported.PkgPath] {
				return false
			}
		}
		return true
	}
	for i := slices.IndexFunc(waiting, ready); i >= 0; i = slices.IndexFunc(waiting, ready) {
		order, done[waiting[i]] = append(order, waiting[i]), true
		waiting = slices.Delete(waiting, i, i+1)
	}
	return order
}

// initialises reports whether pkg may run code when it is initialised.
func initialises(pkg *packages.Package) bool {
	if pkg.TypesInfo == nil {
		return pkg.PkgPath != "unsafe"
	}
	for _, file := range pkg.Syntax {
		for _, decl := range file.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok && fn.Recv == nil && fn.Name.Name == "init" {
				return true
			}
		}
	}
	return slices.ContainsFunc(pkg.TypesInfo.InitOrder, func(init *types.Initializer) bool {
		return !static(pkg.TypesInfo, init.Rhs)
	})
}

// static reports whether the linker can lay out the value of x.
func static(info *types.Info, x ast.Expr) bool {
	if info.Types[x].Value != nil {
		return true
	}
	switch x := ast.Unparen(x).(type) {
	case *ast.Ident:
		_, variable := info.Uses[x].(*types.Var)
		return !variable
	case *ast.FuncLit:
		return true
	case *ast.UnaryExpr:
		return static(info, x.X)
	case *ast.KeyValueExpr:
		return static(info, x.Value)
	case *ast.CompositeLit:
		_, isMap := info.TypeOf(x).Underlying().(*types.Map)
		return !isMap && !slices.ContainsFunc(x.Elts, func(elt ast.Expr) bool { return !static(info, elt) })
	}
	return false
}

// mayImport applies Go's rules on main and internal packages.
func mayImport(u, other *unit) bool {
	if other.Name == "main" || !slices.ContainsFunc(other.sources, func(s *source) bool { return !s.isTest() }) {
		return false
	}
	for dir := other.PkgPath; dir != "."; dir = path.Dir(dir) {
		if path.Base(dir) == "internal" {
			return strings.HasPrefix(u.PkgPath+"/", path.Dir(dir)+"/")
		}
	}
	return true
}
