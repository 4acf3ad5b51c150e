// Package source loads a Go program as go/ssa.
//
// Only the packages that hardware may run are read from source. The rest, such
// as whatever parses a file at initialisation, come from the compiler's export
// data, so that their size costs nothing.
package source

import (
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"
)

// RuntimePath is the package whose functions rewritten programs call.
const RuntimePath = "github.com/phd-hls/phd/runtime/phd"

// Config says which package to load, and how the go command would build it.
type Config struct {
	Dir, Pattern    string
	Overlay         map[string][]byte
	BuildFlags, Env []string
}

// Program is a package and all that it imports.
type Program struct {
	Config Config
	Fset   *token.FileSet
	// Root is the package that Config names, and Listed is every package, dependencies first.
	Root   *packages.Package
	Listed []*packages.Package
	// OwnAssembly is set if one of the program's own packages has assembly, which may change any variable.
	OwnAssembly bool

	// These change with each call of Require.
	SSA      *ssa.Program
	Sources  []*ssa.Package // those that have bodies, dependencies first
	Portable *ssa.Package
	// LastProbe is the binary that package image last built. It is kept so that the program's other
	// tops can use it without looking in the cache.
	LastProbe ProbeBuild

	wanted   map[string]bool
	own      map[string]bool
	seesOwn  map[string]bool
	assembly map[string]bool
	syntax   map[string][]*ast.File
	infos    map[*ssa.Package]*types.Info
	renamed  map[string]bool // by symbol

	typeNames map[*packages.Package]*TypeNames
}

// ProbeBuild is a binary that runs a program's initialisation, and can find the variables with these symbols.
type ProbeBuild struct {
	Symbols []string
	Binary  string
}

// commonLibraries are small, and most tops call them. Reading them from source at
// once saves type-checking the program again when a call is found.
var commonLibraries = []string{"bytes", "cmp", "encoding/binary", "math/bits", "slices", "unicode/utf8"}

// Load reads the package that c names.
func Load(ctx context.Context, c Config) (*Program, error) {
	// Counters for coverage are no part of the program, whatever GOFLAGS says.
	c.BuildFlags = append(slices.Clip(c.BuildFlags), "-cover=false")
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedCompiledGoFiles | packages.NeedImports |
		packages.NeedDeps | packages.NeedModule | packages.NeedExportFile
	roots, err := packages.Load(&packages.Config{
		Context: ctx, Mode: mode, Dir: c.Dir, Overlay: c.Overlay, BuildFlags: c.BuildFlags, Env: c.Env,
	}, c.Pattern)
	if err != nil {
		return nil, err
	}
	if len(roots) != 1 {
		return nil, fmt.Errorf("%s names %d packages; name one", c.Pattern, len(roots))
	}
	p := &Program{
		Config: c, Fset: token.NewFileSet(), Root: roots[0], Listed: slices.Collect(packages.Postorder(roots)),
		own: map[string]bool{}, seesOwn: map[string]bool{}, assembly: map[string]bool{}, syntax: map[string][]*ast.File{},
		renamed: map[string]bool{}, typeNames: map[*packages.Package]*TypeNames{},
	}
	for _, pkg := range p.Listed {
		if len(pkg.Errors) > 0 {
			return nil, errors.New(strings.TrimPrefix(pkg.Errors[0].Error(), "-: "))
		}
		inModule := pkg.Module != nil && p.Root.Module != nil && pkg.Module.Path == p.Root.Module.Path
		if pkg == p.Root || inModule && !strings.HasPrefix(pkg.PkgPath, RuntimePath) {
			p.own[pkg.PkgPath] = true
		}
		p.seesOwn[pkg.PkgPath] = p.own[pkg.PkgPath]
		for _, imported := range pkg.Imports {
			p.seesOwn[pkg.PkgPath] = p.seesOwn[pkg.PkgPath] || p.seesOwn[imported.PkgPath]
		}
		assembly := slices.ContainsFunc(pkg.OtherFiles, func(name string) bool { return filepath.Ext(name) == ".s" })
		p.assembly[pkg.PkgPath] = assembly && !p.own[pkg.PkgPath]
		p.OwnAssembly = p.OwnAssembly || assembly && p.own[pkg.PkgPath]
	}
	p.wanted = maps.Clone(p.seesOwn)
	var libraries []string
	for _, pkg := range p.Listed {
		for _, path := range commonLibraries {
			if p.own[pkg.PkgPath] && pkg.Imports[path] != nil {
				libraries = append(libraries, path)
			}
		}
	}
	return p, p.Require(libraries)
}

// Symbol returns the linker's name for a member of a package, which escapes dots after the last slash.
func Symbol(path, name string) string {
	last := strings.LastIndex(path, "/") + 1
	return path[:last] + strings.ReplaceAll(path[last:], ".", "%2e") + "." + name
}

// Own reports whether the package at path is in the program's own module.
func (p *Program) Own(path string) bool { return p.own[path] }

// SeesOwn reports whether the package at path is one of the program's own, or imports one, as a
// plug-in in another module does. Only such a package can set the program's variables by itself.
func (p *Program) SeesOwn(path string) bool { return p.seesOwn[path] }

// OwnFile reports whether a file is in one of the program's own packages.
func (p *Program) OwnFile(name string) bool {
	return slices.ContainsFunc(p.Listed, func(pkg *packages.Package) bool { return p.own[pkg.PkgPath] && pkg.Dir == filepath.Dir(name) })
}

// HasAssembly reports whether the package at path is a library with assembly files.
func (p *Program) HasAssembly(path string) bool { return p.assembly[path] }

// HasSource reports whether the functions of the package at path have bodies.
func (p *Program) HasSource(path string) bool { return p.wanted[path] }

// Main returns the package that Config names.
func (p *Program) Main() *ssa.Package { return p.Sources[len(p.Sources)-1] }

// Require reads more packages from source. Types and functions obtained before
// it do not belong to the program after it.
func (p *Program) Require(paths []string) error {
	for _, path := range paths {
		p.wanted[path] = true
	}
	p.LastProbe = ProbeBuild{}
	return p.build()
}
