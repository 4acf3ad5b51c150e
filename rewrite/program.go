package rewrite

import (
	"cmp"
	"go/ast"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/types/typeutil"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const runtimePath = "github.com/phd-hls/phd/runtime/phd"

// program is the packages being rewritten, and the numbers given to their parts.
type program struct {
	units  []*unit
	layout layout.Layout
	tops   map[string][]layout.Top
	jobs   jobs

	funcs  map[ast.Node]int
	vars   map[varKey]int
	probes map[probeKey]int
	sites  map[*analyzer.Point]int

	arguments typeArguments
	targets   typeutil.Map     // the index of each type in layout.Types
	changes   []int            // the probes that watch memory from every statement
	arrivals  map[ast.Node]int // the variable that keeps a frame top's frame as it arrived
	written   map[int]int      // the variable that stands for an array or a struct in its probes
}

// unit is one package of the program.
type unit struct {
	*packages.Package
	plan      analyzer.Plan
	sources   []*source
	qualifier string // "pkg.", or "" in the program's own package
	prefix    string // begins each generated name, and no identifier of the package
	rewritten bool
	foreign   []global // the variables of other modules that its debug functions name
}

// source is one file of a package.
type source struct {
	*ast.File
	path   string
	id     int // in Layout.Files
	points []*analyzer.Point
}

func newProgram(pkgs []*packages.Package, plans map[*packages.Package]*analyzer.Plan, a *analysis.Analyzer, o Options) (*program, error) {
	p := &program{
		tops:   map[string][]layout.Top{},
		funcs:  map[ast.Node]int{},
		vars:   map[varKey]int{},
		probes: map[probeKey]int{},
		sites:  map[*analyzer.Point]int{},

		arrivals: map[ast.Node]int{},
		written:  map[int]int{},
	}
	qualifiers := names{}
	for i, pkg := range distinct(pkgs) {
		u := &unit{Package: pkg}
		if plan := plans[pkg]; plan != nil {
			u.plan = *plan
		}
		if usesCgo(pkg) {
			if err := u.analyzeOriginals(a, pkgs); err != nil {
				return nil, err
			}
		}
		if o.Plain {
			u.plan = analyzer.Plan{Tops: u.plan.Tops, Timers: u.plan.Timers}
		} else if o.CallTops {
			u.callTops()
		}
		if i > 0 {
			u.qualifier = qualifiers.fresh(pkg.Name) + "."
		}
		p.units = append(p.units, u)
		p.addSources(u)
	}
	return p, nil
}

// distinct returns one variant of each package, the one with its test files if
// there is one. The first package stays first, and the rest are sorted.
func distinct(pkgs []*packages.Package) []*packages.Package {
	var kept []*packages.Package
	for i, pkg := range pkgs {
		testMain := pkg.Name == "main" && strings.HasSuffix(pkg.ID, ".test")
		// The controller cannot import itself.
		if testMain || i > 0 && strings.HasPrefix(pkg.PkgPath+"/", runtimePath+"/") {
			continue
		}
		same := slices.IndexFunc(kept, func(other *packages.Package) bool { return other.PkgPath == pkg.PkgPath })
		if same < 0 {
			kept = append(kept, pkg)
		} else if len(pkg.GoFiles) > len(kept[same].GoFiles) {
			kept[same] = pkg
		}
	}
	if len(kept) > 0 {
		slices.SortFunc(kept[1:], func(a, b *packages.Package) int { return cmp.Compare(a.PkgPath, b.PkgPath) })
	}
	return kept
}

func (p *program) addSources(u *unit) {
	for _, file := range u.Syntax {
		u.sources = append(u.sources, &source{File: file, path: u.Fset.File(file.Pos()).Name()})
	}
	slices.SortFunc(u.sources, func(a, b *source) int { return cmp.Compare(a.path, b.path) })
	for _, src := range u.sources {
		src.id = len(p.layout.Files)
		p.layout.Files = append(p.layout.Files, u.relative(src.path))
	}
	for _, point := range u.plan.Points {
		u.addPoint(point)
	}
	u.prefix = "_phd"
	for n := 2; u.hasPrefix(); n++ {
		u.prefix = "_" + strconv.Itoa(n) + "phd"
	}
}

func (u *unit) relative(path string) string {
	root := filepath.Dir(path)
	if u.Module != nil {
		root = u.Module.Dir
	}
	if rel, err := filepath.Rel(root, path); err == nil {
		path = rel
	}
	return filepath.ToSlash(path)
}

func (u *unit) hasPrefix() bool {
	for id := range u.TypesInfo.Defs {
		if strings.HasPrefix(id.Name, u.prefix) {
			return true
		}
	}
	for _, obj := range u.TypesInfo.Implicits {
		if strings.HasPrefix(obj.Name(), u.prefix) {
			return true
		}
	}
	return false
}

func (u *unit) addPoint(point *analyzer.Point) {
	src := u.sourceAt(point.Pos)
	src.points = append(src.points, point)
}

func (u *unit) sourceAt(pos token.Pos) *source {
	return u.sources[slices.IndexFunc(u.sources, func(s *source) bool { return s.FileStart <= pos && pos <= s.FileEnd })]
}

// line ignores //line comments: a layout names the files that are on disk.
func (u *unit) line(pos token.Pos) int { return u.Fset.PositionFor(pos, false).Line }

func (u *unit) pos(pos token.Pos) layout.Pos {
	return layout.Pos{File: u.sourceAt(pos).id, Line: u.line(pos)}
}

// names hands out distinct names.
type names map[string]bool

// fresh returns name, or if that is taken, name_2, name_3 and so on.
func (taken names) fresh(name string) string {
	unique := name
	for n := 2; taken[unique]; n++ {
		unique = name + "_" + strconv.Itoa(n)
	}
	taken[unique] = true
	return unique
}
