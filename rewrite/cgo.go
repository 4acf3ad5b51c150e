package rewrite

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
)

// usesCgo reports whether some of pkg's syntax is cgo's output, not the user's files.
func usesCgo(pkg *packages.Package) bool {
	return slices.ContainsFunc(pkg.Syntax, func(file *ast.File) bool {
		return !slices.Contains(pkg.GoFiles, pkg.Fset.File(file.Pos()).Name())
	})
}

// analyzeOriginals makes u's syntax, types and plan anew from the files that the
// user wrote, since those are what an overlay replaces.
func (u *unit) analyzeOriginals(a *analysis.Analyzer, program []*packages.Package) error {
	pkg, err := checkOriginals(u.Package)
	if err != nil {
		return err
	}
	graph, err := analyze(a, append([]*packages.Package{pkg}, program...))
	if err != nil {
		return err
	}
	action := graph.Roots[0]
	if action.Err != nil {
		return action.Err
	}
	if len(action.Diagnostics) > 0 {
		d := action.Diagnostics[0]
		return fmt.Errorf("%v: %s (if its type comes from C, declare it with a Go type)", pkg.Fset.Position(d.Pos), d.Message)
	}
	u.Package, u.plan = pkg, *action.Result.(*analyzer.Plan)
	return nil
}

func checkOriginals(processed *packages.Package) (*packages.Package, error) {
	pkg := *processed
	pkg.Syntax = nil
	for _, path := range pkg.GoFiles {
		file, err := parser.ParseFile(pkg.Fset, path, nil, parser.ParseComments|parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		pkg.Syntax = append(pkg.Syntax, file)
	}
	pkg.TypesInfo = &types.Info{
		Types:      map[ast.Expr]types.TypeAndValue{},
		Defs:       map[*ast.Ident]types.Object{},
		Uses:       map[*ast.Ident]types.Object{},
		Implicits:  map[ast.Node]types.Object{},
		Selections: map[*ast.SelectorExpr]*types.Selection{},
		Scopes:     map[ast.Node]*types.Scope{},
	}
	// The package compiles, so the only errors are about C's lower-case names.
	config := types.Config{Importer: cgoImporter{processed}, Sizes: pkg.TypesSizes, Error: func(error) {}}
	pkg.Types, _ = config.Check(pkg.PkgPath, pkg.Fset, pkg.Syntax, pkg.TypesInfo)
	return &pkg, nil
}

// cgoImporter imports what the processed package does, and C.
type cgoImporter struct{ processed *packages.Package }

func (c cgoImporter) Import(path string) (*types.Package, error) {
	if path == "C" {
		return c.packageC(), nil
	}
	for _, pkg := range c.processed.Types.Imports() {
		if pkg.Path() == path || strings.HasSuffix("/"+pkg.Path(), "/vendor/"+path) {
			return pkg, nil
		}
	}
	return nil, fmt.Errorf("%s does not import %s", c.processed.PkgPath, path)
}

// packageC gathers the declarations that cgo generated, such as _Cfunc_puts,
// under the names that the user wrote.
func (c cgoImporter) packageC() *types.Package {
	pkg, generated := types.NewPackage("C", "C"), c.processed.Types.Scope()
	for _, full := range generated.Names() {
		kind, name, _ := strings.Cut(strings.TrimPrefix(full, "_C"), "_")
		obj := generated.Lookup(full)
		switch kind {
		case "type":
			pkg.Scope().Insert(types.NewTypeName(token.NoPos, pkg, name, obj.Type()))
		case "func":
			pkg.Scope().Insert(types.NewVar(token.NoPos, pkg, name, obj.Type()))
		case "var":
			if pointer, ok := obj.Type().(*types.Pointer); ok {
				pkg.Scope().Insert(types.NewVar(token.NoPos, pkg, name, pointer.Elem()))
			}
		case "iconst", "fconst", "sconst":
			if value, ok := obj.(*types.Const); ok {
				pkg.Scope().Insert(types.NewConst(token.NoPos, pkg, name, value.Type(), value.Val()))
			}
		}
	}
	pkg.MarkComplete()
	return pkg
}
