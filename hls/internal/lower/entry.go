package lower

import (
	"go/types"
	"slices"
	"strings"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// generated reports whether a function is one that the rewriter put between
// the core's ports and the program's top, calls and timers.
func generated(name string) bool { return strings.HasPrefix(name, "_phd") }

// takesFrame reports whether the top is a frame top, or the entry function that the rewriter
// generated around one.
func (b *builder) takesFrame() bool {
	params := b.top.Signature.Params()
	return (params.Len() == 1 || params.Len() > 1 && generated(b.top.Name())) && b.top.Signature.Results().Len() == 0 &&
		types.Unalias(shape.Elem(params.At(0).Type())).String() == frameType
}

// addEntryParams adds the parameters that a generated entry function takes after its frame: a
// boolean that is true for a job, and the time. It also finds the variables that ask for a job.
func (b *builder) addEntryParams() {
	for _, width := range widths(b.top.Signature.Params())[1:] {
		if width == 1 {
			b.f.JobParam = len(b.f.Params)
		} else {
			b.f.TimeParam = len(b.f.Params)
		}
		b.f.Params = append(b.f.Params, width)
	}
	if b.f.JobParam != 0 {
		b.f.Wake, b.f.Alarm = b.exposeGlobal(layout.PendingName), b.exposeGlobal(layout.AlarmName)
	}
}

// exposeGlobal returns the memory of a package-level scalar, which it keeps from being
// optimised away, or nil if the package has none of that name.
func (b *builder) exposeGlobal(name string) *ir.Memory {
	g := b.top.Pkg.Var(name)
	if g == nil {
		return nil
	}
	m := b.memory(b.global(g).region())
	m.Visible = true
	return m
}

// takesData reports whether the top takes and returns only what a director can pass.
func (b *builder) takesData() bool {
	sig := b.top.Signature
	return sig.TypeParams().Len() == 0 && !slices.ContainsFunc([]*types.Tuple{sig.Params(), sig.Results()}, func(vars *types.Tuple) bool {
		s := b.shapes.Of(vars)
		return s.Opaque != nil || slices.ContainsFunc(s.Leaves, func(leaf shape.Leaf) bool { return leaf.Kind != shape.Data })
	})
}

// callWithAnyArguments builds a //phd:call function with unknown arguments. It serves to check
// source that has not been rewritten, and so has no entry function to make the call.
func (b *builder) callWithAnyArguments() {
	b.f.Params, b.f.Results = nil, nil
	b.Block = b.next()
	var args []value
	for _, param := range b.top.Params {
		args = append(args, b.unknown(b.leaves(param.Type())))
	}
	for _, x := range b.call(b.top, args, nil) {
		b.f.Results, b.Block.Controls = append(b.f.Results, x.Width), append(b.Block.Controls, x)
	}
	b.Block.Kind = ir.Return
}
