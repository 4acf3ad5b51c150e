package rewrite

import (
	"cmp"
	"go/ast"
	"go/constant"
	"go/types"
	"slices"
	"strconv"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// addFuncs adds u's functions to the layout. It names them as Go's tracebacks do, but
// writes T.M for (*T).M.
func (p *program) addFuncs(u *unit) {
	taken := names{}
	initialisers := 0 // the literals outside any function
	for _, src := range u.sources {
		for _, decl := range src.Decls {
			if fn, ok := decl.(*ast.FuncDecl); ok {
				name := u.qualifier + taken.fresh(funcName(u.TypesInfo.Defs[fn.Name].(*types.Func)))
				p.addFunc(u, fn, name)
				p.addLiterals(u, fn, name+".func", new(int))
			} else {
				p.addLiterals(u, decl, u.qualifier+"init.func", &initialisers)
			}
		}
	}
}

func funcName(fn *types.Func) string {
	if recv := receiverName(fn); recv != "" {
		return recv + "." + fn.Name()
	}
	return fn.Name()
}

// receiverName returns the name of the type that has the method fn, or "".
func receiverName(fn *types.Func) string {
	if named := receiverType(fn); named != nil {
		return named.Obj().Name()
	}
	return ""
}

// receiverType returns the type that has the method fn, or nil.
func receiverType(fn *types.Func) *types.Named {
	recv := fn.Signature().Recv()
	if recv == nil {
		return nil
	}
	t := types.Unalias(recv.Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	named, _ := t.(*types.Named)
	return named
}

func (p *program) addLiterals(u *unit, outer ast.Node, prefix string, count *int) {
	ast.Inspect(outer, func(n ast.Node) bool {
		lit, ok := n.(*ast.FuncLit)
		if ok {
			*count++
			name := prefix + strconv.Itoa(*count)
			p.addFunc(u, lit, name)
			p.addLiterals(u, lit.Body, name+".", new(int))
		}
		return !ok
	})
}

func (p *program) addFunc(u *unit, fn ast.Node, name string) {
	p.funcs[fn] = len(p.layout.Funcs)
	p.layout.Funcs = append(p.layout.Funcs, layout.Func{Name: name, Pos: u.pos(fn.Pos()), End: u.line(fn.End())})
}

func (p *program) addTops(u *unit) {
	for _, t := range u.plan.Tops {
		top := layout.Top{Name: t.Decl.Name.Name, Pos: u.pos(t.Decl.Pos()), Frame: t.Frame}
		if !t.Frame {
			sig := u.TypesInfo.Defs[t.Decl.Name].(*types.Func).Signature()
			for param := range sig.Params().Variables() {
				name := param.Name()
				if name == "" || name == "_" {
					name = strconv.Itoa(len(top.Params))
				}
				top.Params = append(top.Params, layout.Field{Name: name, Type: p.shape(u, param.Type())})
			}
			for result := range sig.Results().Variables() {
				top.Results = append(top.Results, p.shape(u, result.Type()))
			}
		}
		p.tops[u.PkgPath] = append(p.tops[u.PkgPath], top)
	}
}

// constants lists, in source order, the constants declared beside a named type.
func (u *unit) constants(t types.Type) []layout.Const {
	named, ok := types.Unalias(t).(*types.Named)
	if !ok || named.Obj().Parent() == nil {
		return nil
	}
	var found []*types.Const
	scope := named.Obj().Parent()
	for _, name := range scope.Names() {
		if c, ok := scope.Lookup(name).(*types.Const); ok && types.Identical(c.Type(), t) {
			found = append(found, c)
		}
	}
	// Files are parsed concurrently, so positions alone do not order them.
	slices.SortStableFunc(found, func(a, b *types.Const) int {
		x, y := u.Fset.Position(a.Pos()), u.Fset.Position(b.Pos())
		return cmp.Or(cmp.Compare(x.Filename, y.Filename), cmp.Compare(x.Line, y.Line))
	})
	var consts []layout.Const
	for _, c := range found {
		consts = append(consts, layout.Const{Name: c.Name(), Value: bits(c.Val())})
	}
	return consts
}

// bits returns a boolean or integer constant in two's complement.
func bits(v constant.Value) uint64 {
	if v.Kind() == constant.Bool {
		if constant.BoolVal(v) {
			return 1
		}
		return 0
	}
	if n, exact := constant.Int64Val(v); exact {
		return uint64(n)
	}
	n, _ := constant.Uint64Val(v)
	return n
}
