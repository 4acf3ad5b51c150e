package rewrite

import (
	"bytes"
	"cmp"
	"maps"
	"os"
	"path"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
)

// keepOrder returns the extra imports that keep the program's packages initialising
// in their original order.
//
// Go takes next the first package, by path, whose imports are done. A package
// that imports the controller waits longer, and others overtake it. So each
// package is made to import the one that came before it, wherever Go allows that
// and it adds nothing to a binary.
func (p *program) keepOrder() map[*unit]string {
	if len(p.units) < 3 || !slices.ContainsFunc(p.units[1:], (*unit).directed) {
		return nil // the program's own package comes last in any case
	}
	g := p.importGraph()
	after := map[*unit]string{}
	var delayed []*unit // the first package that waits for the controller, and all that come after it
	for _, pkg := range g.initOrder() {
		i := slices.IndexFunc(p.units, func(u *unit) bool { return u.PkgPath == pkg })
		waits := func(u *unit) bool { return u.directed() && g.needs(pkg)[u.PkgPath] }
		if i < 0 || len(delayed) == 0 && !slices.ContainsFunc(p.units, waits) {
			continue
		}
		u := p.units[i]
		for _, earlier := range slices.Backward(delayed) {
			if g.needs(pkg)[earlier.PkgPath] {
				break
			}
			if mayImport(u, earlier) && !slices.ContainsFunc(p.units, g.separates(pkg, earlier.PkgPath)) {
				after[u] = earlier.PkgPath
				break
			}
		}
		delayed = append(delayed, u)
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

// separates returns a function that reports whether a binary built from a unit holds pkg but not other.
func (g *importGraph) separates(pkg, other string) func(*unit) bool {
	return func(u *unit) bool {
		return g.roots[u.PkgPath] && g.needs(u.PkgPath)[pkg] && !g.needs(u.PkgPath)[other]
	}
}

// initTask ends the name of the symbol that initialises a package.
const initTask = "..inittask"

// initOrder returns the packages that have something to initialise, in the order
// that the linker gives them.
func (g *importGraph) initOrder() []string {
	var order, waiting []string
	for path, pkg := range g.pkgs {
		if hasInitTask(pkg) {
			waiting = append(waiting, path)
		}
	}
	slices.SortFunc(waiting, func(a, b string) int { return cmp.Compare(a+initTask, b+initTask) })
	ready := func(path string) bool {
		return !slices.ContainsFunc(waiting, func(other string) bool { return other != path && g.needs(path)[other] })
	}
	for i := slices.IndexFunc(waiting, ready); i >= 0; i = slices.IndexFunc(waiting, ready) {
		order = append(order, waiting[i])
		waiting = slices.Delete(waiting, i, i+1)
	}
	return order
}

// hasInitTask reports whether pkg, or a package that it imports, runs code when
// it is initialised. That depends on what the compiler could work out statically,
// so its archive is asked. Without one, the language's own order is the best guess.
func hasInitTask(pkg *packages.Package) bool {
	archive, err := os.ReadFile(pkg.ExportFile)
	if err != nil {
		return pkg.PkgPath != "unsafe"
	}
	return bytes.Contains(archive, []byte(initTask))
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
