package analyzer

import (
	"go/types"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

// maxScalars bounds the booleans and integers in one directed variable.
const maxScalars = 1 << 24

// supported reports whether d can direct a variable of v's type.
func (c *checker) supported(d *located, at analysis.Range, v *Var) bool {
	if isScalar(v.Type) {
		return true
	}
	name := c.typeName(v.Type)
	n, bad := countScalars(v.Type)
	switch {
	case d.Kind != directives.Print && d.Kind != directives.Set:
		hint := ""
		if _, ok := v.Type.Underlying().(*types.Struct); ok {
			hint = ": name one of its fields"
		} else if bad == nil {
			hint = ": an array can only be printed and set"
		}
		c.report(at, "", "unsupported type: %v needs a boolean or an integer, and %s has type %s%s", d.Kind, v.Name, name, hint)
	case bad != nil:
		if bad != v.Type {
			name += ", which holds " + c.typeName(bad)
		}
		c.report(at, "", "unsupported type: %v needs booleans, integers, or arrays and structs of them, and %s has type %s", d.Kind, v.Name, name)
	case n == 0 || n > maxScalars:
		c.report(at, "", "unsupported type: %s must hold from 1 to %d booleans and integers, and has type %s", v.Name, maxScalars, name)
	default:
		return true
	}
	return false
}

// countScalars returns how many scalars t holds, up to just past maxScalars, or
// else a type in it that is not made of scalars.
func countScalars(t types.Type) (n int64, bad types.Type) {
	if IsAddressFamily(t) {
		return 1, nil
	}
	switch u := t.Underlying().(type) {
	case *types.Array:
		n, bad = countScalars(u.Elem())
		n *= min(u.Len(), maxScalars+1)
	case *types.Struct:
		for f := range u.Fields() {
			inField, bad := countScalars(f.Type())
			if bad != nil {
				return 0, bad
			}
			n += inField
		}
	default:
		if n = 1; !isScalar(t) {
			bad = t
		}
	}
	return min(n, maxScalars+1), bad
}

func isScalar(t types.Type) bool { return isBasic(t, types.IsBoolean|types.IsInteger) }

func isBasic(t types.Type, kinds types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kinds != 0
}
