package session

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session/value"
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

// orDebug ends the advice for something that a debug build can do too.
const orDebug = "; or build with --debug"

// advice says which directive to add for variable id, and where.
func (p *Program) advice(use Use, name string, id int) string {
	v := p.Vars[id]
	if v.Func == layout.None && p.inPackage(v.Pos, strings.Split(name, ".")[0]) && name == v.Name {
		_, name, _ = strings.Cut(name, ".") // the directive stands in the variable's own package
	}
	if use == UseSet && slices.ContainsFunc(v.Type.Leaves(), func(leaf layout.Leaf) bool { return leaf.Of != nil }) {
		return fmt.Sprintf("only booleans, integers, and arrays and structs of them can be set, and %s is a %s", name, value.TypeName(v.Type))
	}
	text := adviceAt(use, name, p.Where(v.Pos))
	if !p.HasDebug() && (use == UseOf(layout.Watch) && v.Type.Scalar() || use == UseSet && v.Func != layout.None && v.Type.Scalar() && !strings.Contains(name, ".")) {
		text += orDebug
	}
	return text
}

func adviceAt(use Use, name, where string) string {
	return fmt.Sprintf("add //phd:%s %s by its declaration at %s, and rebuild", use, name, where)
}

// declaredIn returns the declaration that holds a function, which is itself unless it is a literal.
func (p *Program) declaredIn(function int) layout.Func {
	outer := p.Funcs[function]
	for _, f := range p.Funcs {
		if f.Pos.File == outer.Pos.File && strings.HasPrefix(outer.Name, f.Name+".") && f.Pos.Line <= outer.Pos.Line && outer.End <= f.End {
			outer = f
		}
	}
	return outer
}

// debugAdvice says how to make a function a debug function.
func (p *Program) debugAdvice(function int) string {
	f := p.declaredIn(function)
	text := fmt.Sprintf("add //phd:debug to the doc comment of %s at %s, and rebuild", f.Name, p.Where(f.Pos))
	if p.HasDebug() && len(p.Tops) > 0 {
		return text + "; --debug does that for the functions that a top can reach"
	}
	return text + orDebug
}

func (p *Program) countCallsAdvice(function int) string {
	f := p.Funcs[function]
	if p.declaredIn(function).Name != f.Name {
		return "a function literal cannot be counted: declare the function, and put //phd:count calls on it"
	}
	name := f.Name
	if qualifier, rest, _ := strings.Cut(name, "."); rest != "" && p.inPackage(f.Pos, qualifier) {
		name = rest
	}
	return adviceAt(UseOf(layout.CountCalls), name, p.Where(f.Pos))
}

