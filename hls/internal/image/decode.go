package image

import (
	"encoding/binary"
	"fmt"
	"go/types"
	"reflect"
	"strings"

	"github.com/phd-hls/phd/hls/internal/image/probe"
	"github.com/phd-hls/phd/hls/internal/shape"
)

func (r *reader) decode() {
	for _, s := range r.spans {
		leaves, into := r.shapes.Of(s.base).Leaves, s.object.Leaves
		r.walk(s, func(leaf int, addr uint64, data []byte) {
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
		return []uint64{r.intern(r.function(r.ask(probe.Request{Question: probe.Function, Addr: first}), t))}
	case *types.Interface:
		question := probe.Interface
		if t.Empty() {
			question = probe.EmptyInterface
		}
		return r.dynamic(r.ask(probe.Request{Question: question, Addr: addr}))
	}
	return r.text(s.nameOf(leaf), r.read(s.name, first, wordAt(data, 1)))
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
		return []uint64{r.intern(Ref{Object: r.hollow(fmt.Sprint(count, elem), types.NewArray(elem, int64(count)))}), 0}
	}
	target, index, ok := r.locate(addr, elem)
	if !ok {
		target = Ref{Trouble: "an unsafe pointer"}
	}
	return []uint64{r.intern(target), index}
}

// hollow returns an object of size zero, the same one for the same key.
func (r *reader) hollow(key string, t types.Type) *Object {
	if r.hollows[key] == nil {
		r.hollows[key] = r.newObject("empty", t)
	}
	return r.hollows[key]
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

// dynamic returns the words of an interface. They serve only to compare it.
func (r *reader) dynamic(v probe.Reply) []uint64 {
	tag, target, word := Ref{Tag: v.Name, Wraps: v.Wraps}, uint64(0), v.Word
	switch {
	case v.Kind == reflect.Invalid:
		tag = Ref{Trouble: "an interface with an incomparable " + v.Name}
	case v.Kind == reflect.String && len(v.Bytes) > 0:
		target, word = r.intern(Ref{Text: string(v.Bytes)}), uint64(len(v.Bytes))
	case v.Kind == reflect.Pointer && v.Word != 0:
		ref, index, ok := Ref{}, uint64(0), false
		if t := r.lookupType(strings.TrimPrefix(v.Name, "*")); t != nil {
			ref, index, ok = r.locate(v.Word, t)
		}
		if !ok {
			ref, index = Ref{Object: r.hollow(fmt.Sprint(v.Word), types.NewStruct(nil, nil))}, 0 // only its address matters
		}
		target, word = r.intern(ref), index
	}
	return []uint64{r.intern(tag), target, word}
}

// lookupType returns the type that reflection calls path.Name, if the program has it.
func (r *reader) lookupType(name string) types.Type {
	dot := strings.LastIndex(name, ".")
	if dot < 0 {
		return nil
	}
	scope := types.Universe
	if pkg := r.linked(name[:dot]); pkg != nil {
		scope = pkg.Pkg.Scope()
	}
	if obj, ok := scope.Lookup(name[dot+1:]).(*types.TypeName); ok {
		return obj.Type()
	}
	return nil
}
