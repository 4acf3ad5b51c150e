package rewrite

import (
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/dave/dst"
	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/directives"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// changeProbes is how many small locals, or parts of them, can be watched at once with no
// directive. Each of these probes is at every statement, so more would slow a simulation.
const changeProbes = 4

// withDebug analyses the program again, as if its functions had //phd:debug. If a director
// can run only the program's tops and jobs, the functions that they cannot reach are left out.
func (p *program) withDebug(pkgs []*packages.Package, o Options) (*program, error) {
	own := p.units[0]
	reached, all := p.reachable(), own.Name == "main" || len(own.plan.Tops) == 0 || slices.ContainsFunc(own.sources, (*source).isTest)
	a := analyzer.WithDebug(func(pkg *types.Package, n ast.Node) bool {
		if strings.HasPrefix(pkg.Path(), sumePath) && pkg.Path() != own.PkgPath {
			return false // a library, as it is to every program outside this module
		}
		return all || reached[n] || slices.ContainsFunc(pkg.Imports(), func(imported *types.Package) bool { return imported.Path() == "C" })
	})
	graph, err := analyze(a, pkgs)
	if err != nil {
		return nil, err
	}
	plans := map[*packages.Package]*analyzer.Plan{}
	for _, action := range graph.Roots {
		if action.Err != nil {
			return nil, action.Err
		}
		plans[action.Package] = action.Result.(*analyzer.Plan)
	}
	return newProgram(pkgs, plans, a, o)
}

// addHiddenVars adds the variables through which a director follows calls, references and frames.
func (p *program) addHiddenVars() {
	l := &p.layout
	local := func(fn ast.Node, purpose layout.Purpose, t layout.Type) int {
		f := l.Funcs[p.funcs[fn]]
		return p.addVar(layout.Var{Name: "phd_" + string(purpose), Func: p.funcs[fn], Pos: f.Pos, End: f.End, Type: t, Purpose: purpose})
	}
	seesFrame := false
	for _, u := range p.units {
		for _, fn := range u.plan.Debug {
			debug := &layout.Debug{Statement: local(fn, layout.Statement, layout.Type{Bits: 16})}
			for _, result := range analyzer.Results(u.TypesInfo, fn) {
				debug.Results = append(debug.Results, p.vars[keyOf(u.wholeVar(result))])
			}
			l.Funcs[p.funcs[fn]].Debug, l.Backtrace = debug, directives.MaxBacktrace
		}
		seesFrame = seesFrame || slices.ContainsFunc(u.plan.Vars, func(v *analyzer.Var) bool {
			return v.Through == nil && types.TypeString(v.Type, nil) == "*"+sumePath+".Frame"
		})
	}
	for _, top := range p.units[0].plan.Tops {
		if param := frameParam(top); seesFrame && param != nil {
			frame := p.units[0].TypesInfo.TypeOf(param).Underlying().(*types.Pointer).Elem()
			p.arrivals[top.Decl] = local(top.Decl, layout.Arrival, p.prunedShape(p.units[0], frame, [][]string{{"Data"}, {"Len"}, {"Src"}}))
		}
	}
	if l.HasDebug() {
		p.addVar(layout.Var{Name: "phd_store", Func: layout.None, Type: layout.StoreType(), Purpose: layout.Store})
	}
	if l.HasDebug() || p.hasRef() {
		p.addVar(layout.Var{Name: "phd_memory", Func: layout.None, Purpose: layout.Memory})
	}
}

// frameParam returns the parameter of a frame top, if it has a name.
func frameParam(top *analyzer.Top) *ast.Ident {
	if !top.Frame {
		return nil
	}
	if names := top.Decl.Type.Params.List[0].Names; len(names) > 0 && names[0].Name != "_" {
		return names[0]
	}
	return nil
}

// wholeVar returns the directed variable that is all of root, or nil.
func (u *unit) wholeVar(root *types.Var) *analyzer.Var {
	if i := slices.IndexFunc(u.plan.Vars, func(v *analyzer.Var) bool { return v.Root == root && v.Path == nil }); i >= 0 {
		return u.plan.Vars[i]
	}
	return nil
}

// hasRef reports whether some variable holds a reference.
func (p *program) hasRef() bool {
	return slices.ContainsFunc(p.layout.Vars, func(v layout.Var) bool {
		return slices.ContainsFunc(v.Type.Leaves(), func(leaf layout.Leaf) bool { return leaf.Of != nil })
	})
}

func (p *program) addVar(v layout.Var) int {
	p.layout.Vars = append(p.layout.Vars, v)
	return len(p.layout.Vars) - 1
}

// hiddenLocals returns the variables that the rewriter has added to a function.
func (p *program) hiddenLocals(fn ast.Node) []int {
	var ids []int
	if debug := p.layout.Funcs[p.funcs[fn]].Debug; debug != nil {
		ids = append(ids, debug.Statement)
	}
	if id, ok := p.arrivals[fn]; ok {
		ids = append(ids, id)
	}
	return ids
}

func (p *program) addHiddenProbe(kind layout.Kind, purpose layout.Purpose, pos layout.Pos) int {
	p.layout.Probes = append(p.layout.Probes, layout.Probe{Kind: kind, Purpose: purpose, Pos: pos, Var: layout.None, Func: layout.None})
	return len(p.layout.Probes) - 1
}

// addDebugProbes adds the hidden probes for watching and stepping. They come after the
// breakpoints, so that where both stop the program, the breakpoint is reported.
func (p *program) addDebugProbes() {
	for _, f := range p.layout.Funcs {
		if f.Debug == nil {
			continue
		}
		if p.changes == nil {
			for range changeProbes {
				p.changes = append(p.changes, p.addHiddenProbe(layout.Break, layout.Change, f.Pos))
			}
			p.addHiddenProbe(layout.Break, layout.Store, f.Pos)
		}
		f.Debug.Stepping = p.addHiddenProbe(layout.Break, layout.Stepping, f.Pos)
	}
}

// debugProbesAt returns the hidden probes of a point in a debug function. A watch can
// stop wherever a step can end, and also at the closing brace.
func (p *program) debugProbesAt(point *analyzer.Point) []int {
	switch {
	case !point.Debug:
	case slices.ContainsFunc(point.Probes, func(d *analyzer.Probe) bool { return d.Kind == directives.Step }):
		return append(slices.Clone(p.changes), p.layout.Funcs[p.funcs[point.Func]].Debug.Stepping)
	case point.Place == analyzer.End:
		return slices.Clone(p.changes)
	}
	return nil
}

// scopes returns every local that each function can name. At an exit or a fault,
// the director works out which of them exist.
func (p *program) scopes() [][]int {
	scopes := make([][]int, len(p.layout.Funcs))
	for id, v := range p.layout.Vars {
		if v.Func != layout.None {
			scopes[v.Func] = append(scopes[v.Func], id)
		}
	}
	for _, u := range p.units {
		for _, v := range u.plan.Vars {
			for _, lit := range v.Closures {
				scopes[p.funcs[lit]] = append(scopes[p.funcs[lit]], p.vars[keyOf(v)])
			}
		}
	}
	return scopes
}

func (p *program) addExits() {
	l, scopes := &p.layout, p.scopes()
	for id, f := range l.Funcs {
		if f.Debug != nil {
			f.Debug.Exit = len(l.Sites)
			probes := append(slices.Clone(p.changes), f.Debug.Stepping)
			l.Sites = append(l.Sites, layout.Site{Pos: layout.Pos{File: f.Pos.File, Line: f.End}, Func: id, Probes: probes, Scope: scopes[id]})
		}
	}
}

// addStoreSite adds the one site of the layout.Store probe. Stores in every function pass
// that site, so its scope holds every local whose stores can be reported there.
func (p *program) addStoreSite() {
	l, probe := &p.layout, p.layout.StoreProbe()
	if probe == layout.None {
		return
	}
	site := layout.Site{Pos: l.Probes[probe].Pos, Func: slices.IndexFunc(l.Funcs, func(f layout.Func) bool { return f.Debug != nil }), Probes: []int{probe}}
	for id, v := range l.Vars {
		if v.Func != layout.None && l.Numbered(id) {
			site.Scope = append(site.Scope, id)
		}
	}
	l.Sites = append(l.Sites, site)
}

// addCatch lets a program that has a backtrace stop before a fault.
func (p *program) addCatch() {
	l := &p.layout
	if l.Backtrace == 0 || len(l.Funcs) == 0 {
		return
	}
	catch := p.addHiddenProbe(layout.Assert, layout.Catch, l.Funcs[0].Pos)
	for id, scope := range p.scopes() {
		l.Sites = append(l.Sites, layout.Site{Pos: l.Funcs[id].Pos, Func: id, Probes: []int{catch}, Scope: scope})
	}
	p.addVar(layout.Var{Name: "phd_details", Func: layout.None, Type: layout.DetailsType(), Purpose: layout.Details})
}

// needsCatches reports whether the program can stop at a fault and the file has a defer
// statement. Each such statement is then followed by one that defers phd.Catch.
func (e *editor) needsCatches() bool {
	if e.layout.Catcher() != layout.None {
		for n := range ast.Preorder(e.src.File) {
			if _, ok := n.(*ast.DeferStmt); ok {
				return true
			}
		}
	}
	return false
}

// noteStatement appends the statement that records point as the one that its call is running.
// That comes after the point's site, so a stop there can still tell which statement ran before.
func (e *editor) noteStatement(stmts []dst.Stmt, point *analyzer.Point) []dst.Stmt {
	site := e.call("Site", number(e.sites[point]))
	statement := e.layout.Funcs[e.funcs[point.Func]].Debug.Statement
	return append(stmts, e.at(point.Pos, &dst.ExprStmt{X: e.call("Put", e.name("c"), number(statement), site)}))
}

// keepArrival returns the statement that copies a frame top's frame, if it needs one.
func (e *editor) keepArrival(fn ast.Node) []dst.Stmt {
	id, ok := e.arrivals[fn]
	if !ok {
		return nil
	}
	param := fn.(*ast.FuncDecl).Type.Params.List[0].Names[0]
	return []dst.Stmt{e.at(fn.Pos(), &dst.ExprStmt{X: e.call("Arrived", e.name("c"), number(id), dst.NewIdent(param.Name))})}
}
