package image

import (
	"encoding/binary"
	"fmt"
	"go/types"

	"github.com/phd-hls/phd/hls/internal/image/probe"
	"github.com/phd-hls/phd/hls/internal/shape"
)

// decode fills each object with the words of its leaves.
func (r *reader) decode() {
	for _, s := range r.spans {
		leaves, into := r.shapes.Of(s.base).Leaves, s.object.Leaves
		r.walk(s, func(leaf int, addr uint64, data []byte) {
			if shape.IsFamily(leaves[leaf].Type) {
				into[leaf] = append(into[leaf], r.family(s, wordAt(data, 0)))
				return
			}
			if leaves[leaf].Kind == shape.Data {
				var word [8]byte
				copy(word[:], data)
				into[leaf] = append(into[leaf], binary.LittleEndian.Uint64(word[:]))
				return
			}
			for i, word := range r.reference(s, leaves[leaf], addr, data) {
				into[leaf+i] = append(into[leaf+i], word)
			}
		})
	}
}

// reference returns the words of a pointer, slice, string, function or interface.
func (r *reader) reference(s *span, leaf shape.Leaf, addr uint64, data []byte) []uint64 {
	first := wordAt(data, 0)
	if first == 0 {
		return make([]uint64, len(r.shapes.Of(leaf.Type).Leaves))
	}
	switch t := leaf.Type.Underlying().(type) {
	case *types.Pointer:
		return r.pointer(first, t.Elem(), 1)
	case *types.Slice:
		return append(r.pointer(first, t.Elem(), wordAt(data, 2)), wordAt(data, 1), wordAt(data, 2))
	case *types.Signature:
		return []uint64{r.intern(r.function(r.ask(probe.Request{Question: probe.Function, Addr: first}).Code, t))}
	case *types.Interface:
		question := probe.Interface
		if t.Empty() {
			question = probe.EmptyInterface
		}
		words := r.dynamic(r.ask(probe.Request{Question: question, Addr: addr}).Dynamic)
		return words[:]
	}
	return r.text(s.nameOf(leaf), r.read(s, first, wordAt(data, 1)))
}

func (r *reader) intern(target Ref) uint64 {
	if r.refs[target] == 0 {
		r.refs[target] = r.image.add(target)
	}
	return r.refs[target]
}

func (r *reader) pointer(addr uint64, elem types.Type, count uint64) []uint64 {
	if sizeof(elem) == 0 || count == 0 {
		// There is nothing to read, but it is not nil.
		return []uint64{r.intern(Ref{Object: r.emptyObject(fmt.Sprint(count, elem), types.NewArray(elem, int64(count)))}), 0}
	}
	target, index, ok := r.locate(addr, elem)
	if !ok {
		target = Ref{Unusable: "an unsafe pointer"}
	}
	return []uint64{r.intern(target), index}
}

// emptyObject returns an object of size zero, the same one for the same key.
func (r *reader) emptyObject(key string, t types.Type) *Object {
	if r.emptyObjects[key] == nil {
		r.emptyObjects[key] = r.newObject("empty", t)
	}
	return r.emptyObjects[key]
}

// stringPool holds all the strings that one leaf points to.
type stringPool struct {
	object *Object
	starts map[string]uint64
}

func (r *reader) text(name string, text []byte) []uint64 {
	if len(text) == 0 {
		return []uint64{0, 0, 0}
	}
	pool := r.pools[name]
	if pool == nil {
		pool = &stringPool{&Object{Name: name, Leaves: make([][]uint64, 1)}, map[string]uint64{}}
		r.pools[name] = pool
	}
	start, ok := pool.starts[string(text)]
	if !ok {
		o := pool.object
		start = uint64(len(o.Leaves[0]))
		pool.starts[string(text)] = start
		for _, c := range text {
			o.Leaves[0] = append(o.Leaves[0], uint64(c))
		}
		o.Type = types.NewArray(types.Typ[types.Byte], int64(len(o.Leaves[0])))
	}
	return []uint64{r.intern(Ref{Object: pool.object}), start, uint64(len(text))}
}

// family returns shape.IPv4, shape.IPv6 or 0 for a netip.Addr whose internal pointer is addr.
func (r *reader) family(s *span, addr uint64) uint64 {
	if addr == 0 {
		return 0
	}
	// It points to a struct{ isV6 bool; zoneV6 string }.
	detail := r.read(s, addr, 3*8)
	switch {
	case r.err != nil:
	case wordAt(detail, 2) != 0:
		r.err = &ValueError{s.root, "initialisation leaves an IPv6 address with a zone in " + s.root.Name() + ", which hardware cannot hold", `remove it with WithZone("")`}
	case detail[0] != 0:
		return shape.IPv6
	}
	return shape.IPv4
}
