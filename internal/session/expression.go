package session

import (
	"errors"
	"fmt"
	"go/ast"
	"go/token"
	"slices"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// expressionTest compiles a Go expression for a probe.
func (p *Program) expressionTest(probe int, e expr.Expr) (Test, error) {
	if _, err := p.checker(probe).holds(e.Expr); err != nil {
		return Test{}, err
	}
	c := p.splitAddresses(probe, comparisons(e.Expr, false))
	t, err := p.NewTest(probe, c)
	if errors.Is(err, errBeyondInstance) {
		t, err = p.directorTest(probe, e, c), nil
	}
	t.each = namesElements(e.Expr)
	return t, err
}

// namesElements reports whether a condition names the written index, and does not
// ask for the -1 that stands for an assignment of the whole.
func namesElements(condition ast.Expr) bool {
	names, asksForWhole := false, false
	ast.PreorderStack(condition, nil, func(n ast.Node, stack []ast.Node) bool {
		if id, ok := n.(*ast.Ident); !ok || id.Name != indexName {
			return true
		}
		var parent ast.Node
		if len(stack) > 0 {
			parent = stack[len(stack)-1]
		}
		switch parent := parent.(type) {
		case *ast.SelectorExpr: // a field of that name
			return true
		case *ast.BinaryExpr:
			asksForWhole = asksForWhole || exprText(parent) == indexName+" < 0" || exprText(parent) == indexName+" == -1"
		}
		names = true
		return true
	})
	return names && !asksForWhole
}

// ElementCondition returns the condition under which a probe of an array sees the writes of one element.
func (p *Program) ElementCondition(probe int, index string) string {
	whole := func(site layout.Site) bool { return site.Paths[p.Probes[probe].Var] == "" }
	if slices.ContainsFunc(p.sitesOf(probe), whole) {
		// A core that was built without layout.Each reports an assignment of the whole array as index -1.
		return fmt.Sprintf("(%s == %s || %[1]s < 0)", indexName, index)
	}
	return indexName + " == " + index
}

// forWord adapts the test of the probe that traces an array's index for a probe that traces a
// word of its entries. That probe's own variable is the word, so the test must name the index.
func (t Test) forWord(p *Program, index int) Test {
	op, compares := operators[wire.Relation(t.when)]
	if !compares || t.procedure != nil {
		return Test{when: t.when, procedure: t.procedure, direct: t.direct}
	}
	subject := p.whole(p.Probes[index].Var, "")
	return Test{
		when:      layout.Stored,
		procedure: casp.If{Cond: casp.Compare{Op: op, X: p.scalarRef(subject), Y: numeral(t.operand)}, Then: casp.Break{}},
		direct:    p.newSubjectTest(subject, wire.Relation(t.when), t.operand),
	}
}

// directorTest leaves a condition to the director. The instance still tests as many of the
// leading terms of a conjunction as it can, and so stops the program less often.
func (p *Program) directorTest(probe int, e expr.Expr, c Condition) Test {
	var stop casp.Program = casp.Break{}
	if kind := p.Probes[probe].Kind; kind != layout.Break && kind != layout.Watch {
		// A procedure that fails stops the program, and the probe does not act.
		stop = casp.Ref{Name: casp.ID(p.cell(layout.None, layout.Stack)), Index: casp.Int(int64(p.Backtrace))}
	}
	t := Test{when: layout.Stored, procedure: stop, byDirector: &e}
	all, _ := c.(All)
	for n := 1; n <= len(all); n++ {
		b := testBuilder{Program: p, probe: probe}
		procedure, err := b.guard(all[:n], func() (casp.Program, error) { return stop, nil })
		if err != nil || p.Check(casp.Place{Label: casp.ID(probe), Body: procedure}) != nil {
			break
		}
		t.procedure = procedure
	}
	return t
}

var relations = map[token.Token]wire.Relation{
	token.EQL: wire.Equal, token.NEQ: wire.Less | wire.Greater,
	token.LSS: wire.Less, token.LEQ: wire.Less | wire.Equal, token.GTR: wire.Greater, token.GEQ: wire.Greater | wire.Equal,
}

// comparisons returns a condition, or its negation, as comparisons that are joined by All and Any.
func comparisons(x ast.Expr, negated bool) Condition {
	c := Comparison{X: exprText(x), Y: "0", When: relations[token.NEQ]}
	switch x := ast.Unparen(x).(type) {
	case *ast.Ident:
		if x.Name == fmt.Sprint(!negated) {
			return All{}
		} else if x.Name == fmt.Sprint(negated) {
			return Any{}
		}
	case *ast.UnaryExpr:
		if x.Op == token.NOT {
			return comparisons(x.X, !negated)
		}
	case *ast.BinaryExpr:
		if x.Op == token.LAND || x.Op == token.LOR {
			return join(x.Op == token.LAND != negated, comparisons(x.X, negated), comparisons(x.Y, negated))
		}
		if when, ok := relations[x.Op]; ok {
			c = Comparison{X: exprText(x.X), Y: exprText(x.Y), When: when}
		}
	}
	if negated {
		c.When ^= wire.Always
	}
	return c
}

func join(both bool, a, b Condition) Condition {
	if all, ok := a.(All); both && ok {
		return append(all, b)
	} else if both {
		return All{a, b}
	}
	if some, ok := a.(Any); ok {
		return append(some, b)
	}
	return Any{a, b}
}
