package rewrite

import (
	"go/ast"
	"go/constant"
	"go/token"
	"iter"
	"slices"
	"strconv"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/directives"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A probe compares and records one scalar. So the probes of an array or a struct
// are on a hidden scalar, the index that was written, and a trace has further
// probes on hidden words that hold the entry:
//
//	t[f()] = v   →   t[Keep(&i, f())] = v
//	                 if Armed(7) && Wrote(c, id, i) && Entry(c, id, &t[i]) { Pass(7) }
//
// An assignment of a whole array is one write, whose index is -1. A probe that must
// know the elements is shown them in a loop instead:
//
//	t = u   →   t = u
//	            if Armed(7) && Each(flag) {
//	                for i := 0; i < len(t) && Each(flag); i++ { if Armed(7) && Wrote(c, id, i) { Pass(7) } }
//	            } else if Armed(7) && Wrote(c, id, -1) { Pass(7) }

// probedScalar returns the scalar on which a probe of variable id acts. For an array or a
// struct, it adds the hidden variables that the probe needs.
func (p *program) probedScalar(id int, kind layout.Kind) int {
	v := p.layout.Vars[id]
	if v.Type.Scalar() {
		return id
	}
	hidden := func(suffix string, purpose layout.Purpose, t layout.Type) int {
		return p.addVar(layout.Var{Name: p.layout.VarName(id) + suffix, Func: layout.None, Pos: v.Pos, Type: t, Purpose: purpose, Of: id})
	}
	if _, ok := p.written[id]; !ok {
		p.written[id] = hidden("_index", layout.Written, layout.Type{Name: "int", Bits: 32, Signed: true})
	}
	if kind == layout.Trace {
		for word := range v.Type.Entry().Words() {
			hidden("_word"+strconv.Itoa(word), layout.Word, layout.Type{Bits: 64})
		}
	}
	return p.written[id]
}

// words returns how many words hold an entry of the trace of variable id.
func (p *program) words(id int) int { return len(p.layout.WordsOf(id)) }

// addWordTraces adds a trace of each hidden word, given the trace of the hidden index.
func (p *program) addWordTraces(key probeKey, index layout.Probe) {
	for _, word := range p.layout.WordsOf(p.vars[key.v]) {
		key.word++
		index.Var, index.Purpose, index.Stamp = word, layout.Word, false
		p.probes[key] = len(p.layout.Probes)
		p.layout.Probes = append(p.layout.Probes, index)
	}
}

// addEach adds a layout.Each variable for probe id, if point serves that probe alone.
// Through it, a director chooses whether the probe sees each assigned element in turn.
// The trace of an array gets none, since it must always see them.
func (p *program) addEach(point *analyzer.Point, id int) {
	if len(point.Only) != 1 {
		return
	}
	probe := &p.layout.Probes[id]
	of := p.layout.Vars[probe.Var].Of
	if v := p.layout.Vars[of]; probe.Each == 0 && (probe.Kind != layout.Trace || v.Type.Elem == nil) {
		name := p.layout.VarName(of) + "_" + string(probe.Kind) + "_each"
		probe.Each = p.addVar(layout.Var{Name: name, Func: layout.None, Pos: v.Pos, Type: layout.Type{Bits: 1}, Settable: true, Purpose: layout.Each, Of: of})
	}
}

// probed returns the elements at a point whose variables are in the program, with their IDs.
func (p *program) probed(point *analyzer.Point) iter.Seq2[int, *analyzer.Element] {
	return func(yield func(int, *analyzer.Element) bool) {
		for _, element := range point.Elements {
			if id, ok := p.vars[keyOf(element.Var)]; ok && !yield(id, element) {
				return
			}
		}
	}
}

func (p *program) pathsAt(point *analyzer.Point) map[int]string {
	paths := map[int]string{}
	for id, element := range p.probed(point) {
		paths[p.written[id]] = element.Path
	}
	if len(paths) == 0 {
		return nil
	}
	return paths
}

// keepIndexes wraps each index that a probe needs in a call of Keep, which saves its value.
// It skips constants, and the indexes that are evaluated again instead (see repeat.go).
func (e *editor) keepIndexes() {
	kept := map[ast.Expr][]*analyzer.Element{}
	for _, point := range e.src.points {
		for _, element := range e.probed(point) {
			if slices.Contains(e.writers[point.Func], element) {
				continue
			}
			e.writers[point.Func] = append(e.writers[point.Func], element)
			if element.Index != nil && e.TypesInfo.Types[element.Index].Value == nil && !(e.hasOrdered(point.Node) && e.repeatable(element.Index, point.Node)) {
				kept[element.Index] = append(kept[element.Index], element)
			}
		}
	}
	for n := range ast.Preorder(e.src.File) {
		index, ok := n.(*ast.IndexExpr)
		if !ok {
			continue
		}
		for _, element := range kept[index.Index] {
			e.indexes[element] = "i" + strconv.Itoa(len(e.indexes))
			slot := &e.node(index).(*dst.IndexExpr).Index
			*slot = e.call("Keep", address(e.name(e.indexes[element])), *slot)
		}
	}
}

func (e *editor) declareIndexes(fn ast.Node) []dst.Stmt {
	var stmts []dst.Stmt
	for _, element := range e.writers[fn] {
		if name, ok := e.indexes[element]; ok {
			stmts = append(stmts, e.at(fn.Pos(), assign(e.name(name), token.DEFINE, number(0))))
		}
	}
	return stmts
}

// pass returns the statement that passes the site of a point if armed holds.
func (e *editor) pass(point *analyzer.Point, armed dst.Expr) dst.Stmt {
	site := e.sites[point]
	passIf := func(cond dst.Expr, index func(*analyzer.Element) dst.Expr) *dst.IfStmt {
		return e.guard(e.reportElements(cond, point, index), &dst.ExprStmt{X: e.call("Pass", number(site))})
	}
	if point.Only == nil {
		return passIf(armed, e.index)
	}
	element, probe := point.Elements[0], e.layout.Probes[e.layout.Sites[site].Probes[0]]
	ifEach := func(cond dst.Expr) dst.Expr {
		if len(point.Only) > 1 || probe.Each == 0 {
			return cond
		}
		return and(cond, e.call("Each", number(probe.Each)))
	}
	if element.Len == 0 {
		for _, earlier := range element.Earlier {
			armed = and(armed, &dst.BinaryExpr{X: e.index(element), Op: token.NEQ, Y: e.index(earlier)})
		}
		return passIf(ifEach(armed), e.index)
	}
	isArmed, counter := func() dst.Expr { return e.call("Armed", number(site)) }, func(*analyzer.Element) dst.Expr { return e.name("i") }
	loop := &dst.ForStmt{
		Init: assign(e.name("i"), token.DEFINE, number(0)),
		Cond: ifEach(&dst.BinaryExpr{X: e.name("i"), Op: token.LSS, Y: number(element.Len)}),
		Post: &dst.IncDecStmt{X: e.name("i"), Tok: token.INC},
		Body: block(e.at(point.Pos, passIf(isArmed(), counter))),
	}
	choice := &dst.IfStmt{Cond: ifEach(armed), Body: block(e.at(point.Pos, loop))}
	if counted := point.Further && probe.Kind == layout.CountWrites; probe.Each != 0 && !counted {
		choice.Else = block(e.at(point.Pos, passIf(isArmed(), e.index)))
	}
	return choice
}

// reportElements adds to the condition of a site's guard the calls that report what was written.
func (e *editor) reportElements(cond dst.Expr, point *analyzer.Point, index func(*analyzer.Element) dst.Expr) dst.Expr {
	for id, element := range e.probed(point) {
		cond = and(cond, e.call("Wrote", e.name("c"), number(e.written[id]), index(element)))
		words := e.layout.WordsOf(id)
		if len(words) == 0 || point.Only != nil && !slices.Contains(point.Only, directives.Trace) {
			continue
		}
		entry := selectFields(e.root(element), element.Var)
		if e.layout.Vars[id].Type.Elem != nil {
			entry = &dst.IndexExpr{X: entry, Index: index(element)}
		}
		cond = and(cond, e.call("Entry", e.name("c"), number(words[0]), address(entry)))
	}
	return cond
}

// index returns an expression of type int for the index of an element, or -1 if it has none.
func (e *editor) index(element *analyzer.Element) dst.Expr {
	if name, ok := e.indexes[element]; ok {
		return e.name(name)
	}
	if element.Index == nil {
		return &dst.UnaryExpr{Op: token.SUB, X: number(1)}
	}
	if known := e.TypesInfo.Types[element.Index].Value; known != nil {
		n, _ := constant.Int64Val(constant.ToInt(known))
		return number(int(n))
	}
	return e.call("Int", e.clone(element.Index))
}

// root returns the name of an element's variable, with the package qualifier that its statement uses.
func (e *editor) root(element *analyzer.Element) dst.Expr {
	name := dst.NewIdent(e.nameOf(element.Var.Root))
	if qualified, ok := element.Base.(*ast.SelectorExpr); ok {
		return &dst.SelectorExpr{X: dst.NewIdent(qualified.X.(*ast.Ident).Name), Sel: name}
	}
	return name
}
