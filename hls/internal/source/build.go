package source

import (
	"bufio"
	"cmp"
	"fmt"
	"go/ast"
	"go/parser"
	"go/types"
	"io"
	"os"

	"golang.org/x/tools/go/gcexportdata"
	"golang.org/x/tools/go/packages"
	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/portable"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// PortablePath is the path of Program.Portable, which no import can have.
const PortablePath = "phd:portable"

// defaultGoVersion is the language version that the go command gives a module with no go line.
const defaultGoVersion = "1.16"

// build type-checks the wanted packages and builds their SSA. It takes dependencies first, so that
// export data which mentions a package with source finds it in known, and uses the same types.
func (p *Program) build() error {
	p.SSA = ssa.NewProgram(p.Fset, ssa.InstantiateGenerics)
	p.Sources, p.infos = nil, map[*ssa.Package]*types.Info{}
	known := map[string]*types.Package{"unsafe": types.Unsafe}
	for _, listed := range p.Listed {
		if !p.wanted[listed.PkgPath] {
			continue
		}
		pkg, err := p.check(listed, known)
		if err != nil {
			return err
		}
		p.Sources = append(p.Sources, pkg)
	}
	var err error
	if p.Portable, err = p.check(&packages.Package{PkgPath: PortablePath}, known); err != nil {
		return err
	}
	for _, pkg := range known {
		if p.SSA.Package(pkg) == nil {
			p.SSA.CreatePackage(pkg, nil, nil, true)
		}
	}
	for _, pkg := range p.Sources {
		pkg.Build()
	}
	p.Portable.Build()
	return nil
}

func (p *Program) check(listed *packages.Package, known map[string]*types.Package) (*ssa.Package, error) {
	files, err := p.parse(listed)
	if err != nil {
		return nil, err
	}
	info := &types.Info{
		Types: map[ast.Expr]types.TypeAndValue{}, Defs: map[*ast.Ident]types.Object{}, Uses: map[*ast.Ident]types.Object{},
		Implicits: map[ast.Node]types.Object{}, Instances: map[*ast.Ident]types.Instance{}, Scopes: map[ast.Node]*types.Scope{},
		Selections: map[*ast.SelectorExpr]*types.Selection{}, FileVersions: map[*ast.File]string{},
	}
	config := types.Config{Sizes: shape.Sizes, Importer: importer{p, listed, known}}
	if listed.Module != nil {
		config.GoVersion = "go" + cmp.Or(listed.Module.GoVersion, defaultGoVersion)
	}
	pkg, err := config.Check(listed.PkgPath, p.Fset, files, info)
	if err != nil {
		return nil, err
	}
	known[listed.PkgPath] = pkg
	created := p.SSA.CreatePackage(pkg, files, info, true)
	p.infos[created] = info
	return created, nil
}

func (p *Program) parse(listed *packages.Package) ([]*ast.File, error) {
	if files, ok := p.syntax[listed.PkgPath]; ok {
		return files, nil
	}
	names := p.files(listed)
	if listed.PkgPath == PortablePath {
		names = []string{PortablePath}
	}
	var files []*ast.File
	for _, name := range names {
		text, err := p.Read(name)
		if err != nil {
			return nil, err
		}
		file, err := parser.ParseFile(p.Fset, name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		p.noteLinknames(listed, text)
		files = append(files, file)
	}
	p.syntax[listed.PkgPath] = files
	return files, nil
}

// Read returns the text of a file as the program is built from it.
func (p *Program) Read(name string) ([]byte, error) {
	if name == PortablePath {
		return []byte(portable.Source), nil
	}
	if text, ok := p.Config.Overlay[name]; ok {
		return text, nil
	}
	return os.ReadFile(name)
}

// importer resolves the imports of one package.
type importer struct {
	program *Program
	from    *packages.Package
	known   map[string]*types.Package
}

func (im importer) Import(path string) (*types.Package, error) {
	listed := im.from.Imports[path]
	if listed == nil {
		listed = im.program.Linked(path) // only a library's plain Go variant imports it
	}
	if listed == nil {
		return nil, fmt.Errorf("the go command did not list %s", path)
	}
	if pkg := im.known[listed.PkgPath]; pkg != nil && pkg.Complete() {
		return pkg, nil
	}
	file, err := os.Open(listed.ExportFile)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := exportData(bufio.NewReader(file))
	if err != nil {
		return nil, err
	}
	return gcexportdata.Read(data, im.program.Fset, im.known, listed.PkgPath)
}

// exportData unwraps the archive that the go command gives before Go 1.28.
func exportData(file *bufio.Reader) (io.Reader, error) {
	const archive = "!<arch>\n"
	if magic, _ := file.Peek(len(archive)); string(magic) != archive {
		return file, nil
	}
	//lint:ignore SA1019 nothing else reads an archive
	return gcexportdata.NewReader(file)
}
