package analyzer

import (
	"go/types"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

const (
	// MaxScalars bounds the booleans and integers in one directed variable, and so the time and memory
	// that a director needs to read it.
	MaxScalars = 1 << 24
	// maxEntryBits bounds an entry of a trace. Each 64 bits cost hardware a probe and a block RAM.
	maxEntryBits = 1024
)

// supported reports whether d can direct a variable of v's type.
func (c *checker) supported(d *located, at analysis.Range, v *Var) bool {
	if isScalar(v.Type) {
		return true
	}
	name, wants := c.typeName(v.Type), "booleans, integers, or arrays and structs of them"
	leaf := isScalar
	if d.Kind == directives.Print {
		leaf, wants = isPrintable, "booleans, integers, strings, errors, pointers, slices, or arrays and structs of them"
	}
	n, bad := CountLeaves(v.Type, leaf)
	switch {
	case d.Kind == directives.CountReads:
		hint := ""
		if _, ok := v.Type.Underlying().(*types.Struct); ok {
			hint = ": name one of its fields"
		}
		c.report(at, "", "unsupported type: %v needs a boolean or an integer, and %s has type %s%s", d.Kind, v.Name, name, hint)
	case bad != nil:
		if bad != v.Type {
			name += ", which holds " + c.typeName(bad)
		}
		c.report(at, "", "unsupported type: %v needs %s, and %s has type %s", d.Kind, wants, v.Name, name)
	case n == 0 || n > MaxScalars:
		c.report(at, "", "unsupported type: %s must hold from 1 to %d booleans and integers, and has type %s", v.Name, MaxScalars, name)
	case d.Kind == directives.Trace && entryBits(v.Type) > maxEntryBits:
		c.report(at, "", "unsupported type: an entry of a trace holds at most %d bytes, and one of %s has %d: trace a field, or watch it",
			maxEntryBits/8, v.Name, entryBits(v.Type)/8)
	default:
		return true
	}
	return false
}

// entryBits returns an upper bound on the bits in one entry of a trace of type t. An entry is one
// element if t is an array, and otherwise the whole value.
func entryBits(t types.Type) int64 {
	if array, ok := t.Underlying().(*types.Array); ok {
		t = array.Elem()
	}
	return 8 * types.SizesFor("gc", "amd64").Sizeof(t)
}

// CountLeaves counts the values in t that are neither arrays nor structs, and stops counting at
// MaxScalars+1. If leaf does not accept the type of one of them, that type is returned as bad.
func CountLeaves(t types.Type, leaf func(types.Type) bool) (n int64, bad types.Type) {
	if IsAddressFamily(t) {
		return 1, nil
	}
	switch u := t.Underlying().(type) {
	case *types.Array:
		n, bad = CountLeaves(u.Elem(), leaf)
		n *= min(u.Len(), MaxScalars+1)
	case *types.Struct:
		for f := range u.Fields() {
			inField, bad := CountLeaves(f.Type(), leaf)
			if bad != nil {
				return 0, bad
			}
			n += inField
		}
	default:
		if n = 1; !leaf(t) {
			bad = t
		}
	}
	return min(n, MaxScalars+1), bad
}

// isPrintable reports whether hardware can show a value that is no array or struct.
func isPrintable(t types.Type) bool {
	switch t.Underlying().(type) {
	case *types.Pointer, *types.Slice:
		return true
	}
	return isBasic(t, types.IsBoolean|types.IsInteger|types.IsString) || types.Identical(t, types.Universe.Lookup("error").Type())
}

func isScalar(t types.Type) bool { return isBasic(t, types.IsBoolean|types.IsInteger) }

func isBasic(t types.Type, kinds types.BasicInfo) bool {
	basic, ok := t.Underlying().(*types.Basic)
	return ok && basic.Info()&kinds != 0
}
