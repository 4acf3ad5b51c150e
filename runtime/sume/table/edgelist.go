package table

import "math/bits"

// edgeList is a sorted list of edges, each with its match. It is stored so that
// hardware can start a search in every cycle, and so that inserting into a list of n
// moves only about √n entries.
//
// Positions in the list, and the slots that store them, count from 1. A binary search
// tries slots with ever fewer trailing zeros, and those with l of them are kept together
// in level l. So each step reads a memory of its own.
//
// A position that is a multiple of 1<<ringBits is stored in the slot of that number. The
// slots between two such form a ring, whose contents may be rotated. With ringBits = 2:
//
//	slot       1  2  3    4    5  6  7    8    9 10 11
//	position   1  2  3    4    7  5  6    8   10 11  9
//	rotation      0               1               2
//
// An insertion moves every later entry up one position. For a whole ring that takes one
// step of rotation, and exchanging the entry that leaves for the one that comes in. This
// is a tiered vector (Goodrich and Kloss, 1999).
//
// Positions past count hold the zero entry, which sorts after every edge. A ring that the
// capacity cuts short is never rotated.
type edgeList[A address[A], V any] struct {
	levels   pair[pair[pair[pair[pair[[]edge[A]]]]]]
	matches  []match[V] // by slot; matches[0] is none
	rings    []ring[A]
	ringBits int
	count    uint32 // of edges, two a prefix
	capacity uint32 // likewise
}

// maxLevels bounds the steps of a search, and so the capacity. Unused levels cost no hardware.
const maxLevels = 18

type ring[A address[A]] struct {
	// rotation is how many of the ring's last entries have wrapped round into its first slots.
	rotation uint32
	// first copies the edge in its first slot, so that a search need not read level 0 twice.
	first edge[A]
}

type entry[A address[A], V any] struct {
	edge  edge[A]
	match match[V]
}

// pair is used in place of an array, since hardware keeps all the slices of one
// array in one memory.
type pair[T any] struct{ low, high T }

func (p *pair[T]) half(bit int) *T {
	if bit == 0 {
		return &p.low
	}
	return &p.high
}

func newEdgeList[A address[A], V any](prefixes int) edgeList[A, V] {
	t := edgeList[A, V]{capacity: 2 * uint32(prefixes), matches: make([]match[V], 2*prefixes+1)}
	depth := bits.Len32(t.capacity)
	for l := range depth {
		*t.level(l) = make([]edge[A], (t.capacity>>l+1)/2)
	}
	t.ringBits = (depth + 1) / 2
	t.rings = make([]ring[A], t.capacity>>t.ringBits+1)
	return t
}

func (t *edgeList[A, V]) level(l int) *[]edge[A] {
	return t.levels.half(l & 16).half(l & 8).half(l & 4).half(l & 2).half(l & 1)
}

// ringSize returns the slots in a ring. That is also the mask of a slot's number in its ring.
func (t *edgeList[A, V]) ringSize() uint32 { return 1<<t.ringBits - 1 }

func (t *edgeList[A, V]) ringOf(slot uint32) *ring[A] { return &t.rings[slot>>t.ringBits] }

// slot returns where a position is stored.
func (t *edgeList[A, V]) slot(position uint32) uint32 {
	inRing, rotation := position&t.ringSize(), t.ringOf(position).rotation
	switch {
	case inRing == 0:
		return position
	case inRing+rotation > t.ringSize():
		return position + rotation - t.ringSize()
	}
	return position + rotation
}

// edgeIn returns the edge in a slot.
func (t *edgeList[A, V]) edgeIn(slot uint32) *edge[A] {
	l := 0
	for ; slot&1 == 0; slot >>= 1 {
		l++
	}
	return &(*t.level(l))[slot>>1]
}

// search returns the slot of the last edge before e, or 0. Hardware unrolls its loop.
//
// The high levels lead to a ring, which holds two sorted runs: the entries that have
// wrapped round, and after them the smaller ones. The ring's first edge tells which run
// to search, and a step that lands in the other run turns towards it.
func (t *edgeList[A, V]) search(e edge[A]) (slot uint32) {
	var rotation uint32
	var inWrappedRun bool
	for l := maxLevels - 1; l >= 0; l-- {
		if l == t.ringBits-1 {
			r := t.ringOf(slot)
			rotation, inWrappedRun = r.rotation, r.rotation > 0 && r.first.before(e)
		}
		level, i, tried := *t.level(l), int(slot>>(l+1)), slot|1<<l
		before := i < len(level) && level[i].before(e)
		if wrapped := tried&t.ringSize() <= rotation; l < t.ringBits && wrapped != inWrappedRun {
			before = wrapped
		}
		if before {
			slot = tried
		}
	}
	if !inWrappedRun && slot&t.ringSize() == rotation { // no edge of the ring is before e
		return slot &^ t.ringSize()
	}
	return slot
}

// find returns the position that e has or would have, and whether it has it. Unlike
// search it stays a loop in hardware, which is slower and much smaller.
func (t *edgeList[A, V]) find(e edge[A]) (position uint32, found bool) {
	low, high := uint32(1), t.count+1
	for low < high {
		middle := (low + high) / 2
		if there := *t.edgeIn(t.slot(middle)); there.before(e) {
			low = middle + 1
		} else {
			high, found = middle, there == e
		}
	}
	return low, found
}

// exchange stores an entry at a position, and returns the one that was there.
func (t *edgeList[A, V]) exchange(position uint32, e entry[A, V]) entry[A, V] {
	slot := t.slot(position)
	stored := t.edgeIn(slot)
	old := entry[A, V]{*stored, t.matches[slot]}
	*stored, t.matches[slot] = e.edge, e.match
	if slot&t.ringSize() == 1 {
		t.ringOf(slot).first = e.edge
	}
	return old
}

// insert puts e at a position, and moves the later entries up. The list must have room.
func (t *edgeList[A, V]) insert(position uint32, e entry[A, V]) {
	t.count++
	for size := t.ringSize(); position <= t.count; {
		step := uint32(1)
		if position&size == 1 && position+size <= t.count {
			r := t.ringOf(position) // Its last entry becomes its first.
			if r.rotation == 0 {
				r.rotation = size
			}
			r.rotation, step = r.rotation-1, size
		}
		e = t.exchange(position, e)
		position += step
	}
}

// remove takes out the entry at a position, and moves the later entries down.
func (t *edgeList[A, V]) remove(position uint32) {
	var e entry[A, V]
	for at, size := t.count, t.ringSize(); at >= position; {
		step := uint32(1)
		if at&size == size && position+size <= at {
			r := t.ringOf(at) // Its first entry becomes its last.
			if r.rotation, step = r.rotation+1, size; r.rotation == size {
				r.rotation = 0
			}
		}
		e = t.exchange(at, e)
		at -= step
	}
	t.count--
}
