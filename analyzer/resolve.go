package analyzer

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

// variables returns the variables that d directs.
func (c *checker) variables(d *located) []*Var {
	if d.Operand != "" {
		if v := c.named(d); v != nil {
			return c.admit(d, d.operand(), v)
		}
		return nil
	}
	roots := c.declaredBy(d.on)
	if field, ok := d.on.(*ast.Field); ok && len(roots) == 0 && len(field.Names) > 0 {
		c.report(d.comment, "", "%v belongs on a variable, not in a type: name the field of one, as in %[1]v v.%s", d.Kind, field.Names[0].Name)
		return nil
	}
	if _, onFunc := d.on.(*ast.FuncDecl); onFunc || len(roots) == 0 {
		c.report(d.comment, "", "%v needs a variable: name one, or put the directive on its declaration", d.Kind)
		return nil
	}
	var vars []*Var
	for _, root := range roots {
		vars = append(vars, c.admit(d, d.comment, &Var{Name: root.Name(), Root: root, Type: root.Type()})...)
	}
	return vars
}

// admit returns the plan's one Var for v, or none if d cannot direct its type.
func (c *checker) admit(d *located, at analysis.Range, v *Var) []*Var {
	if !c.supported(d, at, v) {
		return nil
	}
	if onlyInSignature(d.file, v.Root) {
		c.report(at, "", "%s belongs to a function without a body, so it never has a value", v.Name)
		return nil
	}
	return []*Var{c.intern(v)}
}

// intern returns the plan's one Var for v.
func (c *checker) intern(v *Var) *Var {
	for _, known := range c.vars[v.Root] {
		if !slices.Equal(known.Path, v.Path) {
			continue
		}
		if v.Through == nil {
			known.Through = nil
		} else if known.Through != nil {
			known.Through = append(known.Through, v.Through...)
		}
		return known
	}
	c.vars[v.Root] = append(c.vars[v.Root], v)
	c.plan.Vars = append(c.plan.Vars, v)
	return v
}

// onlyInSignature reports whether v is a parameter or result of a function type,
// or of a function that is written in assembly.
func onlyInSignature(file *ast.File, v *types.Var) bool {
	if v.Kind() == types.PackageVar || v.Kind() == types.LocalVar {
		return false
	}
	for _, n := range slices.Backward(enclosing(file, v.Pos())) {
		switch n := n.(type) {
		case *ast.FuncDecl:
			return n.Body == nil
		case *ast.FuncLit:
			return false
		case *ast.Field:
			if !slices.ContainsFunc(n.Names, func(id *ast.Ident) bool { return id.Pos() == v.Pos() }) {
				return true
			}
		case ast.Stmt, ast.Spec:
			return true
		}
	}
	return true
}

// named resolves d's operand as a variable and a path of fields.
func (c *checker) named(d *located) *Var {
	names := strings.Split(d.Operand, ".")
	at := within(d.comment, d.Offset, d.Offset+len(names[0]))
	obj := c.lookup(d, at, names[0], isVariable)
	if obj == nil {
		return nil
	}
	root, ok := obj.(*types.Var)
	if !ok {
		c.report(at, "", "%v needs a variable, and %s is %s", d.Kind, names[0], describe(obj))
		return nil
	}
	v := &Var{Name: root.Name(), Root: root, Type: root.Type()}
	t := v.Type
	for i, name := range names[1:] {
		at = span{at.end + 1, at.end + 1 + token.Pos(len(name))}
		obj, index, _ := types.LookupFieldOrMethod(t, true, c.Pkg, name)
		if _, ok := obj.(*types.Var); !ok {
			near := directives.Nearest(name, c.fieldNames(t))
			c.report(at, near, "%s has no field %s%s", strings.Join(names[:i+1], "."), name, didYouMean(near))
			return nil
		}
		for k, step := range index {
			if pointer, ok := t.Underlying().(*types.Pointer); ok {
				if t = pointer.Elem(); !c.crossPointer(d, at, v) {
					return nil
				}
			}
			field := t.Underlying().(*types.Struct).Field(step)
			if t = field.Type(); v.Through != nil {
				v.Through[0] = append(v.Through[0], field.Name())
				continue
			}
			v.Path, v.Type = append(v.Path, step), t
			if _, pointer := t.Underlying().(*types.Pointer); pointer || k == len(index)-1 {
				v.Name += "." + field.Name()
			}
		}
	}
	if v.Indirect && d.Kind == directives.Set && !isScalar(v.Type) {
		c.report(d.operand(), "", "the bytes of a frame can be printed but not set: set a variable that the handler copies into them")
		return nil
	}
	return v
}

// crossPointer is called when d's path of fields reaches a pointer. It reports whether the path
// may continue through it, and marks v as Indirect or gives it Through if so.
func (c *checker) crossPointer(d *located, at span, v *Var) bool {
	switch {
	case v.Through != nil:
	case v.Path == nil && (d.Kind == directives.Print || d.Kind == directives.Set) && c.isFixedFrameParam(v.Root):
		v.Indirect = true
	case d.Kind == directives.Print:
		v.Through = [][]string{nil}
	default:
		c.report(at, "", "%s is reached through a pointer, so it is not one variable: "+
			"name the variable that is pointed to, or copy the field to a local", d.Operand)
		return false
	}
	return true
}

func (c *checker) fieldNames(t types.Type) []string {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	var names []string
	if s, ok := t.Underlying().(*types.Struct); ok {
		for f := range s.Fields() {
			if f.Exported() || f.Pkg() == c.Pkg {
				names = append(names, f.Name())
			}
		}
	}
	return names
}

// function returns the function whose calls d counts.
func (c *checker) function(d *located) *ast.FuncDecl {
	if d.Operand == "" {
		return c.documented(d)
	}
	name, method, isMethod := strings.Cut(d.Operand, ".")
	if decl, ok := d.on.(*ast.FuncDecl); ok && decl.Name.Name == d.Operand {
		return c.withBody(d, decl)
	}
	at, wanted := within(d.comment, d.Offset, d.Offset+len(name)), isFunction
	if isMethod {
		wanted = isType
	}
	obj := c.lookup(d, at, name, wanted)
	if obj == nil {
		return nil
	}
	if !wanted(obj) {
		c.report(at, "", "%v needs a declared function or Type.Method, and %s is %s", d.Kind, name, describe(obj))
		return nil
	}
	if isMethod {
		if obj = c.method(obj, span{at.end + 1, d.operand().end}, method); obj == nil {
			return nil
		}
	}
	for _, file := range c.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok && decl.Name.Pos() == obj.Pos() {
				return c.withBody(d, decl)
			}
		}
	}
	c.report(d.operand(), "", "%s is declared in package %s: put the directive there", d.Operand, obj.Pkg().Name())
	return nil
}

// method returns a method that is declared on the type recv itself.
func (c *checker) method(recv types.Object, at span, name string) types.Object {
	var names []string
	if named, ok := types.Unalias(recv.Type()).(*types.Named); ok {
		for m := range named.Methods() {
			if m.Name() == name {
				return m.Origin()
			}
			names = append(names, m.Name())
		}
	}
	if inherited, _, _ := types.LookupFieldOrMethod(recv.Type(), true, c.Pkg, name); isFunction(inherited) {
		c.report(at, "", "%s.%s has no body of its own: name the type that declares the method", recv.Name(), name)
		return nil
	}
	near := directives.Nearest(name, names)
	c.report(at, near, "%s has no method %s%s", recv.Name(), name, didYouMean(near))
	return nil
}
