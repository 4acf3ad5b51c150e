package source

import (
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"regexp"
	"slices"

	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/shape"
)

// Linked returns the package that a running program knows by path, or nil.
func (p *Program) Linked(path string) *packages.Package {
	if path == "main" {
		return p.Root
	}
	if i := slices.IndexFunc(p.Listed, func(pkg *packages.Package) bool { return pkg.PkgPath == path }); i >= 0 {
		return p.Listed[i]
	}
	return nil
}

// Syntax returns the files of a package that has source.
func (p *Program) Syntax(path string) []*ast.File { return p.syntax[path] }

// Info returns the types of the expressions in fn, or nil if it has no source.
func (p *Program) Info(fn *ssa.Function) *types.Info {
	if origin := fn.Origin(); origin != nil {
		fn = origin
	}
	return p.infos[fn.Pkg]
}

// TypeNames says where a package declares types.
type TypeNames struct {
	Global map[string]*ast.TypeSpec
	Local  map[string]bool
}

// TypeNames reads the type declarations of any listed package, even one that has no source here.
func (p *Program) TypeNames(pkg *packages.Package) (*TypeNames, error) {
	if names := p.typeNames[pkg]; names != nil {
		return names, nil
	}
	names := &TypeNames{map[string]*ast.TypeSpec{}, map[string]bool{}}
	for _, name := range pkg.CompiledGoFiles {
		text, err := p.Read(name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		names.add(file)
	}
	p.typeNames[pkg] = names
	return names, nil
}

func (names *TypeNames) add(file *ast.File) {
	ast.PreorderStack(file, nil, func(n ast.Node, stack []ast.Node) bool {
		if spec, ok := n.(*ast.TypeSpec); ok && !spec.Assign.IsValid() {
			if len(stack) == 2 { // the file and the declaration
				names.Global[spec.Name.Name] = spec
			} else {
				names.Local[spec.Name.Name] = true
			}
		}
		return true
	})
}

var linkname = regexp.MustCompile(`(?m)^[ \t]*//go:linkname[ \t]+(\S+)[ \t]+([^\s/]\S*)`)

// noteLinknames records the symbols that one file gives a second name.
func (p *Program) noteLinknames(pkg *packages.Package, text []byte) {
	for _, match := range linkname.FindAllSubmatch(text, -1) {
		if local, remote := Symbol(shape.LinkPath(pkg.Name, pkg.PkgPath), string(match[1])), string(match[2]); local != remote {
			p.renamed[local], p.renamed[remote] = true, true
		}
	}
}

// Renamed reports whether a //go:linkname makes g the same variable as another.
func (p *Program) Renamed(g *ssa.Global) bool {
	return p.renamed[Symbol(shape.LinkPath(g.Pkg.Pkg.Name(), g.Pkg.Pkg.Path()), g.Name())]
}
