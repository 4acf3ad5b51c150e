package session

import (
	"errors"
	"fmt"
	"go/constant"
	"slices"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Condition is an [Expression], an [All], an [Any] or a [Comparison].
type Condition interface{ condition() }

type (
	// Expression holds unless it is false or 0.
	Expression expr.Expr
	// All holds if each of its parts does. Without parts it is true.
	All []Condition
	// Any holds if one of its parts does. Without parts it is false.
	Any []Condition
	// Comparison relates two variables or constants, given as the user wrote them.
	Comparison struct {
		X, Y string
		When wire.Relation
	}
)

func (Expression) condition() {}
func (All) condition()        {}
func (Any) condition()        {}
func (Comparison) condition() {}

// Test is a condition in the form that one probe takes.
type Test struct {
	when      uint64       // for the probe's Test cell
	operand   value.Int    // for its Operand cell
	procedure casp.Program // if when is layout.Stored
	direct    *subjectTest // if set, a comparator can do this instead of the procedure
	// byDirector is set if only the director can test it. The other fields then make the instance stop wherever it may hold.
	byDirector *expr.Expr
	words      []Test // of the traces that record the entries of an array or a struct
	each       bool   // it is to be tested for each element that a statement assigns
}

// NeedsDirector reports whether the instance cannot test the condition by itself.
func (t Test) NeedsDirector() bool { return t.byDirector != nil }

// operators spells each relation that can both hold and fail.
var operators = map[wire.Relation]casp.Op{
	wire.Less: casp.Lt, wire.Equal: casp.Eq, wire.Greater: casp.Gt,
	wire.Less | wire.Equal: casp.Le, wire.Less | wire.Greater: casp.Ne, wire.Greater | wire.Equal: casp.Ge,
}

// NewTest compiles a condition for a probe. One comparison of a scalar variable with a
// constant is done by the probe's built-in comparator, which costs hardware a cycle at most.
// Other comparisons become a stored procedure. An [Expression] that is more than comparisons,
// or is too long for a procedure, is left to the director.
func (p *Program) NewTest(probe int, c Condition) (Test, error) {
	if e, ok := c.(Expression); ok {
		return p.expressionTest(probe, expr.Expr(e))
	}
	t, err := p.comparisonTest(probe, c)
	for range p.traceProbes(probe)[1:] {
		t.words = append(t.words, t.forWord(p, probe))
	}
	return t, err
}

// comparisonTest compiles a condition that is made of comparisons.
func (p *Program) comparisonTest(probe int, c Condition) (Test, error) {
	if all, ok := c.(All); ok && len(all) == 0 {
		return Test{when: layout.Always}, nil
	}
	var direct *subjectTest
	if c, ok := c.(Comparison); ok {
		x, y, err := p.operands(probe, c)
		if err != nil {
			return Test{}, err
		}
		if x.place == nil {
			x, y, c.When = y, x, mirror(c.When)
		}
		if x.place != nil && x.place.Var == p.Probes[probe].Var && y.place == nil {
			return builtinTest(x.place.Type, c.When, y.constant), nil
		}
		if x.place != nil && y.place == nil {
			direct = p.newSubjectTest(*x.place, c.When, y.constant)
		}
	}
	b := testBuilder{Program: p, probe: probe}
	procedure, err := b.guard(c, func() (casp.Program, error) { return casp.Break{}, nil })
	if err == nil {
		err = p.Check(casp.Place{Label: casp.ID(probe), Body: procedure})
	}
	if errors.Is(err, wire.TooLong) {
		err = fmt.Errorf("%w: it is too long for a stored procedure of %d instructions", errBeyondInstance, wire.MaxProcedure)
	}
	return Test{when: layout.Stored, procedure: procedure, direct: direct}, err
}

func mirror(r wire.Relation) wire.Relation {
	return r&wire.Equal | r&wire.Less<<2 | r&wire.Greater>>2
}

// builtinTest returns the test for a probe's own comparator. If t cannot hold the constant,
// the Operand cell would wrap it, so the test is then one that always or never holds.
func builtinTest(t layout.Type, when wire.Relation, constant value.Int) Test {
	var outcome wire.Relation
	switch low, high := value.Range(t); {
	case constant.Compare(low) < 0:
		outcome = wire.Greater
	case constant.Compare(high) > 0:
		outcome = wire.Less
	default:
		return Test{when: uint64(when), operand: constant}
	}
	if when&outcome == 0 {
		return Test{}
	}
	return Test{when: layout.Always}
}

// errBeyondInstance is wrapped by the error for a condition that an instance cannot test by itself.
var errBeyondInstance = errors.New("an instance cannot test the condition")

// term is a scalar place or, if that is nil, a constant.
type term struct {
	place    *Place
	constant value.Int
}

// operands resolves both sides as the source would at the probe's sites.
func (p *Program) operands(probe int, c Comparison) (x, y term, err error) {
	left, err := expr.Parse(c.X)
	if err != nil {
		return x, y, err
	}
	right, err := expr.Parse(c.Y)
	if err != nil {
		return x, y, err
	}
	a, b, err := p.checker(probe).operands(left.Expr, right.Expr)
	if err == nil {
		x, err = newTerm(a)
	}
	if err == nil {
		y, err = newTerm(b)
	}
	return x, y, err
}

func newTerm(o operand) (term, error) {
	switch {
	case !o.typ.Scalar():
	case o.place != nil && !o.place.computed:
		return term{place: o.place}, nil
	case o.place == nil && o.known.Kind() != constant.Unknown:
		if n, fits := integer(number(o.known)); fits {
			return term{constant: n}, nil
		}
	}
	return term{}, errBeyondInstance
}

// checker returns an evaluator that checks a probe's condition.
func (p *Program) checker(probe int) *evaluator {
	return &evaluator{Program: p, use: UsePrint, probe: probe}
}

// neverInScope reports whether a local is sure to be missing at each site of a
// probe. At a site in another function, that depends on who called.
func (p *Program) neverInScope(id, probe int) bool {
	function, sites := p.Vars[id].Func, p.sitesOf(probe)
	possible := func(site layout.Site) bool { return site.Func != function || slices.Contains(site.Scope, id) }
	return function != layout.None && len(sites) > 0 && !slices.ContainsFunc(sites, possible)
}

// testBuilder writes a condition as nested ifs that end in break.
type testBuilder struct {
	*Program
	probe int
	ifs   int
}

// guard returns a program that runs then() if c holds. An All nests its parts, and an Any puts
// them one after another, with a copy of then() for each. That is sound because then() only
// tests and stops: a copy either ends the procedure or has no effect.
func (b *testBuilder) guard(c Condition, then func() (casp.Program, error)) (casp.Program, error) {
	switch c := c.(type) {
	case All:
		if len(c) == 0 {
			return then()
		}
		return b.guard(c[0], func() (casp.Program, error) { return b.guard(c[1:], then) })
	case Any:
		if len(c) == 0 {
			return casp.Uint(0), nil
		}
		parts := make(casp.Seq, len(c))
		for i, part := range c {
			var err error
			if parts[i], err = b.guard(part, then); err != nil {
				return nil, err
			}
		}
		return parts, nil
	}
	return b.compare(c.(Comparison), then)
}

func (b *testBuilder) compare(c Comparison, then func() (casp.Program, error)) (casp.Program, error) {
	if b.ifs++; b.ifs > wire.MaxProcedure {
		return nil, wire.TooLong
	}
	x, y, err := b.operands(b.probe, c)
	if err != nil {
		return nil, err
	}
	body, err := then()
	return casp.If{Cond: casp.Compare{Op: operators[c.When], X: b.value(x), Y: b.value(y)}, Then: body}, err
}

func (b *testBuilder) value(o term) casp.Value {
	if o.place == nil {
		return numeral(o.constant)
	}
	return b.scalarRef(*o.place)
}

// install returns the programs that give a probe the test.
func (p *Program) install(probe int, t Test) []casp.Program {
	programs := []casp.Program{p.assign(probe, layout.Test, t.when)}
	if t.procedure != nil {
		return slices.Insert(programs, 0, casp.Program(casp.Place{Label: casp.ID(probe), Body: t.procedure}))
	}
	if p.Probes[probe].Var != layout.None {
		programs = append(programs, p.assign(probe, layout.Operand, t.operand.Bits()))
	}
	return programs
}
