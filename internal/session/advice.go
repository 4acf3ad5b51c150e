package session

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Use is something that a command does to a variable, spelt as the directive
// that makes it possible.
type Use string

// The uses that need no probe.
const (
	UsePrint Use = "print"
	UseSet   Use = "set"
)

// UseOf returns the use that a kind of probe serves.
func UseOf(kind layout.Kind) Use {
	if IsCount(kind) {
		return Use("count " + kind)
	}
	return Use(kind)
}

// IsCount reports whether kind counts reads, writes or calls.
func IsCount(kind layout.Kind) bool {
	return kind == layout.CountReads || kind == layout.CountWrites || kind == layout.CountCalls
}

// advice says which directive to add for variable id, and where.
func (p *Program) advice(use Use, name string, id int) string {
	return adviceAt(use, name, p.Where(p.Vars[id].Pos))
}

func adviceAt(use Use, name, where string) string {
	return fmt.Sprintf("add //phd:%s %s by its declaration at %s, and rebuild", use, name, where)
}

// readOnlyAdvice names the first variable that code may write and should not.
func (p *Program) readOnlyAdvice(code []wire.Instr) string {
	for _, in := range code {
		if !in.Op.Writes() {
			continue
		}
		if c := p.cells[in.Arg.Value]; c.Role == layout.Value && !c.Writable {
			return "; " + p.advice(UseSet, p.Vars[c.Owner].Name, c.Owner)
		}
	}
	return ""
}

// extent says where a local is in scope, and what its function's other locals
// of that name are called.
func (p *Program) extent(id int) string {
	v := p.Vars[id]
	text := fmt.Sprintf("between %s and line %d", p.Where(v.Pos), v.End)
	for _, other := range p.Vars {
		suffix, ok := strings.CutPrefix(other.Name, v.Name+"_")
		if _, err := strconv.Atoi(suffix); ok && err == nil && other.Func == v.Func {
			text += fmt.Sprintf("; the one declared at line %d is %s", other.Pos.Line, other.Name)
		}
	}
	return text
}

// undirected explains a name that no directive mentions.
func (p *Program) undirected(text string, use Use) error {
	text, _, _ = strings.Cut(text, "[")
	function, name := p.splitLocal(text)
	root, _, _ := strings.Cut(name, ".")
	hint := spell.Hint(text, p.VarNames(func(int) bool { return true }))
	if pos, ok := p.declaration(root, function); ok {
		return fmt.Errorf("%s is not directed; %s", text, adviceAt(use, name, p.Where(pos)))
	}
	return fmt.Errorf("no directed variable is called %s%s; a variable needs //phd:%s %s by its declaration", text, hint, use, name)
}

// splitLocal splits F.x into the function and x, and leaves other names whole.
func (p *Program) splitLocal(text string) (function int, name string) {
	function, name = layout.None, text
	for id, f := range p.Funcs {
		if rest, ok := strings.CutPrefix(text, f.Name+"."); ok && len(rest) < len(name) {
			function, name = id, rest
		}
	}
	return function, name
}

// declaration searches the source for a variable, which the manifest does not
// know of. It prefers one at package level unless a function is given.
func (p *Program) declaration(name string, function int) (best layout.Pos, found bool) {
	for file := range p.Files {
		for _, line := range p.declaringLines(file, name) {
			pos := layout.Pos{File: file, Line: line}
			if p.FuncAt(pos) == function {
				return pos, true
			}
			if !found && function == layout.None {
				best, found = pos, true
			}
		}
	}
	return best, found
}

func (p *Program) declaringLines(file int, name string) []int {
	text, err := p.Source(file)
	if err != nil || !strings.Contains(text, name) {
		return nil
	}
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, "", text, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	var lines []int
	for node := range ast.Preorder(syntax) {
		for _, id := range declared(node) {
			if id.Name == name {
				lines = append(lines, fset.Position(id.Pos()).Line)
			}
		}
	}
	return lines
}

// declared returns the variables that node itself declares.
func declared(node ast.Node) (names []*ast.Ident) {
	var targets []ast.Expr
	switch node := node.(type) {
	case *ast.GenDecl:
		for _, spec := range node.Specs {
			if node.Tok == token.VAR {
				names = append(names, spec.(*ast.ValueSpec).Names...)
			}
		}
	case *ast.FuncType:
		fields := node.Params.List
		if node.Results != nil {
			fields = slices.Concat(fields, node.Results.List)
		}
		for _, f := range fields {
			names = append(names, f.Names...)
		}
	case *ast.AssignStmt:
		if node.Tok == token.DEFINE {
			targets = node.Lhs
		}
	case *ast.RangeStmt:
		if node.Tok == token.DEFINE {
			targets = []ast.Expr{node.Key, node.Value}
		}
	}
	for _, target := range targets {
		if id, ok := target.(*ast.Ident); ok {
			names = append(names, id)
		}
	}
	return names
}

// NotBuiltFor returns the error for a command whose directive, which belongs on
// the top or on main, is missing.
func (p *Program) NotBuiltFor(command, directive string) error {
	where := "a function"
	if p.Top != nil {
		where = fmt.Sprintf("%s at %s", p.Top.Name, p.Where(p.Top.Pos))
	} else if id, err := p.FindFunc("main"); err == nil {
		where = "main at " + p.Where(p.Funcs[id].Pos)
	}
	return fmt.Errorf("the program was not built for %s; add //phd:%s to the doc comment of %s, and rebuild", command, directive, where)
}
