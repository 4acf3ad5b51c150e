package program

import (
	"cmp"
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
)

// edit replaces a range of the source.
type edit struct {
	from, to token.Pos
	text     string
}

func (e edit) gain() int { return int(e.to-e.from) - len(e.text) }

func (e edit) overlaps(other edit) bool { return e.from < other.to && other.from < e.to }

func apply(source string, edits ...edit) string {
	for _, e := range slices.SortedFunc(slices.Values(edits), func(a, b edit) int { return cmp.Compare(b.from, a.from) }) {
		source = source[:e.from-1] + e.text + source[e.to-1:]
	}
	return source
}

// Shrink returns a small variant of p that still fails. It is greedy: each round tries the
// largest untried edits one by one, and then applies together as many of the successful ones
// as still fail. Every edit shortens the source and type-checks, so the search ends.
// fails is given many programs at once, since a build costs more than a program does.
func (c *Checker) Shrink(p Program, fails func([]Program) []bool) Program {
	const batch = 16 // edits a round; more save builds, but try edits that a larger one would have made needless
	useless := map[string]bool{}
	for {
		edits := c.edits(p, useless, batch)
		if len(edits) == 0 {
			return p
		}
		var singles []Program
		for _, e := range edits {
			singles = append(singles, p.with(e))
		}
		var good []edit
		for i, failed := range fails(singles) {
			if useless[edits[i].key(p.Source)] = !failed; failed && !slices.ContainsFunc(good, edits[i].overlaps) {
				good = append(good, edits[i])
			}
		}
		p = c.combine(p, good, fails)
	}
}

// combine applies as many as it can of edits, each of which works alone.
func (c *Checker) combine(p Program, edits []edit, fails func([]Program) []bool) Program {
	var several []Program
	for n := len(edits); n > 1; n-- {
		if c.valid(p.with(edits[:n]...)) {
			several = append(several, p.with(edits[:n]...))
		}
	}
	if len(several) > 0 {
		if i := slices.Index(fails(several), true); i >= 0 {
			return several[i]
		}
	}
	return p.with(edits[:min(1, len(edits))]...)
}

func (p Program) with(edits ...edit) Program {
	p.Source = apply(p.Source, edits...)
	p.Inputs = slices.DeleteFunc(slices.Clone(p.Inputs), func(in oracle.Input) bool {
		return in.Call && !p.HasCall() || in.Advance > 0 && !p.HasTimer()
	})
	return p
}

// key identifies an edit by its text and not its position, which other edits change.
func (e edit) key(source string) string {
	start := strings.LastIndexByte(source[:e.from-1], '\n') + 1
	return source[start:e.to-1] + "\x00" + e.text
}

// edits returns up to n valid edits that have not been tried, the largest first.
func (c *Checker) edits(p Program, tried map[string]bool, n int) (valid []edit) {
	pkg, err := c.Check(p, "p.go")
	if err != nil {
		return nil
	}
	found := collector{source: p.Source, info: pkg.TypesInfo}
	ast.Inspect(pkg.Syntax[0], found.visit)
	slices.SortStableFunc(found.edits, func(a, b edit) int { return b.gain() - a.gain() })
	for _, e := range found.edits {
		if len(valid) == n || e.gain() <= 0 {
			break
		}
		if !tried[e.key(p.Source)] && int(e.from) > len(header) && c.valid(p.with(e)) {
			valid = append(valid, e)
		}
	}
	return valid
}

func (c *Checker) valid(p Program) bool {
	_, err := c.Check(p, "p.go")
	return err == nil
}

// collector gathers the edits that could make a program smaller.
type collector struct {
	source string
	info   *types.Info
	edits  []edit
}

func (c *collector) replace(n ast.Node, text string) {
	c.edits = append(c.edits, edit{n.Pos(), n.End(), text})
}

func (c *collector) text(n ast.Node) string { return c.source[n.Pos()-1 : n.End()-1] }

func (c *collector) visit(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.FuncDecl:
		if n.Name.Name != Top {
			c.declaration(n, n.Doc)
		}
	case *ast.GenDecl:
		c.declaration(n, n.Doc)
	case *ast.BlockStmt:
		c.statements(n.List)
	case *ast.CaseClause:
		c.replace(n, "")
		c.statements(n.Body)
	case *ast.CompositeLit:
		if n.Type != nil {
			c.replace(n, c.text(n.Type)+"{}")
		}
	case ast.Expr:
		c.expression(n)
	}
	return true
}

func (c *collector) declaration(n ast.Node, doc *ast.CommentGroup) {
	if doc == nil {
		c.replace(n, "")
		return
	}
	c.replace(doc, "")
	c.edits = append(c.edits, edit{doc.Pos(), n.End(), ""})
}

func (c *collector) statements(list []ast.Stmt) {
	for i, stmt := range list {
		// A declaration needs the use that follows it, and a goto its labels.
		for _, last := range list[i:min(i+5, len(list))] {
			c.edits = append(c.edits, edit{stmt.Pos(), last.End(), ""})
		}
		if branch, ok := stmt.(*ast.IfStmt); ok && branch.Init == nil {
			c.replace(stmt, c.text(branch.Body))
			if branch.Else != nil {
				c.replace(stmt, c.text(branch.Else))
			}
		}
	}
}

func (c *collector) expression(e ast.Expr) {
	tv := c.info.Types[e]
	if _, basic := tv.Type.(*types.Basic); !basic || !tv.IsValue() || tv.Value != nil {
		return
	}
	for _, simple := range []string{"0", "1", "true", "false"} {
		c.replace(e, simple)
	}
	ast.Inspect(e, func(n ast.Node) bool {
		part, ok := n.(ast.Expr)
		if ok && part != e && c.info.Types[part].IsValue() && types.Identical(c.info.Types[part].Type, tv.Type) {
			c.replace(e, c.text(part))
			return false
		}
		return true
	})
}
