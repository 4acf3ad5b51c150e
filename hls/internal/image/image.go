// Package image finds the values that initialisation leaves in package-level
// variables. It builds the real program with a probe, runs it up to main, and
// reads its memory by the variables' types. Whatever they point to, on the heap
// or not, becomes a static object.
package image

import (
	"context"
	"go/types"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/source"
)

// MaxBytes is the size of the largest object whose value is read.
const MaxBytes = 64 << 20

// Image is the initial state of some variables.
type Image struct {
	Globals map[*ssa.Global]*Object
	// Refs gives the meaning of the words of Region and Tag leaves. The first is nil.
	Refs []Ref
	// Assumed is set if only the shapes of the objects are true.
	Assumed bool
}

// Object is a variable, or memory that one points to.
type Object struct {
	Name   string
	Type   types.Type
	Leaves [][]uint64 // the words past the end of a leaf are 0
}

// Ref is a target. At most one group of its fields is set.
type Ref struct {
	Object *Object
	Leaf   int

	Func *ssa.Function

	Tag   string // a dynamic type, as shape.TagName gives it
	Wraps bool   // it is an error with an Is or Unwrap method

	Text string // a string in an interface

	// Trouble says why hardware cannot use the value.
	Trouble string
}

func (im *Image) add(r Ref) uint64 {
	im.Refs = append(im.Refs, r)
	return uint64(len(im.Refs) - 1)
}

func newImage() *Image { return &Image{Globals: map[*ssa.Global]*Object{}, Refs: []Ref{{}}} }

// Take initialises p and returns the values of globals, which must belong to
// p.Sources or be exported. The built program is kept under cacheDir, if given.
func Take(ctx context.Context, p *source.Program, globals []*ssa.Global, cacheDir string) (*Image, error) {
	if len(globals) == 0 {
		return newImage(), nil
	}
	child, err := start(ctx, p, globals, cacheDir)
	if err != nil {
		return nil, err
	}
	defer child.stop()
	r := newReader(p, child)
	r.scan(globals)
	r.place()
	r.decode()
	return r.image, r.err
}
