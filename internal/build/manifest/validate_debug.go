package manifest

import (
	"reflect"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// debugging checks the parts of a layout that describe references, debug functions, and
// the variables and probes that the rewriter adds.
func (v *validator) debugging() {
	if v.err != nil {
		return
	}
	for _, t := range v.Types {
		v.typ(t, 1, 0)
		v.references(t)
	}
	for _, f := range v.Funcs {
		if f.Debug != nil {
			v.within("site", f.Debug.Exit, 0, len(v.Sites)-1)
			v.within("variable", f.Debug.Statement, 0, len(v.Vars)-1)
			v.within("probe", f.Debug.Stepping, 0, len(v.Probes)-1)
			v.require(v.err != nil || v.Vars[f.Debug.Statement].Type.Scalar(), "a function's statement is not a scalar")
			for _, id := range f.Debug.Results {
				v.within("variable", id, 0, len(v.Vars)-1)
			}
		}
	}
	for _, x := range v.Vars {
		v.text(x.Ident, string(x.Purpose))
		v.references(x.Type)
		v.within("variable", x.Of, 0, len(v.Vars)-1)
		v.require(x.Purpose != layout.Details || reflect.DeepEqual(x.Type, layout.DetailsType()), "the details of a fault have another type")
		v.require(x.Purpose != layout.Store || reflect.DeepEqual(x.Type, layout.StoreType()), "the description of a store has another type")
	}
	for id, p := range v.Probes {
		v.text(string(p.Purpose))
		v.require(p.Each == 0 || p.Each > 0 && p.Each < len(v.Vars) && v.Vars[p.Each].Type.Scalar(), "a probe's flag is not a scalar")
		if v.err == nil && p.Kind == layout.Trace && v.Vars[p.Var].Purpose == layout.Written {
			v.entry(v.Vars[v.Vars[p.Var].Of].Type.Entry(), v.Probes[id+1:])
		}
	}
	for _, s := range v.Sites {
		for _, path := range s.Paths {
			v.text(path)
		}
	}
	v.require(v.Catcher() == layout.None || v.VarFor(layout.Details) != layout.None && v.FaultSite(0) >= 0, "a catch lacks its details or its sites")
	v.require(v.StoreProbe() == layout.None || v.VarFor(layout.Store) != layout.None && v.StoreSite() != layout.None &&
		slices.ContainsFunc(v.Probes, func(p layout.Probe) bool { return p.Purpose == layout.Change }), "a store's probe lacks its variable or its sites")
	for _, c := range v.Symbols.Consts {
		v.text(c.Name)
		v.within("file", c.File, layout.None, len(v.Files)-1)
		if c.Type != nil {
			v.require(c.Type.Scalar(), "a constant is not a scalar")
			v.typ(*c.Type, 1, 0)
		}
	}
}

// entry checks a trace of an array or a struct, whose entries have the type t. The
// trace's probe must be followed by one probe for each word of an entry.
func (v *validator) entry(t layout.Type, after []layout.Probe) {
	words := 0
	for words < len(after) && after[words].Purpose == layout.Word && after[words].Kind == layout.Trace {
		words++
	}
	v.require(words == t.Words() && !slices.ContainsFunc(t.Leaves(), func(leaf layout.Leaf) bool { return leaf.Of != nil }), "a trace does not hold its entries")
}

func (v *validator) references(t layout.Type) {
	if t.Ref != "" {
		v.require(t.Parts() != nil && t.Elem == nil && t.Fields == nil && !t.Scalar(), "a reference is malformed")
	}
	if t.HasTarget() {
		v.within("type", t.Target, 0, min(len(v.Types), layout.NumbersTarget)-1)
	}
	if t.Elem != nil {
		v.references(*t.Elem)
	}
	for _, f := range t.Fields {
		v.references(f.Type)
	}
}
