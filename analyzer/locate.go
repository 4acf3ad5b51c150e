package analyzer

import (
	"go/ast"
	"go/token"

	"github.com/phd-hls/phd/directives"
)

// located is a directive together with the code around its comment.
type located struct {
	directives.Directive
	comment *ast.Comment
	file    *ast.File

	// on is the declaration, statement or field that the comment documents:
	// the one that starts right below it or, if it trails code, on its line.
	on ast.Node

	// list is the block or clause among whose statements the comment stands, or nil. prev and next are
	// the statements on either side of the comment.
	list       ast.Node
	prev, next ast.Stmt
	// trails is set if the comment shares a line with prev. outdented is set if it is indented no
	// further than the case clause that follows it.
	trails, outdented bool
}

// operand returns the range of the directive's operand.
func (d *located) operand() span { return within(d.comment, d.Offset, d.Offset+len(d.Operand)) }

// lineIndex finds a file's nodes by line, outermost first.
type lineIndex struct {
	file         *ast.File
	lines        *token.File
	starts, ends map[int][]ast.Node
	code         map[int]bool // the lines on which some node starts or ends
}

func indexLines(fset *token.FileSet, file *ast.File) *lineIndex {
	x := &lineIndex{file, fset.File(file.Pos()), map[int][]ast.Node{}, map[int][]ast.Node{}, map[int]bool{}}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n.(type) {
		case nil, *ast.CommentGroup:
			return false
		case ast.Decl, ast.Spec, ast.Stmt, *ast.Field:
			first, last := x.at(n.Pos()).Line, x.at(n.End()).Line
			x.starts[first] = append(x.starts[first], n)
			x.ends[last] = append(x.ends[last], n)
		}
		x.code[x.at(n.Pos()).Line], x.code[x.at(n.End()).Line] = true, true
		return true
	})
	return x
}

// at returns the position of pos in the file's own text, ignoring //line comments.
func (x *lineIndex) at(pos token.Pos) token.Position { return x.lines.PositionFor(pos, false) }

func (x *lineIndex) locate(d directives.Directive, comment *ast.Comment, group *ast.CommentGroup) *located {
	l := &located{Directive: d, comment: comment, file: x.file}
	line := x.at(comment.Pos()).Line
	candidates := x.starts[x.at(group.End()).Line+1]
	if x.code[line] {
		if candidates = x.starts[line]; len(candidates) == 0 {
			candidates = x.ends[line]
		}
	}
	if len(candidates) > 0 {
		l.on = candidates[0]
	}
	x.findList(l)
	for _, s := range statements(l.list) {
		if s.End() > comment.Pos() {
			l.next = s
			break
		}
		l.prev = s
	}
	l.trails = l.prev != nil && x.at(l.prev.End()).Line == line
	return l
}

func (x *lineIndex) findList(l *located) {
	pos := l.comment.Pos()
	path := enclosing(x.file, pos)
	if len(path) == 0 {
		return
	}
	inner := len(path) - 1
	// A comment between a label and its statement stands before both.
	for isLabeled(path[inner]) {
		inner--
	}
	switch n := path[inner].(type) {
	case *ast.CaseClause, *ast.CommClause:
		if pos > bodyStart(n) {
			l.list = n
		}
	case *ast.BlockStmt:
		if !holdsClauses(path[inner-1]) {
			l.list = n
			return
		}
		// A clause ends with its last statement, ahead of any comment there.
		for _, clause := range n.List {
			if clause.Pos() > pos {
				l.outdented = x.at(pos).Column <= x.at(clause.Pos()).Column
				break
			}
			l.list = clause
		}
	}
}

// enclosing returns the nodes of file that hold pos, outermost first.
func enclosing(file *ast.File, pos token.Pos) []ast.Node {
	var path []ast.Node
	ast.Inspect(file, func(n ast.Node) bool {
		if _, comment := n.(*ast.CommentGroup); n == nil || comment || pos < n.Pos() || pos >= n.End() {
			return false
		}
		path = append(path, n)
		return true
	})
	return path
}

func isLabeled(n ast.Node) bool {
	_, ok := n.(*ast.LabeledStmt)
	return ok
}

func unlabel(s ast.Stmt) ast.Stmt {
	for isLabeled(s) {
		s = s.(*ast.LabeledStmt).Stmt
	}
	return s
}

func holdsClauses(n ast.Node) bool {
	switch n.(type) {
	case *ast.SwitchStmt, *ast.TypeSwitchStmt, *ast.SelectStmt:
		return true
	}
	return false
}

// statements returns the statements of a block or clause.
func statements(list ast.Node) []ast.Stmt {
	switch list := list.(type) {
	case *ast.BlockStmt:
		return list.List
	case *ast.CaseClause:
		return list.Body
	case *ast.CommClause:
		return list.Body
	}
	return nil
}

// bodyStart returns the brace or colon that opens the body of n.
func bodyStart(n ast.Node) token.Pos {
	switch n := n.(type) {
	case *ast.FuncDecl:
		return n.Body.Lbrace
	case *ast.FuncLit:
		return n.Body.Lbrace
	case *ast.RangeStmt:
		return n.Body.Lbrace
	case *ast.CaseClause:
		return n.Colon
	case *ast.CommClause:
		return n.Colon
	}
	return token.NoPos
}
