package phd

import (
	"bytes"
	"reflect"
	"slices"
	"unsafe"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// shadow is a copy of a watched region, as it was when its stores were last reported.
type shadow struct {
	region
	copied   reflect.Value // a slice, so that the collector sees the pointers in it
	number   int           // the number of the first leaf's memory; the other leaves have the next ones
	assigned []extent      // the assignments that debug functions have reported since the copy was made
}

func newShadow(r region, number int) *shadow {
	s := &shadow{region: r, copied: reflect.MakeSlice(reflect.SliceOf(r.typ), r.count, r.count), number: number}
	s.refresh()
	return s
}

func (s *shadow) refresh() {
	reflect.Copy(s.copied, reflect.SliceAt(s.typ, s.addr, s.count))
	s.assigned = nil
}

func (s *shadow) extent() extent { return extentOf(s.addr, uintptr(s.count)*s.typ.Size()) }

// old returns the copy of v if v lies in the region, and otherwise v.
func (s *shadow) old(v variable) variable {
	if s.extent().holds(extentOf(v.addr, v.typ.Size())) {
		v.addr = s.copyOf(v.addr)
	}
	return v
}

func (s *shadow) copyOf(p unsafe.Pointer) unsafe.Pointer {
	return unsafe.Add(s.copied.UnsafePointer(), uintptr(p)-uintptr(s.addr))
}

// stores returns values of the Store variable that cover all that has been assigned or has changed.
func (s *shadow) stores() [][layout.StoreLeaves]uint64 {
	assigned := search{wanted: func(p unsafe.Pointer, size uintptr) bool {
		return slices.ContainsFunc(s.assigned, extentOf(p, size).overlaps)
	}}
	changed := search{wanted: func(p unsafe.Pointer, size uintptr) bool {
		return !slices.ContainsFunc(s.assigned, func(e extent) bool { return e.holds(extentOf(p, size)) }) &&
			!bytes.Equal(unsafe.Slice((*byte)(p), size), unsafe.Slice((*byte)(s.copyOf(p)), size))
	}}
	var stores [][layout.StoreLeaves]uint64
	for _, found := range []*search{&assigned, &changed} {
		found.elements(s.variable, s.shape, 0, 0, s.count)
		for _, r := range found.runs {
			stores = append(stores, [...]uint64{
				layout.StoreMemory: uint64(s.number + r.leaf), layout.StoreFirst: uint64(r.first), layout.StoreEnd: uint64(r.end),
				layout.StoreAssigned: bit(found == &assigned),
			})
		}
	}
	return stores
}

// search finds the scalars whose bytes are wanted. It halves each array, and so looks
// closely only at the parts that hold some.
type search struct {
	wanted func(p unsafe.Pointer, size uintptr) bool
	runs   []run
	latest map[int]int // the index in runs of each leaf's last one
}

// run is some neighbouring elements of one leaf.
type run struct{ leaf, first, end int }

// elements searches n neighbouring values of shape t, of which v is the first. Their first
// leaf is leaf, and index counts the values of that shape that come before v in the region.
func (s *search) elements(v variable, t *layout.Type, leaf, index, n int) {
	size := v.typ.Size()
	switch {
	case n == 0 || size == 0 || !s.wanted(v.addr, uintptr(n)*size):
	case n > 1:
		s.elements(v, t, leaf, index, n/2)
		s.elements(variable{unsafe.Add(v.addr, uintptr(n/2)*size), v.typ}, t, leaf, index+n/2, n-n/2)
	case t.Elem != nil:
		s.elements(variable{v.addr, v.typ.Elem()}, t.Elem, leaf, index*t.Len, t.Len)
	case t.Scalar() || t.Ref != "":
		for word := range leaves(t) {
			s.add(leaf+word, index)
		}
	default:
		for i := range t.Fields {
			f := &t.Fields[i]
			s.elements(v.field(f.Name, t.Fields[:i]), &f.Type, leaf, index, 1)
			leaf += leaves(&f.Type)
		}
	}
}

func (s *search) add(leaf, index int) {
	if i, ok := s.latest[leaf]; ok && s.runs[i].end == index {
		s.runs[i].end++
		return
	}
	if s.latest == nil {
		s.latest = map[int]int{}
	}
	s.latest[leaf], s.runs = len(s.runs), append(s.runs, run{leaf, index, index + 1})
}
