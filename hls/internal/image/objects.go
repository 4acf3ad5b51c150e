package image

import (
	"cmp"
	"go/types"
	"slices"
	"sort"

	"golang.org/x/tools/go/types/typeutil"

	"github.com/phd-hls/phd/hls/internal/shape"
)

// assignObjects merges the spans that overlap, and gives each of the rest an object.
// Pooled spans of one type share an object, so that a table of slices or a
// linked list is one memory. r.spans keeps its order, which unlike the
// addresses is the same in every run.
func (r *reader) assignObjects() {
	r.outer = r.merge()
	r.spans = slices.DeleteFunc(r.spans, func(s *span) bool { return r.spanAt(s.addr) != s })
	var pools typeutil.Map
	for _, s := range r.spans {
		if s.global != nil {
			s.object = r.newObject(s.name, shape.Elem(s.global.Type()))
			r.image.Globals[s.global] = s.object
			continue
		}
		if pool, ok := pools.At(s.base).(*Object); ok && s.pooled {
			s.object, s.first = pool, uint64(pool.Type.(*types.Array).Len())
		} else if s.object = r.newObject(s.name, s.base); s.pooled {
			pools.Set(s.base, s.object)
		}
		s.object.Type = types.NewArray(s.base, int64(s.first+s.size/sizeof(s.base)))
	}
}

func (r *reader) newObject(name string, t types.Type) *Object {
	return &Object{Name: name, Type: t, Leaves: make([][]uint64, len(r.shapes.Of(t).Leaves))}
}

// merge returns the outermost spans by address, grown to cover their overlaps.
func (r *reader) merge() (outer []*span) {
	sorted := slices.Clone(r.spans)
	slices.SortStableFunc(sorted, func(a, b *span) int { return cmp.Or(cmp.Compare(a.addr, b.addr), cmp.Compare(b.size, a.size)) })
	for _, s := range sorted {
		n := len(outer) - 1
		if n < 0 || s.addr >= outer[n].addr+outer[n].size {
			outer = append(outer, s)
			continue
		}
		last := outer[n]
		_, _, inside := r.descend(last.base, s.addr-last.addr, s.base)
		if !inside && s.addr == last.addr && s.size == last.size && last.global == nil {
			outer[n] = s // s is a struct, and last is its only field
		} else if inside && last.global == nil {
			last.size = max(last.size, s.addr+s.size-last.addr)
		}
	}
	return outer
}

// spanAt returns the outermost span that has the byte at addr, or nil.
func (r *reader) spanAt(addr uint64) *span {
	i := sort.Search(len(r.outer), func(i int) bool { return r.outer[i].addr+r.outer[i].size > addr })
	if i == len(r.outer) || r.outer[i].addr > addr {
		return nil
	}
	return r.outer[i]
}

// locate turns the address of a value of type t into a target and an index.
func (r *reader) locate(addr uint64, t types.Type) (target Ref, index uint64, ok bool) {
	s := r.spanAt(addr)
	if s == nil {
		return Ref{}, 0, false
	}
	leaf, index, ok := r.descend(s.base, s.first*sizeof(s.base)+addr-s.addr, shape.Base(t))
	return Ref{Object: s.object, Leaf: leaf}, index, ok
}

// descend finds the value of type want at a byte offset in an array of base, by stepping into the
// field that holds the offset until the types match. It returns the value's first leaf, and its
// index among the values of its type that share that leaf.
func (r *reader) descend(base types.Type, offset uint64, want types.Type) (leaf int, index uint64, ok bool) {
	for {
		index, offset = index+offset/sizeof(base), offset%sizeof(base)
		if offset == 0 && types.IdenticalIgnoreTags(base.Underlying(), want.Underlying()) {
			return leaf, index, true
		}
		record, ok := base.Underlying().(*types.Struct)
		if !ok {
			return 0, 0, false
		}
		starts := r.fieldOffsets(record)
		i := sort.Search(len(starts), func(i int) bool { return uint64(starts[i]) > offset }) - 1
		field := record.Field(i).Type()
		if offset -= uint64(starts[i]); offset >= sizeof(field) {
			return 0, 0, false
		}
		leaf += r.shapes.Of(base).Offsets[i]
		index *= uint64(r.shapes.Of(field).Count)
		base = shape.Base(field)
	}
}
