package source

import (
	"go/ast"
	"go/build"
	"go/parser"
	"go/token"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/tools/go/packages"
)

// pureTags are the build tags by which libraries, by convention, offer plain Go in place of assembly and unsafe.
var pureTags = []string{"purego", "noasm", "appengine"}

// files returns the files from which to compile pkg. For a library with assembly
// they are those of its plain Go variant, if it has a usable one.
//
// Initialisation still runs in the usual build, and its memory is read by the
// variant's declarations. So the files that only the variant has must declare
// no variable, type or init function.
func (p *Program) files(pkg *packages.Package) []string {
	if !p.assembly[pkg.PkgPath] || pkg.Module == nil || !slices.Equal(pkg.GoFiles, pkg.CompiledGoFiles) {
		return pkg.CompiledGoFiles
	}
	all := slices.Concat(pkg.GoFiles, pkg.IgnoredFiles)
	if !slices.Equal(matching(all, nil), pkg.GoFiles) {
		return pkg.CompiledGoFiles // the user's own tags choose its files
	}
	pure := matching(all, pureTags)
	for _, name := range pure {
		if !slices.Contains(pkg.GoFiles, name) && !p.onlyFunctions(name) {
			return pkg.CompiledGoFiles
		}
	}
	return pure
}

// matching returns the Go files that are built under some tags.
func matching(names, tags []string) []string {
	context := build.Default
	context.BuildTags = tags
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		match, _ := context.MatchFile(filepath.Split(name))
		return !match || filepath.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go")
	})
}

// onlyFunctions reports whether a file declares just functions and constants, and imports only what the program has.
func (p *Program) onlyFunctions(name string) bool {
	file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
	if err != nil {
		return false
	}
	missing := func(spec *ast.ImportSpec) bool {
		path, _ := strconv.Unquote(spec.Path.Value)
		return p.Linked(path) == nil
	}
	stateful := func(decl ast.Decl) bool {
		if fn, ok := decl.(*ast.FuncDecl); ok {
			return fn.Name.Name == "init"
		}
		tok := decl.(*ast.GenDecl).Tok
		return tok == token.VAR || tok == token.TYPE
	}
	return !slices.ContainsFunc(file.Imports, missing) && !slices.ContainsFunc(file.Decls, stateful)
}
