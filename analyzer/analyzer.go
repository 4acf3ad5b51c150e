package analyzer

import (
	"fmt"
	"go/ast"
	"go/token"
	"go/types"
	"path/filepath"
	"reflect"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

// Analyzer reports mistakes in directives. Its result is a *[Plan].
var Analyzer = &analysis.Analyzer{
	Name: "phd",
	Doc: `check //phd: directives

The check reports a directive that is misspelt, misplaced or given a bad option,
a name that does not resolve or has an unsupported type, and any way in which
the address of a watched, traced or counted variable is taken.`,
	Run:        run,
	ResultType: reflect.TypeFor[*Plan](),
	FactTypes:  []analysis.Fact{new(observed)},
}

// checker holds the state of one pass.
type checker struct {
	*analysis.Pass
	plan *Plan

	vars    map[*types.Var][]*Var // by root, imported ones included
	labels  map[string]*Probe
	placed  map[ast.Node][]*Probe // by the statement they precede or the function they are on
	closing map[ast.Node][]*Probe // by the block or clause that they end
	unique  map[subject]*Probe

	debugged map[ast.Node]bool  // the functions with //phd:debug, and the literals in them
	marked   map[token.Pos]bool // the starts of the lines that have a breakpoint
}

func run(pass *analysis.Pass) (any, error) {
	return check(pass, func(*types.Package, ast.Node) bool { return false }), nil
}

func check(pass *analysis.Pass, debug func(*types.Package, ast.Node) bool) *Plan {
	c := &checker{
		Pass:    pass,
		plan:    new(Plan),
		vars:    map[*types.Var][]*Var{},
		labels:  map[string]*Probe{},
		placed:  map[ast.Node][]*Probe{},
		closing: map[ast.Node][]*Probe{},
		unique:  map[subject]*Probe{},

		debugged: map[ast.Node]bool{},
		marked:   map[token.Pos]bool{},
	}
	c.importFacts()
	for _, file := range pass.Files {
		c.readDirectives(file)
	}
	c.requireTops()
	for _, file := range pass.Files {
		c.admitDebugged(file, debug)
	}
	c.admitFrameFields()
	c.inheritSettable()
	c.exportFact()
	if len(c.vars)+len(c.plan.Probes)+len(c.plan.Debug) > 0 {
		for _, file := range pass.Files {
			c.findPoints(file)
		}
	}
	return c.plan
}

func (c *checker) readDirectives(file *ast.File) {
	var index *lineIndex
	for _, group := range file.Comments {
		for _, comment := range group.List {
			d, err := directives.Parse(comment.Text)
			if err != nil {
				c.report(within(comment, err.Start, err.End), err.Fix, "%s", err.Msg)
			}
			if d == nil {
				continue
			}
			if index == nil {
				index = indexLines(c.Fset, file)
			}
			c.apply(index.locate(*d, comment, group))
		}
	}
}

// span is a range of the source.
type span struct{ pos, end token.Pos }

func (s span) Pos() token.Pos { return s.pos }
func (s span) End() token.Pos { return s.end }

func within(comment *ast.Comment, start, end int) span {
	return span{comment.Pos() + token.Pos(start), comment.Pos() + token.Pos(end)}
}

// report reports a finding, and suggests fix in its place unless that is "".
func (c *checker) report(at analysis.Range, fix, format string, args ...any) {
	d := analysis.Diagnostic{Pos: at.Pos(), End: at.End(), Message: fmt.Sprintf(format, args...)}
	if fix != "" {
		d.SuggestedFixes = []analysis.SuggestedFix{{
			Message:   "Write " + fix,
			TextEdits: []analysis.TextEdit{{Pos: at.Pos(), End: at.End(), NewText: []byte(fix)}},
		}}
	}
	c.Report(d)
}

// where names a position in a message.
func (c *checker) where(pos token.Pos) string {
	p := c.Fset.Position(pos)
	return fmt.Sprintf("%s:%d", filepath.Base(p.Filename), p.Line)
}

func (c *checker) typeName(t types.Type) string {
	return types.TypeString(t, func(p *types.Package) string {
		if p == c.Pkg {
			return ""
		}
		return p.Name()
	})
}
