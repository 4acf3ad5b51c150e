package rewrite

import (
	"go/ast"
	"go/constant"
	"go/token"
	"slices"
	"strconv"

	"github.com/dave/dst"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A probe compares and records one scalar. So the probes of an array or a struct
// are on a hidden scalar, the index that was written, and a trace has further
// probes on hidden words that hold the entry:
//
//	t[f()] = v   →   t[Keep(&i, f())] = v
//	                 if Armed(7) && Wrote(c, id, i) && Entry(c, id, &t[i]) { Pass(7) }

// subject returns the scalar on which a probe of variable id acts.
func (p *program) subject(id int, kind layout.Kind) int {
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

// addWordTraces adds the traces that go with the trace of an index.
func (p *program) addWordTraces(key probeKey, index layout.Probe) {
	for _, word := range p.layout.WordsOf(p.vars[key.v]) {
		key.word++
		index.Var, index.Purpose, index.Stamp = word, layout.Word, false
		p.probes[key] = len(p.layout.Probes)
		p.layout.Probes = append(p.layout.Probes, index)
	}
}

// probed returns the elements at a point whose variables are in the program, with their IDs.
func (p *program) probed(point *analyzer.Point) func(func(int, *analyzer.Element) bool) {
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

// keepIndexes has each index that a probe needs saved as it is evaluated.
func (e *editor) keepIndexes() {
	computed := map[ast.Expr][]*analyzer.Element{}
	for _, point := range e.src.points {
		for _, element := range e.probed(point) {
			e.writers[point.Func] = append(e.writers[point.Func], element)
			if element.Index != nil && e.TypesInfo.Types[element.Index].Value == nil {
				computed[element.Index] = append(computed[element.Index], element)
			}
		}
	}
	for n := range ast.Preorder(e.src.File) {
		index, ok := n.(*ast.IndexExpr)
		if !ok {
			continue
		}
		for _, element := range computed[index.Index] {
			e.indexes[element] = "i" + strconv.Itoa(len(e.indexes))
			slot := &e.node(index).(*dst.IndexExpr).Index
			*slot = e.call("Keep", &dst.UnaryExpr{Op: token.AND, X: e.name(e.indexes[element])}, *slot)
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

// reportElements adds to the condition of a site's guard the calls that report what was written.
func (e *editor) reportElements(cond dst.Expr, point *analyzer.Point) dst.Expr {
	and := func(fn string, id int, arg dst.Expr) {
		cond = &dst.BinaryExpr{X: cond, Op: token.LAND, Y: e.call(fn, e.name("c"), number(id), arg)}
	}
	for id, element := range e.probed(point) {
		and("Wrote", e.written[id], e.index(element))
		words, array := e.layout.WordsOf(id), e.layout.Vars[id].Type.Elem != nil
		if len(words) == 0 || array && element.Index == nil {
			continue
		}
		entry := selectFields(e.root(element), element.Var)
		if array {
			entry = &dst.IndexExpr{X: entry, Index: e.index(element)}
		}
		and("Entry", slices.Min(words), &dst.UnaryExpr{Op: token.AND, X: entry})
	}
	return cond
}

func (e *editor) index(element *analyzer.Element) dst.Expr {
	if name, ok := e.indexes[element]; ok {
		return e.name(name)
	}
	if element.Index == nil {
		return &dst.UnaryExpr{Op: token.SUB, X: number(1)}
	}
	n, _ := constant.Int64Val(constant.ToInt(e.TypesInfo.Types[element.Index].Value))
	return number(int(n))
}

// root names the variable of an element as its statement does.
func (e *editor) root(element *analyzer.Element) dst.Expr {
	name := dst.NewIdent(e.nameOf(element.Var.Root))
	if qualified, ok := element.Base.(*ast.SelectorExpr); ok {
		return &dst.SelectorExpr{X: dst.NewIdent(qualified.X.(*ast.Ident).Name), Sel: name}
	}
	return name
}
