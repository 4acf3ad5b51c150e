package image

import (
	"cmp"
	"fmt"
	"go/types"
	"reflect"
	"slices"

	"github.com/phd-hls/phd/hls/internal/image/probe"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// dynamic returns the three words that hardware uses for an interface value. They are good only
// for comparing it with other interface values.
func (r *reader) dynamic(v probe.Dynamic) Interface {
	tag, target, word := r.tag(v.Type), Ref{}, v.Word
	tag.Wraps, tag.HasAs = v.Wraps, v.HasAs
	switch {
	case v.Kind == reflect.Invalid:
		tag = Ref{Unusable: "an interface with an incomparable " + v.Type.Name}
	case v.Kind == reflect.String && v.Text != "":
		target, word = Ref{Text: v.Text}, uint64(len(v.Text))
	case v.Kind == reflect.Pointer && v.Word != 0:
		target, word = r.boxedPointer(tag.Tag, v.Word)
	}
	words := Interface{r.intern(tag), 0, word}
	if target != (Ref{}) {
		words[1] = r.intern(target)
	}
	if len(v.Chain) > 0 && !slices.ContainsFunc(r.image.Chains, func(c Chain) bool { return c.Error == words }) {
		chain := Chain{Error: words, Single: v.Type.Name == "*fmt.wrapError"}
		for _, inner := range v.Chain {
			chain.Wrapped = append(chain.Wrapped, r.dynamic(inner))
		}
		r.image.Chains = append(r.image.Chains, chain)
	}
	return words
}

// boxedPointer returns the target and index that hardware would give a pointer in an interface.
func (r *reader) boxedPointer(tag string, addr uint64) (Ref, uint64) {
	if i := slices.IndexFunc(r.boxed, func(t types.Type) bool { return shape.TagName(t) == tag }); i >= 0 {
		elem := shape.Elem(r.boxed[i])
		if sizeof(elem) == 0 {
			return Ref{ZeroBase: true}, 0
		}
		if target, index, ok := r.locate(addr, elem); ok {
			return target, index
		}
	}
	// Hardware cannot make an equal pointer, so this one need only differ from those to other addresses.
	return Ref{Object: r.emptyObject(fmt.Sprint(addr), types.NewStruct(nil, nil))}, 0
}

// tag returns a reference to a type of the running program. Its Tag is equal to
// shape.TagName(t) if and only if the type is t.
func (r *reader) tag(t probe.Type) Ref {
	unique := Ref{Tag: fmt.Sprint(t.Name, "#", t.ID)}
	if t.Approximate {
		return unique
	}
	for _, part := range t.Parts {
		pkg := r.program.Linked(part.Path)
		if pkg == nil {
			return unique
		}
		names, err := r.program.TypeNames(pkg)
		switch {
		case err != nil:
			r.err = cmp.Or(r.err, err)
		case !names.Local[part.Name] || part.Witnessed:
		case names.Global[part.Name] == nil || r.child.marks.witnessed[part.Path+"."+part.Name]:
			return unique
		default:
			return Ref{Unusable: fmt.Sprintf("a value of one of the several types called %s.%s", pkg.Name, part.Name)}
		}
	}
	return Ref{Tag: t.Name}
}
