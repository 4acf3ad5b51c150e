package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"go/constant"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// evaluator works out Go expressions. Without a session it only checks them: what
// it would have read is then a constant of unknown value.
type evaluator struct {
	*Program
	session *Session
	ctx     context.Context

	use        Use    // which directive a missing variable needs
	calls      []Call // at the stop, from the selected one outwards
	probe      int    // at whose sites names are read, or layout.None
	deferrable bool   // a check may end with errDeferred

	writtenIndex *int // what index means, in the condition of a watch that has no directive
}

// operand is a place or a value.
type operand struct {
	typ     layout.Type
	untyped bool
	place   *Place
	known   constant.Value // a boolean, an integer or a string that is in no place
	literal string         // as written, of a number or an address
	isNil   bool

	// A slice or a string that has been followed is a place whose type is an array.
	capacity int  // of that slice or string
	text     bool // it is shown as a string
}

// View says how an expression is read.
type View struct {
	// Calls are those of the stop, starting with the one in whose scope names are looked up, and going outwards.
	Calls []Call
	// Limit, if it is not 0, is the most elements of each array, slice and string to read.
	Limit int
}

// Evaluated is the value of an expression.
type Evaluated struct {
	Value value.Value
	Type  layout.Type // an array, for a slice
	// Varies says that instances may give different values, because hardware cannot show some part of it.
	Varies bool
}

// CheckExpr reports the mistakes in an expression that can be seen before it is evaluated.
func (p *Program) CheckExpr(e expr.Expr) error {
	_, err := (&evaluator{Program: p, use: UsePrint, probe: layout.None, deferrable: true}).eval(e.Expr)
	if errors.Is(err, errDeferred) {
		return nil
	}
	return err
}

func (s *Session) evaluator(ctx context.Context, calls []Call) *evaluator {
	e := &evaluator{Program: s.Program, session: s, ctx: ctx, use: UsePrint, calls: calls, probe: layout.None}
	if s.last.change != nil {
		e.writtenIndex = &s.last.change.Index
	}
	return e
}

// Eval returns the value of an expression.
func (s *Session) Eval(ctx context.Context, e expr.Expr, view View) (Evaluated, error) {
	ev := s.evaluator(ctx, view.Calls)
	o, err := ev.eval(e.Expr)
	if err == nil && o.typ.Ref == layout.Slice {
		o, err = ev.follow(o)
	}
	if err != nil {
		return Evaluated{}, err
	}
	r := &reader{Session: s, ctx: ctx, limit: view.Limit}
	v, err := r.operand(o)
	return Evaluated{v, o.typ, r.varies}, err
}

func (e *evaluator) place(x expr.Expr) (Place, error) {
	o, err := e.eval(x.Expr)
	if err != nil {
		return Place{}, err
	}
	if o.place == nil {
		return Place{}, fmt.Errorf("%s is not a variable", x.Text)
	}
	place := *o.place
	place.Name = x.Text
	return place, nil
}

func (e *evaluator) eval(x ast.Expr) (o operand, err error) {
	switch x := x.(type) {
	case *ast.ParenExpr:
		return e.eval(x.X)
	case *ast.BasicLit:
		return literal(x)
	case *ast.Ident, *ast.SelectorExpr:
		o, err = e.selection(x)
	case *ast.StarExpr:
		if o, err = e.eval(x.X); err == nil && o.typ.Ref != layout.Pointer {
			err = fmt.Errorf("%s is not a pointer: its type is %s", exprText(x.X), value.TypeName(o.typ))
		}
		if err == nil {
			o, err = e.follow(o)
		}
	case *ast.IndexExpr:
		o, err = e.index(x)
	case *ast.SliceExpr:
		o, err = e.slice(x)
	case *ast.CallExpr:
		return e.call(x)
	case *ast.UnaryExpr:
		return e.unary(x)
	case *ast.BinaryExpr:
		return e.binary(x)
	}
	if o.place != nil {
		o.place.Name = exprText(x)
	}
	return o, err
}

func exprText(x ast.Expr) string { return types.ExprString(x) }

func literal(x *ast.BasicLit) (operand, error) {
	if x.Kind == token.STRING {
		text := constant.MakeFromLiteral(x.Value, token.STRING, 0)
		if text.Kind() == constant.Unknown {
			return operand{}, fmt.Errorf("%s is not a Go string", x.Value)
		}
		return operand{typ: stringType, untyped: true, known: text}, nil
	}
	o := operand{typ: intType, untyped: true, literal: x.Value}
	n, err := value.ParseConstant(layout.Type{}, x.Value)
	if err == nil {
		o.known = exact(n)
	} else if strings.ContainsAny(x.Value, ":/") {
		o.typ, err = layout.Type{Name: "address"}, nil // too long for an integer
	}
	return o, err
}

