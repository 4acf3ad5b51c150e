package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"
)

// read records in p the directed variables whose values n uses. It also reports
// addresses that are taken, and walks any function literals.
func (w *walker) read(p *Point, n ast.Node) {
	if n == nil {
		return
	}
	ast.Inspect(n, func(n ast.Node) bool {
		e, ok := n.(ast.Expr)
		if !ok {
			return true
		}
		if w.info.Types[e].Value != nil {
			return false // a constant, such as unsafe.Sizeof(x), evaluates nothing
		}
		if root, path := w.variable(e); root != nil {
			w.record(p, w.overlapping(root, path))
			return false
		}
		switch e := e.(type) {
		case *ast.FuncLit:
			w.function(e, nil, e.Type, e.Body)
			return false
		case *ast.UnaryExpr:
			if target, ok := w.part(e.X); ok && e.Op == token.AND {
				w.alias(e, types.ExprString(e), w.targetVars(p, target))
				return false
			}
			if root, path := w.variable(e.X); root != nil && e.Op == token.AND {
				w.overlapping(root, path) // the address is of memory behind a pointer, not of the variable
				return false
			}
		case *ast.SliceExpr:
			if target, ok := w.part(e.X); ok && isArray(w.info.TypeOf(e.X)) {
				w.alias(e, types.ExprString(e), w.overlapping(target.root, target.path))
			}
		case *ast.SelectorExpr:
			return !w.method(p, e)
		}
		return true
	})
}

// record adds to p.Reads those of the variables whose reads a probe observes.
func (w *walker) record(p *Point, read []*Var) {
	for _, v := range read {
		if v.reads {
			p.Reads = include(p.Reads, v)
		}
	}
}

// method records the access that e makes if it selects a method of a directed variable, and
// reports whether it does.
func (w *walker) method(p *Point, e *ast.SelectorExpr) bool {
	sel := w.info.Selections[e]
	if sel == nil || sel.Kind() != types.MethodVal {
		return false
	}
	embedded := sel.Index()[:len(sel.Index())-1]
	_, pointer := types.Unalias(sel.Obj().(*types.Func).Signature().Recv().Type()).(*types.Pointer)
	if target, ok := w.part(e.X); ok && pointer && !sel.Indirect() {
		w.alias(e, "the pointer method "+types.ExprString(e), w.targetVars(p, target.field(embedded)))
		return true
	}
	root, path := w.variable(e.X)
	if root != nil {
		w.record(p, w.overlapping(root, slices.Concat(path, embedded)))
	}
	return root != nil
}

// alias notes that the node at takes the address of vars. That is reported as a mistake if one of
// them is watched, traced or counted.
func (w *walker) alias(at ast.Node, how string, vars []*Var) {
	for _, v := range vars {
		v.Aliased = v.Root.Kind() != types.PackageVar
	}
	if i := slices.IndexFunc(vars, func(v *Var) bool { return v.reads || v.writes }); i >= 0 {
		w.report(at, "", "%s takes the address of %s, which is watched, traced or counted, and accesses through a pointer "+
			"would be missed: work on a copy and assign it back, or remove the directive and watch it under --debug", how, vars[i].Name)
	}
}

// linknames treats a variable that is shared by //go:linkname as aliased.
func (w *walker) linknames(file *ast.File) {
	for _, group := range file.Comments {
		for _, comment := range group.List {
			args, ok := strings.CutPrefix(comment.Text, "//go:linkname ")
			if !ok {
				continue
			}
			name, _, _ := strings.Cut(strings.TrimSpace(args), " ")
			if root, ok := w.Pkg.Scope().Lookup(name).(*types.Var); ok {
				w.alias(comment, "//go:linkname", w.vars[root])
			}
		}
	}
}

// write records in p an assignment to, or the declaration of, lhs.
func (w *walker) write(p *Point, lhs ast.Expr) {
	target, ok := w.part(lhs)
	if !ok {
		w.read(p, lhs) // the operands of s[i] or *p
		return
	}
	if id, ok := lhs.(*ast.Ident); ok && w.info.Defs[id] != nil {
		w.declare(p, target.root)
	}
	w.assign(p, target, w.targetVars(p, target))
}

// assign records that vars, which overlap target, are written at p.
func (w *walker) assign(p *Point, target part, vars []*Var) {
	for _, v := range vars {
		if v.writes {
			p.Writes = include(p.Writes, v)
		}
		if v.writes && !isScalar(v.Type) {
			w.noteElement(p, v, target)
		}
		if v.Func != nil {
			p.Changes = include(p.Changes, v)
		}
	}
}

// declare records that the local root is declared at p.
func (w *walker) declare(p *Point, root *types.Var) {
	for _, v := range w.vars[root] {
		v.Func, v.From = w.fn, p.At
		p.Declares, p.Changes = include(p.Declares, v), include(p.Changes, v)
	}
}

// variable resolves e as a path of fields from a variable with directives. The
// path may pass through a pointer.
func (w *walker) variable(e ast.Expr) (root *types.Var, path []int) {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		if v, ok := w.info.ObjectOf(e).(*types.Var); ok && w.vars[v] != nil {
			return v, nil
		}
	case *ast.SelectorExpr:
		sel := w.info.Selections[e]
		if sel == nil {
			return w.variable(e.Sel) // pkg.X
		}
		if root, path := w.variable(e.X); root != nil && sel.Kind() == types.FieldVal {
			return root, slices.Concat(path, sel.Index())
		}
	}
	return nil, nil
}

// overlapping returns the directed variables that overlap a part of root, and notes
// those that the current function literal captures.
func (w *walker) overlapping(root *types.Var, path []int) []*Var {
	var vars []*Var
	for _, v := range w.vars[root] {
		if !hasPrefix(v.Path, path) && !hasPrefix(path, v.Path) {
			continue
		}
		vars = append(vars, v)
		if lit, ok := w.fn.(*ast.FuncLit); ok && v.Func != nil && v.Func != w.fn {
			v.Closures = include(v.Closures, lit)
		}
	}
	return vars
}

func hasPrefix(path, prefix []int) bool {
	return len(path) >= len(prefix) && slices.Equal(path[:len(prefix)], prefix)
}

func include[T comparable](set []T, x T) []T {
	if slices.Contains(set, x) {
		return set
	}
	return append(set, x)
}
