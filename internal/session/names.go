package session

import (
	"cmp"
	"errors"
	"fmt"
	"go/constant"
	"go/token"
	"path"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// indexName is what a condition, and a stop, call the index that was written in an array or a struct.
const indexName = "index"

// errDeferred ends the check of an expression whose names mean something only at a stop.
var errDeferred = errors.New("the meaning depends on where the program stops")

// Listed reports whether a variable is the program's own, and not one that was generated for it.
func (p *Program) Listed(id int) bool { return !p.Vars[id].Generated && p.Vars[id].Purpose == "" }

// Ident returns a variable's name in the source.
func (p *Program) Ident(id int) string { return cmp.Or(p.Vars[id].Ident, p.Vars[id].Name) }

func (p *Program) inDebug(id int) bool {
	return p.Vars[id].Func != layout.None && p.Funcs[p.Vars[id].Func].Debug != nil
}

// VarNames returns the ways to name each variable that keep accepts.
func (p *Program) VarNames(keep func(id int) bool) []string {
	var names []string
	for id, v := range p.Vars {
		if p.Listed(id) && keep(id) {
			names = append(names, p.VarName(id))
			if v.Func != layout.None {
				names = append(names, p.Ident(id))
			}
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// variables returns the variables whose full name is name. If there are none, it returns
// those that have that name once their function or their package is left out.
func (p *Program) variables(name string) []int {
	var full, short []int
	for id, v := range p.Vars {
		if !p.Listed(id) {
			continue
		}
		for _, own := range slices.Compact([]string{v.Name, p.Ident(id)}) {
			long := strings.TrimSuffix(p.VarName(id), v.Name) + own
			qualifier, ok := strings.CutSuffix(long, "."+name)
			switch {
			case long == name:
				full = append(full, id)
			case !ok:
			case v.Func != layout.None && len(qualifier) <= len(p.Funcs[v.Func].Name), p.inPackage(v.Pos, qualifier):
				short = append(short, id)
			}
		}
	}
	if len(full) > 0 {
		return full
	}
	return short
}

// inPackage reports whether pos lies in a directory called name.
func (p *Program) inPackage(pos layout.Pos, name string) bool {
	return path.Base(path.Dir(p.File(pos))) == name
}

// Visible returns the locals of a call that its source can name, in their order there.
// It leaves out one that is shadowed, and a field of another.
func (p *Program) Visible(call Call) []int {
	locals := slices.DeleteFunc(slices.Clone(call.locals), func(id int) bool { return !p.Listed(id) })
	return slices.DeleteFunc(slices.Clone(locals), func(id int) bool {
		return slices.ContainsFunc(locals, func(other int) bool {
			return strings.HasPrefix(p.Vars[id].Name, p.Vars[other].Name+".") || other > id && p.Ident(other) == p.Ident(id)
		})
	})
}

// InSignature reports whether a local is a receiver, a parameter or a result of its function.
func (p *Program) InSignature(id int) bool {
	v := p.Vars[id]
	for _, site := range p.Sites {
		if site.Func == v.Func && slices.ContainsFunc(site.Probes, func(id int) bool { return p.Probes[id].Purpose == layout.Entry }) {
			return slices.Contains(site.Scope, id)
		}
	}
	return v.Pos == p.Funcs[v.Func].Pos
}

// ShortName returns a variable's name without its function, unless that could mean another.
func (p *Program) ShortName(id int) string {
	if slices.Equal(p.variables(p.Vars[id].Name), []int{id}) {
		return p.Vars[id].Name
	}
	return p.VarName(id)
}

// resolve returns the variable or constant that a chain of names such as a.b.c begins with, and
// the names that are left, which select its fields. It first follows Go's scopes, at the stop or
// at the probe's sites. Failing that it searches the whole program, and tries the longest prefix
// first, because a.b may be a local of function a, a variable of package a, or a directed field.
func (e *evaluator) resolve(names []string) (operand, []string, error) {
	if o, n, err := e.inScope(names); n > 0 || err != nil {
		return o, names[n:], err
	}
	if e.session == nil && e.probe == layout.None && e.deferrable && e.dependsOnStop(names) {
		return operand{}, nil, errDeferred
	}
	var fallback *operand
	var left []string
	for n := len(names); n > 0; n-- {
		o, found, err := e.anywhere(strings.Join(names[:n], "."))
		switch {
		case fallback == nil && err != nil, found && (o.place == nil || e.use != UseSet || e.Vars[o.place.Var].Settable):
			return o, names[n:], err
		case found && fallback == nil:
			fallback, left = &o, names[n:] // read-only, but the struct around it may be settable
		}
	}
	if fallback != nil {
		return *fallback, left, nil
	}
	return operand{}, nil, e.undirected(strings.Join(names, "."), e.use, e.here())
}

// dependsOnStop reports whether names may begin with a local of a debug function, or a written index.
func (e *evaluator) dependsOnStop(names []string) bool {
	for id, v := range e.Vars {
		writes := v.Purpose == layout.Written || v.Purpose == layout.Statement
		if root, _, _ := strings.Cut(e.Ident(id), "."); e.inDebug(id) && slices.Contains(names, root) || writes && names[0] == indexName {
			return true
		}
	}
	return false
}

// here returns the line at which names are read, if there is one.
func (e *evaluator) here() layout.Pos {
	switch {
	case len(e.calls) > 0:
		return e.calls[0].Pos
	case e.probe != layout.None && len(e.probeSites[e.probe]) > 0:
		return e.Sites[e.probeSites[e.probe][0]].Pos
	}
	return e.Program.here
}

// inScope reads names as the source would at the probe's sites, or in a debug
// function at the stop. It returns how many it has used, which may be none.
func (e *evaluator) inScope(names []string) (o operand, used int, err error) {
	if e.writtenIndex != nil && *e.writtenIndex >= 0 && names[0] == indexName {
		return operand{typ: intType, known: constant.MakeInt64(int64(*e.writtenIndex))}, 1, nil
	}
	var call Call
	subject := layout.None
	if e.probe != layout.None {
		call.locals, subject = e.commonScope(e.probe), e.Probes[e.probe].Var
	} else if e.session != nil && e.session.last.probe != layout.None {
		subject = e.Probes[e.session.last.probe].Var
	}
	if len(e.calls) > 0 && e.Funcs[e.calls[0].Func].Debug != nil && e.probe == layout.None {
		call = e.calls[0]
	}
	if subject != layout.None {
		own := e.Vars[subject].Name
		if e.Vars[subject].Purpose == layout.Written {
			own = indexName
		}
		if used = prefixOf(own, names); used > 0 && (e.probe != layout.None || own == indexName) {
			return e.variable(subject, own, call), used, nil
		}
	}
	best := layout.None
	for _, id := range call.locals { // a later declaration shadows an earlier one
		n := prefixOf(e.Ident(id), names)
		if n > 0 && e.Listed(id) && (best == layout.None || n > used || !sameRoot(e.Vars[id], e.Vars[best])) {
			best, used = id, n
		}
	}
	if best != layout.None {
		return e.variable(best, e.Ident(best), call), used, nil
	}
	return e.inFile(names)
}

func sameRoot(a, b layout.Var) bool {
	x, _, _ := strings.Cut(a.Name, ".")
	y, _, _ := strings.Cut(b.Name, ".")
	return a.Func == b.Func && x == y
}

// prefixOf returns the number of parts in a dotted name if names begin with them, and else 0.
func prefixOf(dotted string, names []string) int {
	parts := strings.Split(dotted, ".")
	if len(parts) <= len(names) && slices.Equal(parts, names[:len(parts)]) {
		return len(parts)
	}
	return 0
}

// commonScope returns the locals that are in scope at every site of a probe.
func (p *Program) commonScope(probe int) (locals []int) {
	for i, site := range p.sitesOf(probe) {
		if i == 0 {
			locals = slices.Clone(site.Scope)
		}
		locals = slices.DeleteFunc(locals, func(id int) bool { return !slices.Contains(site.Scope, id) })
	}
	return locals
}

// inFile looks a name up among the variables and constants of the package in which names are
// being read. It finds nothing unless they are being read in a debug function.
func (e *evaluator) inFile(names []string) (o operand, used int, err error) {
	here := e.here()
	if function := e.FuncAt(here); here.Line == 0 || function == layout.None || e.Funcs[function].Debug == nil {
		return o, 0, nil
	}
	beside := func(name string, file int) bool {
		_, short, qualified := strings.Cut(name, ".")
		return qualified && short == names[0] && file != layout.None && path.Dir(e.Files[file]) == path.Dir(e.File(here))
	}
	for id, v := range e.Vars {
		if v.Func == layout.None && e.Listed(id) && beside(v.Name, v.Pos.File) && e.inPackage(v.Pos, strings.TrimSuffix(v.Name, "."+names[0])) {
			return e.variable(id, names[0], Call{}), 1, nil
		}
	}
	for _, c := range e.Symbols.Consts {
		if beside(c.Name, c.File) {
			return e.namedConstant(c), 1, nil
		}
	}
	return o, 0, nil
}

// anywhere finds a variable or a constant by its name in the whole program.
func (e *evaluator) anywhere(name string) (o operand, found bool, err error) {
	ids := e.variables(name)
	c, isConstant := e.findConstant(name)
	if isConstant && (len(ids) == 0 || c.Name == name && e.inDebug(ids[0])) {
		return e.namedConstant(c), true, nil
	}
	if e.session != nil && e.probe == layout.None && slices.ContainsFunc(ids, e.inDebug) {
		for _, call := range e.calls {
			for _, id := range slices.Backward(call.locals) {
				if slices.Contains(ids, id) {
					return e.variable(id, name, call), true, nil
				}
			}
		}
		gone := ids[0]
		if ids = slices.DeleteFunc(ids, e.inDebug); len(ids) == 0 {
			return o, false, e.notInScope(name, gone)
		}
	}
	switch len(ids) {
	case 0:
		return o, false, nil
	case 1:
		if len(e.calls) > 0 && e.isFault(e.session.last.site) && e.Vars[ids[0]].Func == e.calls[0].Func && !slices.Contains(e.calls[0].locals, ids[0]) {
			return o, false, e.notInScope(name, ids[0]) // the instance cannot tell at a fault
		}
		if e.probe != layout.None && e.neverInScope(ids[0], e.probe) {
			return o, false, fmt.Errorf("%s is not in scope where the condition is tested: it exists only %s", name, e.describeScope(ids[0]))
		}
		return e.variable(ids[0], name, Call{}), true, nil
	}
	names := make([]string, len(ids))
	for i, id := range ids {
		names[i] = e.VarName(id)
	}
	return o, false, ambiguous(name, names)
}

// variable returns a whole variable as a call has it.
func (e *evaluator) variable(id int, name string, call Call) operand {
	place := e.whole(id, name)
	if call.skip > 0 && e.Vars[id].Func == call.Func && e.session != nil {
		// An outer call of a recursion has its locals in a window. There is none in hardware, which has
		// no recursion, or where a loop over an iterator puts one call on the stack twice. The
		// variable's own cells are then the right ones.
		if outer, err := e.session.openWindow(e.ctx, place, window{region: layout.OuterLocal(id, call.skip)}, 0); err == nil {
			place = outer
		}
	}
	return operand{typ: place.Type, place: &place}
}

// findConstant returns the constant that has a name, in full or after its package.
func (p *Program) findConstant(name string) (c layout.Constant, ok bool) {
	short := 0
	for _, other := range p.Symbols.Consts {
		if other.Name == name {
			return other, true
		}
		if strings.HasSuffix(other.Name, "."+name) {
			c, short = other, short+1
		}
	}
	return c, short == 1
}

func (p *Program) namedConstant(c layout.Constant) operand {
	o := operand{untyped: c.Type == nil}
	switch digits, negative := strings.CutPrefix(c.Value, "-"); {
	case c.Value == "true" || c.Value == "false":
		o.typ, o.known = boolType, constant.MakeBool(c.Value == "true")
	case strings.HasPrefix(c.Value, `"`):
		o.typ, o.known = stringType, constant.MakeFromLiteral(c.Value, token.STRING, 0)
	case negative:
		o.typ, o.known = intType, constant.UnaryOp(token.SUB, constant.MakeFromLiteral(digits, token.INT, 0), 0)
	default:
		o.typ, o.known = intType, constant.MakeFromLiteral(digits, token.INT, 0)
	}
	if c.Type != nil {
		o.typ = *c.Type
	}
	return o
}

// withConstants adds to the constants of a scalar type those of that type that other packages
// declare. If untyped is set, it also adds each untyped constant that the type can hold.
func (p *Program) withConstants(t layout.Type, untyped bool) layout.Type {
	t.Consts = slices.Clip(t.Consts)
	for _, c := range p.Symbols.Consts {
		named := c.Type != nil && c.Type.Name == t.Name && (untyped || predeclared[t.Name].Bits == 0)
		n, err := value.ParseConstant(layout.Type{}, c.Value)
		low, high := value.Range(t)
		if err != nil || !named && (c.Type != nil || !untyped) || n.Compare(low) < 0 || n.Compare(high) > 0 {
			continue
		}
		t.Consts = append(t.Consts, layout.Const{Name: c.Name, Value: n.Bits()})
	}
	return t
}

// findType returns the boolean, integer or string type that has a name.
func (p *Program) findType(name string) (layout.Type, bool) {
	if t, ok := predeclared[name]; ok {
		return t, true
	}
	var all []layout.Type
	for _, v := range p.Vars {
		all = append(all, v.Type)
	}
	for _, c := range p.Symbols.Consts {
		if c.Type != nil {
			all = append(all, *c.Type)
		}
	}
	for _, t := range append(all, p.Types...) {
		for _, leaf := range t.Leaves() {
			if leaf.Type.Name == name || strings.HasSuffix(leaf.Type.Name, "."+name) {
				return leaf.Type, true
			}
		}
	}
	return layout.Type{}, false
}

var (
	boolType   = layout.Type{Name: "bool", Bits: 1}
	intType    = layout.Type{Name: "int", Bits: 64, Signed: true}
	byteType   = layout.Type{Name: "byte", Bits: 8}
	stringType = layout.Type{Name: "string", Ref: layout.String}

	predeclared = func() map[string]layout.Type {
		types := map[string]layout.Type{}
		all := []layout.Type{boolType, intType, byteType, stringType, {Name: "uint", Bits: 64}, {Name: "uintptr", Bits: 64}, {Name: "rune", Bits: 32, Signed: true}}
		for bits := 8; bits <= 64; bits *= 2 {
			all = append(all, layout.Type{Name: fmt.Sprint("uint", bits), Bits: bits}, layout.Type{Name: fmt.Sprint("int", bits), Bits: bits, Signed: true})
		}
		for _, t := range all {
			types[t.Name] = t
		}
		return types
	}()
)
