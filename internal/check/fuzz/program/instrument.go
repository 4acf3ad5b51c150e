package program

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"regexp"
	"slices"
)

// Probe is a directive whose events the hardware and native Go must agree on.
type Probe struct {
	Kind string // trace, watch, writes or calls
	Name string
}

var (
	probePattern     = regexp.MustCompile(`//phd:(?:count )?(trace|watch|writes|calls) (\w+)`)
	directivePattern = regexp.MustCompile(`//phd:([^t]|tr)`)
)

// Directed reports whether p has a directive besides top.
func (p Program) Directed() bool { return directivePattern.MatchString(p.Source) }

// Probes lists the probes in source.
func Probes(source string) (probes []Probe) {
	for _, match := range probePattern.FindAllStringSubmatch(source, -1) {
		probes = append(probes, Probe{match[1], match[2]})
	}
	return probes
}

// Note is the variable, of type oracle.Note, that instrumented source calls.
const Note = "note" + Suffix

// Instrumented returns p's source with a call of Note at each event, on the
// same lines. It shares no code with the analyzer, which it checks.
func (p Program) Instrumented() (string, error) {
	file, err := parser.ParseFile(token.NewFileSet(), "p.go", p.Source, 0)
	if err != nil {
		return "", err
	}
	probes := Probes(p.Source)
	var edits []edit
	note := func(at token.Pos, name, value string) {
		if slices.ContainsFunc(probes, func(p Probe) bool { return p.Name == name }) {
			edits = append(edits, edit{at, at, fmt.Sprintf("; %s(%q, uint64(%s));", Note, name, value)})
		}
	}
	written := func(stmt ast.Stmt, targets ...ast.Expr) {
		var names []string
		for _, target := range targets {
			if id, ok := ast.Unparen(target).(*ast.Ident); ok && !slices.Contains(names, id.Name) {
				names = append(names, id.Name)
				note(stmt.End(), id.Name, id.Name)
			}
		}
	}
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.FuncDecl:
			note(n.Body.Lbrace+1, n.Name.Name, "0")
		case *ast.AssignStmt:
			written(n, n.Lhs...)
		case *ast.IncDecStmt:
			written(n, n.X)
		}
		return true
	})
	return apply(p.Source, edits...), nil
}