// chain returns the names in a.b.c, or nil if x is anything else.
func chain(x ast.Expr) []string {
	switch x := x.(type) {
	case *ast.Ident:
		return []string{x.Name}
	case *ast.SelectorExpr:
		if names := chain(x.X); names != nil {
			return append(names, x.Sel.Name)
		}
	}
	return nil
}

func (e *evaluator) selection(x ast.Expr) (o operand, err error) {
	fields := chain(x)
	switch {
	case fields == nil:
		o, err = e.eval(x.(*ast.SelectorExpr).X)
		fields = []string{x.(*ast.SelectorExpr).Sel.Name}
	case len(fields) == 1 && fields[0] == "nil":
		return operand{typ: layout.Type{Name: "nil"}, isNil: true}, nil
	default:
		b, isBool := value.ParseBool(exprText(x))
		if o, fields, err = e.resolve(fields); err != nil && isBool {
			return operand{typ: boolType, untyped: true, known: constant.MakeBool(b)}, nil
		}
	}
	for i := 0; i < len(fields) && err == nil; i++ {
		o, err = e.field(o, fields[i])
	}
	return o, err
}

// field selects a field, through a pointer and through embedded structs as Go does.
func (e *evaluator) field(o operand, name string) (_ operand, err error) {
	if o.typ.Ref == layout.Pointer {
		if o, err = e.follow(o); err != nil {
			return o, err
		}
	}
	if o.place == nil {
		return o, fmt.Errorf("a value of type %s has no field %s", value.TypeName(o.typ), name)
	}
	if via := e.embedding(o.typ, name); via != "" {
		if o, err = e.field(o, via); err != nil {
			return o, err
		}
		return e.field(o, name)
	}
	place, err := o.place.field(name)
	return operand{typ: place.Type, place: &place}, err
}

// embedding returns the embedded field of t that leads soonest to a field called
// name, or "" if t has that field itself or none does. An embedded field has its type's name.
func (p *Program) embedding(t layout.Type, name string) string {
	type path struct {
		first string
		t     layout.Type
	}
	const most = 1000 // a type may embed a pointer to itself
	for work, n := []path{{"", t}}, 0; len(work) > 0 && n < most; work, n = work[1:], n+1 {
		for _, f := range work[0].t.Fields {
			if f.Name == name {
				return work[0].first
			}
			inner := f.Type
			if inner.Ref == layout.Pointer {
				inner = p.Types[inner.Target]
			}
			if base, _, _ := strings.Cut(inner.Name, "["); base == f.Name || strings.HasSuffix(base, "."+f.Name) {
				work = append(work, path{cmp.Or(work[0].first, f.Name), inner})
			}
		}
	}
	return ""
}

// follow returns what a pointer points to, or the elements of a slice or a string.
func (e *evaluator) follow(o operand) (operand, error) {
	if o.place == nil {
		return o, errors.New("a string that is no variable has no elements to select")
	}
	if e.session == nil {
		place := Place{Name: o.place.Name, Var: o.place.Var, Type: e.Types[o.typ.Target], computed: true}
		if o.typ.Ref != layout.Pointer {
			place.Type = layout.Type{Len: maxElements, Elem: new(place.Type)}
		}
		place.starts = make([]element, len(place.Type.Leaves()))
		return operand{typ: place.Type, place: &place, capacity: maxElements, text: o.typ.Ref == layout.String}, nil
	}
	words, err := e.session.scalars(e.ctx, *o.place)
	if err != nil {
		return o, err
	}
	place, capacity, err := e.session.target(e.ctx, *o.place, words)
	return operand{typ: place.Type, place: &place, capacity: capacity, text: o.typ.Ref == layout.String}, err
}

// elements evaluates an array, a pointer to one, a slice or a string, as an array.
func (e *evaluator) elements(x ast.Expr) (operand, error) {
	o, err := e.eval(x)
	if err == nil && o.typ.HasTarget() && (o.typ.Ref != layout.Pointer || e.Types[o.typ.Target].Elem != nil) {
		o, err = e.follow(o)
	}
	if err == nil && o.typ.Elem == nil {
		err = fmt.Errorf("%s is not an array: its type is %s", exprText(x), value.TypeName(o.typ))
	}
	o.capacity = max(o.capacity, o.typ.Len)
	return o, err
}

