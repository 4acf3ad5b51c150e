// Package image finds the values that initialisation leaves in package-level
// variables. It builds the real program with a probe, runs it up to main, and
// reads its memory by the variables' types. Whatever they point to, on the heap
// or not, becomes a static object.
package image

import (
	"context"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// MaxBytes is the size of the largest object whose value is read. It bounds the compiler's own
// memory, and is far more than an FPGA can hold.
const MaxBytes = 64 << 20

// Image is the initial state of some variables.
type Image struct {
	Globals map[*ssa.Global]*Object
	// Refs lists the targets of references. Each word of a Region or Tag leaf is an index into it, and
	// index 0 stands for nil.
	Refs []Ref
	// Chains lists the errors that wrap others through the standard library.
	Chains []Chain
	// Assumed is set if the image comes from [Assume], so that its objects have the right types but
	// made-up contents.
	Assumed bool
}

// Interface is the words of an interface value: its tag, its target and its index or integer.
type Interface [3]uint64

// Chain is an error, and every error that errors.Is would find within it.
type Chain struct {
	Error   Interface
	Wrapped []Interface
	Single  bool // errors.Unwrap gives the first of Wrapped
}

// Needs is what a top may use.
type Needs struct {
	// Globals must belong to packages that have source, or be exported.
	Globals []*ssa.Global
	// Boxed lists the types that the top may put in an interface.
	Boxed []types.Type
}

// OnlyNumbers reports whether the variables hold nothing but integers and booleans. Their
// values then have no bearing on what is refused, and [Assume] serves a check as well as [Take].
func (n Needs) OnlyNumbers() bool {
	shapes := shape.Cache{}
	other := func(leaf shape.Leaf) bool { return leaf.Kind != shape.Data || shape.IsFamily(leaf.Type) }
	return !slices.ContainsFunc(n.Globals, func(g *ssa.Global) bool {
		return slices.ContainsFunc(shapes.Of(shape.Elem(g.Type())).Leaves, other)
	})
}

// ValueError says that initialisation left, in or behind a variable, a value that hardware cannot hold.
type ValueError struct {
	Global         *ssa.Global
	Cause, Instead string
}

func (e *ValueError) Error() string { return e.Cause + "; " + e.Instead }

// Object is a variable, or memory that one points to.
type Object struct {
	Name   string
	Type   types.Type
	Leaves [][]uint64 // the words past the end of a leaf are 0
	// AnyLength is set for an array that Assume made up, which stands for one of any length.
	AnyLength bool
}

// Ref is what a pointer, slice, string, function or interface refers to. At most one group of its
// fields is set.
type Ref struct {
	Object *Object
	Leaf   int

	Func *ssa.Function

	Tag   string // a dynamic type, as shape.TagName gives it
	Wraps bool   // it is an error with an Is or Unwrap method of unknown effect
	HasAs bool   // it has a method that errors.As would call

	Text     string // a string in an interface
	ZeroBase bool   // what every pointer to a value of size zero points to, in an interface

	// Unusable says why hardware cannot use the value.
	Unusable string
}

func (im *Image) add(r Ref) uint64 {
	im.Refs = append(im.Refs, r)
	return uint64(len(im.Refs) - 1)
}

func newImage() *Image { return &Image{Globals: map[*ssa.Global]*Object{}, Refs: []Ref{{}}} }

// Take initialises p and returns the values that are needed. The built program
// is kept under cacheDir, if given.
func Take(ctx context.Context, p *source.Program, needs Needs, cacheDir string) (*Image, error) {
	if len(needs.Globals) == 0 {
		return newImage(), nil
	}
	child, err := start(ctx, p, needs.Globals, cacheDir)
	if err != nil {
		return nil, err
	}
	defer child.stop()
	r := newReader(p, child, needs.Boxed)
	r.scan(needs.Globals)
	r.assignObjects()
	r.decode()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	return r.image, r.err
}
