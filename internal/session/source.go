package session

import (
	"go/ast"
	"go/parser"
	"go/token"
	"path"
	"slices"
	"strings"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// The manifest knows only the directed variables. To give advice about any other,
// the director searches the source, by its syntax alone.

// parsedFile is one of the program's files.
type parsedFile struct {
	*ast.File
	fset *token.FileSet
}

func (f parsedFile) line(pos token.Pos) int { return f.fset.PositionFor(pos, false).Line }

// parseFile parses a file if it can be read and contains the string holding.
func (p *Program) parseFile(file int, holding string) (parsedFile, bool) {
	text, err := p.Source(file)
	if err != nil || !strings.Contains(text, holding) {
		return parsedFile{}, false
	}
	fset := token.NewFileSet()
	syntax, err := parser.ParseFile(fset, "", text, parser.SkipObjectResolution)
	return parsedFile{syntax, fset}, err == nil
}

// sourceVar is a variable's declaration.
type sourceVar struct {
	pos layout.Pos
	end int // the last line of a local's scope, or 0 at package level
	// body is set if a directive cannot stand above the declaration. It names the block, such as
	// "the function literal", whose first line the directive must be.
	body string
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
			if wanted && (!found || rank(d) > rank(best) || rank(d) == rank(best) && d.pos == best.pos) {
				best, found = d, true
			}
		}
	}
	return best, found
}

func (p *Program) declarations(file int, name string) (found []sourceVar) {
	syntax, ok := p.parseFile(file, name)
	if !ok {
		return nil
	}
	ast.PreorderStack(syntax.File, nil, func(node ast.Node, stack []ast.Node) bool {
		for _, id := range declared(node) {
			if id.Name == name {
				nested := append(stack, node)
				found = append(found, sourceVar{layout.Pos{File: file, Line: syntax.line(id.Pos())}, syntax.line(scopeEnd(nested)), bodyFor(nested)})
			}
		}
		return true
	})
	return found
}

// parameters returns the names of the parameters of the function that is declared at pos.
func (p *Program) parameters(pos layout.Pos) (names []string) {
	syntax, ok := p.parseFile(pos.File, "func")
	if !ok {
		return nil
	}
	for _, decl := range syntax.Decls {
		if fn, ok := decl.(*ast.FuncDecl); ok && syntax.line(fn.Pos()) == pos.Line {
			for _, id := range fieldNames(fn.Type.Params) {
				names = append(names, id.Name)
			}
		}
	}
	return names
}

// bodyFor takes the path from a file down to a declaration, and returns its sourceVar.body.
func bodyFor(nested []ast.Node) string {
	node := nested[len(nested)-1]
	if _, ok := node.(*ast.FuncLit); ok {
		return "the function literal"
	}
	if choice, ok := nested[len(nested)-2].(*ast.TypeSwitchStmt); ok && choice.Assign == node {
		return "a case of the switch"
	}
	return ""
}

// scopeEnd takes the path from a file down to a declaration, and returns where the declaration's
// scope ends, or NoPos at package level.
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

// addressTaken finds where the source takes the address of name, of a part of it, or of a struct
// that holds it. The name is a variable or a field of one, and d is that variable's declaration.
func (p *Program) addressTaken(name string, d sourceVar) (at layout.Pos, found bool) {
	root, _, _ := strings.Cut(name, ".")
	for file := range p.Files {
		if path.Dir(p.Files[file]) != path.Dir(p.File(d.pos)) {
			continue
		}
		syntax, ok := p.parseFile(file, "&"+root)
		if !ok {
			continue
		}
		for n := range ast.Preorder(syntax.File) {
			op, ok := n.(*ast.UnaryExpr)
			if !ok || op.Op != token.AND {
				continue
			}
			operand, _, _ := strings.Cut(exprText(op.X), "[")
			if !strings.HasPrefix(operand+".", name+".") && !strings.HasPrefix(name, operand+".") {
				continue
			}
			at = layout.Pos{File: file, Line: syntax.line(op.Pos())}
			if meant, _ := p.declaration(root, layout.None, at, ""); meant.pos == d.pos {
				return at, true
			}
		}
	}
	return layout.Pos{}, false
}
