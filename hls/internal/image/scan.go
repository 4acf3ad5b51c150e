package image

import (
	"encoding/binary"
	"fmt"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/image/probe"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// reader turns the child's memory into an image in three steps: scan finds the
// spans that pointers reach, assignObjects groups them into objects, and decode fills those.
type reader struct {
	program *source.Program
	child   *child
	image   *Image
	shapes  shape.Cache
	offsets map[*types.Struct][]int64
	err     error  // the first error; after it, every question gets a zero reply
	total   uint64 // the bytes read so far

	spans        []*span
	outer        []*span // by address
	seen         map[spanKey]bool
	refs         map[Ref]uint64
	emptyObjects map[string]*Object
	pools        map[string]*stringPool

	boxed    []types.Type
	literals map[literalStart][]*ssa.Function
}

// span is some values of one type, side by side in the child's memory.
type span struct {
	spanKey
	name   string
	global *ssa.Global // the variable that the span is, if it is one
	root   *ssa.Global // the variable from which it was first reached
	// pooled is set if the span is one of many that a single leaf points to. Such spans share an object.
	pooled bool

	object *Object
	first  uint64 // the span's index in object
}

type spanKey struct {
	addr, size uint64
	base       types.Type
}

func newReader(p *source.Program, c *child, boxed []types.Type) *reader {
	return &reader{
		program: p, child: c, boxed: boxed, image: newImage(), shapes: shape.Cache{}, offsets: map[*types.Struct][]int64{},
		seen: map[spanKey]bool{}, refs: map[Ref]uint64{}, emptyObjects: map[string]*Object{}, pools: map[string]*stringPool{},
	}
}

func (r *reader) ask(request probe.Request) (reply probe.Reply) {
	if r.err == nil {
		reply, r.err = r.child.ask(request)
	}
	return reply
}

// maxTotalBytes bounds all that is read, and so the compiler's own memory.
const maxTotalBytes = 8 * MaxBytes

// read returns size bytes of the child's memory at addr. If that passes a limit, the error blames
// the variable from which s was reached.
func (r *reader) read(s *span, addr, size uint64) []byte {
	switch r.total += size; {
	case r.err != nil:
	case size > MaxBytes:
		r.err = &ValueError{s.root, fmt.Sprintf("initialisation leaves more than %d MB in %s for the hardware to hold", MaxBytes>>20, s.root.Name()), "make it smaller"}
	case r.total > maxTotalBytes:
		r.err = &ValueError{s.root, fmt.Sprintf("initialisation leaves more than %d MB in all for the hardware to hold, counting %s", maxTotalBytes>>20, s.root.Name()), "make the largest variables smaller"}
	}
	return r.ask(probe.Request{Question: probe.Memory, Addr: addr, Len: size}).Memory
}

func sizeof(t types.Type) uint64 { return uint64(shape.Sizes.Sizeof(t)) }

func wordAt(data []byte, i int) uint64 { return binary.LittleEndian.Uint64(data[8*i:]) }

func (r *reader) scan(globals []*ssa.Global) {
	for _, g := range globals {
		t := shape.Elem(g.Type())
		// The compiler refuses a larger variable where it is used.
		if size := sizeof(t); size > 0 && size <= MaxBytes {
			key := spanKey{r.ask(r.child.addressRequest(g)).Address, size, shape.Base(t)}
			r.seen[key] = true
			r.spans = append(r.spans, &span{spanKey: key, name: g.Name(), global: g, root: g})
		}
	}
	for i := 0; i < len(r.spans); i++ {
		r.follow(r.spans[i])
	}
}

// follow adds the spans that s points to.
func (r *reader) follow(s *span) {
	leaves := r.shapes.Of(s.base).Leaves
	if !slices.ContainsFunc(leaves, func(l shape.Leaf) bool { return l.Kind == shape.Region }) {
		return
	}
	r.walk(s, func(leaf int, _ uint64, data []byte) {
		t := leaves[leaf].Type
		var size uint64
		switch t.Underlying().(type) {
		case *types.Pointer:
			size = sizeof(shape.Elem(t))
		case *types.Slice:
			size = sizeof(shape.Elem(t)) * wordAt(data, 2)
		}
		if size == 0 || wordAt(data, 0) == 0 {
			return
		}
		if key := (spanKey{wordAt(data, 0), size, shape.Base(shape.Elem(t))}); !r.seen[key] {
			r.seen[key] = true
			pooled := s.many(leaves[leaf]) || s.global == nil && types.Identical(key.base, s.base)
			r.spans = append(r.spans, &span{spanKey: key, name: s.nameOf(leaves[leaf]), root: s.root, pooled: pooled})
		}
	})
}

// many reports whether leaf has several elements, in s or in the spans that are pooled with it.
func (s *span) many(leaf shape.Leaf) bool { return s.pooled || s.size > sizeof(s.base) || leaf.Len > 1 }

// nameOf names what a Region leaf of s points to.
func (s *span) nameOf(leaf shape.Leaf) string {
	const longest = 40 // a linked list would lengthen the name at every node
	if len(s.name) > longest {
		return s.name
	}
	return s.name + leaf.Path
}

// visitor is given a value that is neither array nor struct, and its first leaf.
type visitor func(leaf int, addr uint64, data []byte)

// walk visits the values in s, in the order of their addresses.
func (r *reader) walk(s *span, visit visitor) {
	r.walkAll(s.base, 0, s.addr, r.read(s, s.addr, s.size), visit)
}

// walkAll visits the values of type base that fill data.
func (r *reader) walkAll(base types.Type, leaf int, addr uint64, data []byte, visit visitor) {
	form, size := r.shapes.Of(base), sizeof(base)
	record, _ := base.Underlying().(*types.Struct)
	if size == 0 || record == nil && form.Opaque != nil {
		return
	}
	if shape.IsFamily(base) {
		record = nil
	}
	for ; len(data) > 0; addr, data = addr+size, data[size:] {
		if record == nil {
			visit(leaf, addr, data[:size])
			continue
		}
		for i, offset := range r.fieldOffsets(record) {
			t := record.Field(i).Type()
			r.walkAll(shape.Base(t), leaf+form.Offsets[i], addr+uint64(offset), data[offset:][:sizeof(t)], visit)
		}
	}
}

func (r *reader) fieldOffsets(record *types.Struct) []int64 {
	if r.offsets[record] == nil {
		r.offsets[record] = shape.Sizes.Offsetsof(slices.Collect(record.Fields()))
	}
	return r.offsets[record]
}