// readOnlyAdvice names the first variable that code may write and should not.
func (p *Program) readOnlyAdvice(code []wire.Instr) string {
	for _, in := range code {
		if !in.Op.Writes() {
			continue
		}
		if c := p.cells[in.Arg.Value]; c.Role == layout.Value && !c.Writable && p.Listed(c.Owner) {
			return "; " + p.advice(UseSet, p.Ident(c.Owner), c.Owner)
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

// undirected explains a name that no directive mentions, as it is read at a line, if any.
func (p *Program) undirected(text string, use Use, here layout.Pos) error {
	function, name := p.splitLocal(text)
	root, rest, _ := strings.Cut(name, ".")
	d, found := p.declaration(root, function, here, "")
	if inner, _, _ := strings.Cut(rest, "."); !found && function == layout.None && rest != "" {
		if d, found = p.declaration(inner, function, layout.Pos{}, root); found {
			name = rest
		}
	}
	also := ""
	if !p.HasDebug() && (use == UsePrint || use == UseOf(layout.Watch) || use == UseSet && d.end > 0 && rest == "") {
		also = orDebug
	}
	if found {
		return fmt.Errorf("%s is not directed; %s%s", text, adviceAt(use, name, p.Where(d.pos)), also)
	}
	hint := spell.Hint(text, p.VarNames(func(int) bool { return true }))
	return fmt.Errorf("no directed variable is called %s%s; a variable needs //phd:%s %s by its declaration%s", text, hint, use, name, also)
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

// sourceVar is a variable's declaration.
type sourceVar struct {
	pos layout.Pos
	end int // the last line of a local's scope, or 0 at package level
}

// declaration searches the source for a variable, which the manifest does not
// know of. It looks only in a function or in a package, if one is given. It prefers
// the innermost that is in scope here, and then one at package level near here.
func (p *Program) declaration(name string, function int, here layout.Pos, pkg string) (best sourceVar, found bool) {
	if here.Line == 0 {
		here = layout.Pos{File: p.Entry().File}
	}
	rank := func(d sourceVar) int {
		switch {
		case d.pos.File == here.File && d.pos.Line <= here.Line && here.Line <= d.end:
			return 3 + d.pos.Line
		case d.end == 0 && path.Dir(p.File(d.pos)) == path.Dir(p.File(here)):
			return 2
		case d.end == 0:
			return 1
		}
		return 0
	}
	for file := range p.Files {
		for _, d := range p.declarations(file, name) {
			wanted := (function == layout.None || p.FuncAt(d.pos) == function) && (pkg == "" || d.end == 0 && p.inPackage(d.pos, pkg))
			if wanted && (!found || rank(d) > rank(best)) {
				best, found = d, true
			}
		}
	}
	return best, found
}

func (p *Program) declarations(file int, name string) (found []sourceVar) {
	text, err := p.Source(file)
	if err != nil || !strings.Contains(text, name) {
		return nil
	}
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, "", text, parser.SkipObjectResolution)
	if err != nil {
		return nil
	}
	line := func(pos token.Pos) int { return fset.PositionFor(pos, false).Line }
	ast.PreorderStack(syntax, nil, func(node ast.Node, stack []ast.Node) bool {
		for _, id := range declared(node) {
			if id.Name == name {
				found = append(found, sourceVar{layout.Pos{File: file, Line: line(id.Pos())}, line(scopeEnd(append(stack, node)))})
			}
		}
		return true
	})
	return found
}

// parameters returns the names of the parameters of the function that is declared at pos.
func (p *Program) parameters(pos layout.Pos) (names []string) {
	text, _ := p.Source(pos.File)
	fset := token.NewFileSet()
	syntax, _ := parser.ParseFile(fset, "", text, parser.SkipObjectResolution)
	for _, decl := range syntax.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && fset.PositionFor(fn.Pos(), false).Line == pos.Line {
			for _, id := range fieldNames(fn.Type.Params) {
				names = append(names, id.Name)
			}
		}
	}
	return names
}

// scopeEnd returns where the scope of what the last of some nested nodes declares ends, or NoPos at package level.
func scopeEnd(nested []ast.Node) token.Pos {
	for _, node := range slices.Backward(nested) {
		switch node.(type) {
		case *ast.FuncDecl, *ast.FuncLit, *ast.BlockStmt, *ast.CaseClause, *ast.CommClause,
			*ast.IfStmt, *ast.ForStmt, *ast.RangeStmt, *ast.SwitchStmt, *ast.TypeSwitchStmt:
			return node.End()
		}
	}
	return token.NoPos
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
	case *ast.FuncDecl:
		return fieldNames(node.Recv, node.Type.Params, node.Type.Results)
	case *ast.FuncLit:
		return fieldNames(node.Type.Params, node.Type.Results)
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

func fieldNames(lists ...*ast.FieldList) (names []*ast.Ident) {
	for _, list := range lists {
		if list != nil {
			for _, f := range list.List {
				names = append(names, f.Names...)
			}
		}
	}
	return names
}

// NotBuiltFor returns the error for a command whose directive, which belongs on
// the top or on main, is missing.
func (p *Program) NotBuiltFor(command, directive string) error {
	where, also := "a function", orDebug
	if directive == string(layout.Watchdog) || directive == string(layout.Deadline) {
		also = ""
	}
	if p.Top != nil {
		where = fmt.Sprintf("%s at %s", p.Top.Name, p.Where(p.Top.Pos))
	} else if id, err := p.FindFunc("main"); err == nil {
		where = "main at " + p.Where(p.Funcs[id].Pos)
	}
	return fmt.Errorf("the program was not built for %s; add //phd:%s to the doc comment of %s, and rebuild%s", command, directive, where, also)
}
