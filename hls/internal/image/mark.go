package image

import (
	"cmp"
	"fmt"
	"go/ast"
	"go/token"
	"maps"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// A running program knows a function literal only by its file and first line,
// and a type only by its package and name. In three cases that is not enough,
// so the program's own packages are edited before they are built with the probe:
//
//   - Several literals begin on one line. Each is given a line number of its own.
//   - A literal is in a generic function. Each value made from it is recorded
//     in a list, with its type arguments.
//   - A package-level type has the same name as a local one. It is recorded in
//     the same list.
//
// Libraries cannot be edited, so in them these cases are refused.

// witnessList is the name of a package's list, whose entries are laid out like probe.witness.
const witnessList = "_phdWitnesses"

const witnessSource = `
type _phdWitness struct { next *_phdWitness; function interface{}; types []interface{} }
var _phdWitnesses *_phdWitness
func init() { _phdWitnesses = &_phdWitness{next: _phdWitnesses, types: []interface{}{%s}} }
`

const instanceSource = `
func _phdInstance[F interface{}](f F, types []interface{}) F {
	_phdWitnesses = &_phdWitness{_phdWitnesses, f, types}
	return f
}
`

// firstMarkedLine is past the end of any real file, and within the compiler's 20 bits.
const firstMarkedLine = 900_000

// marks holds the changes that are made to the program's source for the probe.
type marks struct {
	program *source.Program
	files   map[string][]byte
	lines   map[token.Pos]int // of the literals that are renumbered
	lists   []string          // the symbols of the witness lists
	// witnessed holds the package-level types in those lists, as path.Name.
	witnessed map[string]bool
}

type insertion struct {
	at   token.Pos
	text string
}

func mark(p *source.Program) (*marks, error) {
	m := &marks{program: p, files: map[string][]byte{}, lines: map[token.Pos]int{}, witnessed: map[string]bool{}}
	for _, pkg := range p.Listed {
		// The files of a package that uses cgo are generated, and cannot be replaced.
		if p.Own(pkg.PkgPath) && slices.Equal(pkg.GoFiles, pkg.CompiledGoFiles) {
			if err := m.markPackage(pkg); err != nil {
				return nil, err
			}
		}
	}
	return m, nil
}

func (m *marks) markPackage(pkg *packages.Package) error {
	files := m.program.Syntax(pkg.PkgPath)
	edits := make([][]insertion, len(files))
	helpers, host := "", 0 // generic code must go in a file whose language version allows it
	for i, file := range files {
		if edits[i] = instances(file); edits[i] != nil {
			helpers, host = instanceSource, i
		}
		edits[i] = append(edits[i], m.renumber(file)...)
	}
	shadowedTypes, err := m.shadowedTypes(pkg)
	if err != nil {
		return err
	}
	if helpers != "" || shadowedTypes != "" {
		edits[host] = append(edits[host], insertion{files[host].FileEnd, fmt.Sprintf(witnessSource, shadowedTypes) + helpers})
		m.lists = append(m.lists, source.Symbol(shape.LinkPath(pkg.Name, pkg.PkgPath), witnessList))
	}
	for i, file := range files {
		if err := m.apply(file, edits[i]); err != nil {
			return err
		}
	}
	return nil
}

// shadowedTypes returns a value that stands for each package-level type whose name a local type has too.
func (m *marks) shadowedTypes(pkg *packages.Package) (list string, err error) {
	names, err := m.program.TypeNames(pkg)
	if err != nil {
		return "", err
	}
	for _, name := range slices.Sorted(maps.Keys(names.Local)) {
		spec := names.Global[name]
		if spec == nil || spec.TypeParams != nil || name == "_" {
			continue
		}
		if _, isInterface := spec.Type.(*ast.InterfaceType); !isInterface { // an interface may be a constraint, which can have no values
			list += typeWitness(name)
			m.witnessed[shape.LinkPath(pkg.Name, pkg.PkgPath)+"."+name] = true
		}
	}
	return list, nil
}

// typeWitness returns an element for a witness list: an empty array, from which reflection can get the named type.
func typeWitness(typeName string) string { return "[0]" + typeName + "{}," }

// renumber gives a line of its own to each literal that is not the first on its line.
func (m *marks) renumber(file *ast.File) (edits []insertion) {
	taken := map[token.Position]bool{}
	for n := range ast.Preorder(file) {
		literal, ok := n.(*ast.FuncLit)
		if !ok {
			continue
		}
		at := m.program.Fset.Position(literal.Pos())
		line := token.Position{Filename: at.Filename, Line: at.Line}
		if taken[line] {
			m.lines[literal.Pos()] = firstMarkedLine + len(m.lines)
			edits = append(edits,
				insertion{literal.Pos(), fmt.Sprintf("/*line :%d:1*/", m.lines[literal.Pos()])},
				insertion{literal.Pos() + token.Pos(len("func")), fmt.Sprintf("/*line :%d:1*/", at.Line)})
		}
		taken[line] = true
	}
	return edits
}

// instances wraps each literal of a generic function in a call that records it.
func instances(file *ast.File) (edits []insertion) {
	for _, decl := range file.Decls {
		fn, ok := decl.(*ast.FuncDecl)
		if !ok || fn.Body == nil {
			continue
		}
		params := typeParameters(fn)
		if params == nil || slices.Contains(params, "_") {
			continue
		}
		before := len(edits)
		for n := range ast.Preorder(fn.Body) {
			if literal, ok := n.(*ast.FuncLit); ok {
				edits = append(edits, insertion{literal.Pos(), " _phdInstance("}, insertion{literal.End(), ", _phdTypes)"})
			}
		}
		if len(edits) > before {
			var list strings.Builder
			for _, name := range params {
				list.WriteString(typeWitness(name))
			}
			edits = slices.Insert(edits, before, insertion{fn.Body.Lbrace + 1, "_phdTypes := []interface{}{" + list.String() + "};"})
		}
	}
	return edits
}

// typeParameters returns the names of the type parameters of fn, or of its receiver.
func typeParameters(fn *ast.FuncDecl) (names []string) {
	if fn.Type.TypeParams != nil {
		for _, field := range fn.Type.TypeParams.List {
			for _, name := range field.Names {
				names = append(names, name.Name)
			}
		}
	}
	if fn.Recv != nil {
		for n := range ast.Preorder(fn.Recv.List[0].Type) {
			if name, ok := n.(*ast.Ident); ok {
				names = append(names, name.Name)
			}
		}
		names = names[1:] // the first name is that of the receiver's type
	}
	if len(names) == 0 {
		return nil
	}
	return names
}

// apply makes the insertions. Those at one place keep their order.
func (m *marks) apply(file *ast.File, edits []insertion) error {
	if len(edits) == 0 {
		return nil
	}
	original := m.program.Fset.File(file.FileStart)
	text, err := m.program.Read(original.Name())
	if err != nil {
		return err
	}
	slices.SortStableFunc(edits, func(a, b insertion) int { return cmp.Compare(a.at, b.at) })
	var marked []byte
	done := 0
	for _, e := range edits {
		marked = append(append(marked, text[done:original.Offset(e.at)]...), e.text...)
		done = original.Offset(e.at)
	}
	m.files[original.Name()] = append(marked, text[done:]...)
	return nil
}