// bound evaluates an index or a slice bound of array, and checks that it is from 0 to limit.
// It returns -1 if the expression is only being checked and the value is not known.
func (e *evaluator) bound(x ast.Expr, array operand, limit int) (int, operand, error) {
	o, err := e.eval(x)
	if err != nil {
		return 0, o, err
	}
	if o.typ.Bits <= 1 {
		return 0, o, fmt.Errorf("an index of %s must be a number, not %s", array.place.Name, exprText(x))
	}
	v, err := e.load(o)
	if err != nil || v.Kind() == constant.Unknown {
		return -1, o, err
	}
	if n, fits := constant.Int64Val(v); fits && 0 <= n && n <= int64(limit) {
		return int(n), o, nil
	}
	if array.place.computed {
		return 0, o, fmt.Errorf("index %v of %s is out of range", v, array.place.Name)
	}
	return 0, o, fmt.Errorf("index %v is out of range: %s has %d elements", v, array.place.Name, array.typ.Len)
}

func (e *evaluator) index(x *ast.IndexExpr) (operand, error) {
	array, err := e.elements(x.X)
	if err != nil {
		return array, err
	}
	i, by, err := e.bound(x.Index, array, array.typ.Len-1)
	place := array.place.at(max(i, 0))
	if i < 0 {
		flat := array.place.fixed() && place.Type.Size() == len(place.starts) && !slices.ContainsFunc(place.starts, func(e element) bool { return e.index > 0 })
		if flat && by.place != nil && by.place.fixed() && !e.isArray(by.place.starts[0].cell) {
			place.by = &by.place.starts[0]
		} else {
			place.computed = true
		}
	}
	return operand{typ: place.Type, place: &place}, err
}

func (e *evaluator) slice(x *ast.SliceExpr) (operand, error) {
	array, err := e.elements(x.X)
	if err != nil {
		return array, err
	}
	computed, limit := false, array.capacity
	bounds := []int{0, array.typ.Len, array.capacity}
	for i, index := range slices.Backward([]ast.Expr{x.Low, x.High, x.Max}) {
		if index != nil {
			n, _, err := e.bound(index, array, limit)
			if err != nil {
				return array, err
			}
			if computed = computed || n < 0; n >= 0 {
				bounds[i] = n
			}
		}
		limit = min(limit, bounds[i])
	}
	place := array.place.slice(bounds[0], max(bounds[0], bounds[1]))
	place.computed = place.computed || computed
	return operand{typ: place.Type, place: &place, capacity: bounds[2] - bounds[0], text: array.text}, nil
}

func (e *evaluator) call(x *ast.CallExpr) (operand, error) {
	name := exprText(ast.Unparen(x.Fun))
	switch t, isType := e.findType(name); {
	case name == "len" || name == "cap":
		return e.length(x.Args[0], name == "cap")
	case name == "[]byte" || name == "string":
		if o, err := e.eval(x.Args[0]); err != nil || o.typ.Ref == layout.String && name == "string" {
			return o, err
		}
		o, err := e.elements(x.Args[0])
		if o.text = name == "string"; err == nil && o.typ.Elem.Bits != 8 {
			err = fmt.Errorf("%s holds no bytes: its type is %s", exprText(x.Args[0]), value.TypeName(o.typ))
		}
		return o, err
	case isType:
		v, from, err := e.value(x.Args[0])
		if err == nil && (!from.typ.Scalar() || t.Bits == 1 && from.typ.Bits != 1) {
			err = fmt.Errorf("%s has type %s, which cannot be converted to %s", exprText(x.Args[0]), value.TypeName(from.typ), name)
		}
		if err != nil || t.Bits == 1 {
			return operand{typ: t, known: v}, err
		}
		return operand{typ: t, known: wrap(number(v), t)}, nil
	}
	return operand{}, fmt.Errorf("%s is not len, cap or a type that the program prints, and nothing else can be called", name)
}

func (e *evaluator) length(x ast.Expr, capacity bool) (operand, error) {
	o, err := e.eval(x)
	switch {
	case err != nil:
		return o, err
	case o.typ.Ref == layout.String && o.place == nil:
		return operand{typ: intType, known: constant.MakeInt64(int64(len(constant.StringVal(o.known))))}, nil
	case o.typ.Ref == layout.Slice || o.typ.Ref == layout.String:
		word := o.place.part(wordLen)
		if capacity && o.typ.Ref == layout.Slice {
			word = o.place.part(wordCap)
		}
		word.Type = intType
		return operand{typ: intType, place: &word}, nil
	}
	if o, err = e.elements(x); err != nil || o.place.computed {
		return operand{typ: intType, known: constant.MakeUnknown()}, err
	}
	if capacity {
		o.typ.Len = o.capacity
	}
	return operand{typ: intType, known: constant.MakeInt64(int64(o.typ.Len))}, nil
}
