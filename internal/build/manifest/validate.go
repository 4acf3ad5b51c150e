package manifest

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"unicode"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Bounds that keep a hostile file from exhausting the director. They lie beyond
// anything that the analyzer accepts.
const (
	maxElements = 1 << 30 // of one variable or probe
	maxCounters = 1 << 20 // of all probes
	maxNesting  = 100
)

// Validate returns the first problem in m: an ID out of range, a size out of bounds,
// a file outside the module, or a name with a control character that a terminal would obey.
func (m *Manifest) Validate() error {
	v := validator{Layout: &m.Layout}
	v.text(m.Module, m.Package)
	for _, file := range v.Files {
		v.text(file)
		v.require(fs.ValidPath(file) && !strings.Contains(file, `\`), "a file lies outside the module")
	}
	v.within("backtrace depth", v.Backtrace, 0, maxElements)
	v.within("number of sites", len(v.Sites), 0, layout.MaxSites)
	for _, f := range v.Funcs {
		v.text(f.Name)
		v.pos(f.Pos)
	}
	for _, x := range v.Vars {
		v.text(x.Name)
		v.pos(x.Pos)
		v.within("function", x.Func, layout.None, len(v.Funcs)-1)
		v.typ(x.Type, 1, 0)
	}
	for _, p := range v.Probes {
		v.probe(p)
	}
	for _, s := range v.Sites {
		v.site(s)
	}
	for _, t := range m.Tops {
		v.top(t)
	}
	v.debugging()
	v.jobs()
	return v.err
}

// validator keeps the first error.
type validator struct {
	*layout.Layout
	counters int
	err      error
}

func (v *validator) require(ok bool, problem string) {
	if !ok && v.err == nil {
		v.err = errors.New(problem)
	}
}

func (v *validator) within(what string, n, low, high int) {
	if n < low || n > high {
		v.require(false, fmt.Sprintf("%s %d is out of range", what, n))
	}
}

func (v *validator) text(texts ...string) {
	control := func(r rune) bool { return unicode.IsControl(r) && r != '\t' }
	for _, s := range texts {
		if strings.ContainsFunc(s, control) {
			v.require(false, fmt.Sprintf("%q holds a control character", s))
		}
	}
}

func (v *validator) pos(p layout.Pos) {
	v.within("file", p.File, 0, len(v.Files)-1)
	v.require(p.Line >= 0, "a line is negative")
}

// typ checks t. Elements is the product of the lengths of the arrays around t, and
// nesting is the number of arrays and structs around it.
func (v *validator) typ(t layout.Type, elements, nesting int) {
	v.text(t.Name)
	v.within("nesting of types", nesting, 0, maxNesting)
	v.within("width", t.Bits, 0, 64)
	v.within("array length", t.Len, 0, maxElements/max(elements, 1))
	v.require(t.Elem == nil || !t.Scalar(), "a type is both an array and a scalar")
	if v.err != nil {
		return
	}
	for _, c := range t.Consts {
		v.text(c.Name)
	}
	if t.Elem != nil {
		v.typ(*t.Elem, elements*max(t.Len, 1), nesting+1)
	}
	for _, f := range t.Fields {
		v.text(f.Name)
		v.typ(f.Type, elements, nesting+1)
	}
}

func (v *validator) probe(p layout.Probe) {
	v.text(string(p.Kind), p.Label, p.Text)
	v.pos(p.Pos)
	v.within("variable", p.Var, layout.None, len(v.Vars)-1)
	v.within("function", p.Func, layout.None, len(v.Funcs)-1)
	v.within("trace depth", p.Depth, 0, maxElements)
	v.within("scratch length", p.Array, 0, maxElements)
	v.within("number of counters", p.Counters, 0, maxCounters-v.counters)
	v.require(slices.Contains(layout.Kinds, p.Kind), fmt.Sprintf("a probe has the unknown kind %q", p.Kind))
	if v.err != nil {
		return
	}
	v.counters += p.Counters
	switch p.Kind {
	case layout.Watch, layout.Trace, layout.CountReads, layout.CountWrites:
		v.require(p.Var != layout.None && v.Vars[p.Var].Type.Scalar(), "a probe lacks its scalar variable")
	case layout.CountCalls:
		v.require(p.Func != layout.None, "a count of calls lacks its function")
	}
	v.require(p.Kind != layout.Trace || p.Depth > 0, "a trace has no depth")
}

func (v *validator) site(s layout.Site) {
	v.pos(s.Pos)
	v.within("function", s.Func, layout.None, len(v.Funcs)-1)
	for _, id := range s.Probes {
		v.within("probe", id, 0, len(v.Probes)-1)
	}
	for _, id := range s.Scope {
		v.within("variable", id, 0, len(v.Vars)-1)
	}
}

func (v *validator) top(t layout.Top) {
	v.text(t.Name, t.Entry)
	v.pos(t.Pos)
	scalars := slices.Clone(t.Results)
	for _, p := range t.Params {
		v.text(p.Name)
		scalars = append(scalars, p.Type)
	}
	for _, s := range scalars {
		v.require(s.Scalar(), "a top takes or returns what is not a scalar")
		v.typ(s, 1, 0)
	}
}
