package table

import "math/bits"

// edges is the prefixes of one family, as a sorted list of the places where each
// opens and closes. Two prefixes either nest or lie apart, so their edges pair up
// like brackets:
//
//	edge     (10.0.0.0/8   (10.2.0.0/16   10.2.255.255)   10.255.255.255)
//	match    the /8        the /16        the /8          none
//
// Beside each edge is the match that is in force from there to the next. A lookup
// is then a binary search for the last edge before the address.
//
// Positions count from 1. The search tries positions with ever fewer trailing
// zeros, and those with l of them are kept together in level l. So each step
// reads a memory of its own, and hardware can work on an address in every step.
type edges[A address[A], V any] struct {
	levels   pair[pair[pair[pair[pair[[]edge[A]]]]]]
	matches  []match[V] // by position; matches[0] is none
	count    uint32     // of edges, two a prefix
	capacity uint32     // likewise
}

// maxLevels bounds the steps of a search. A smaller table pays only for its own.
const maxLevels = 18

// pair is used in place of an array, since hardware keeps all the slices of one
// array in one memory.
type pair[T any] struct{ low, high T }

func (p *pair[T]) half(bit int) *T {
	if bit == 0 {
		return &p.low
	}
	return &p.high
}

func (t *edges[A, V]) level(l int) *[]edge[A] {
	return t.levels.half(l & 16).half(l & 8).half(l & 4).half(l & 2).half(l & 1)
}

// edge is where a prefix opens, at its first address, or closes, at its last.
type edge[A address[A]] struct {
	at A
	// rank orders the edges at one address: openings from the shortest prefix to
	// the longest, then the address itself, then closings from the longest. It is
	// 0 at a position that is not in use.
	rank uint16
}

const addressRank = 1 << 8

func (e edge[A]) before(other edge[A]) bool {
	return e.rank != 0 && (e.at.less(other.at) || e.at == other.at && e.rank < other.rank)
}

func edgesOf[A address[A]](a A, length uint8) (opening, closing edge[A]) {
	first, last := a.span(length)
	return edge[A]{first, 1 + uint16(length)}, edge[A]{last, 2*addressRank - 1 - uint16(length)}
}

// match is the longest prefix around some addresses.
type match[V any] struct {
	depth uint8 // its length plus 1, or 0 if there is no such prefix
	value V
}

func newEdges[A address[A], V any](prefixes int) edges[A, V] {
	t := edges[A, V]{capacity: 2 * uint32(prefixes), matches: make([]match[V], 2*prefixes+1)}
	for l := range bits.Len32(t.capacity) {
		*t.level(l) = make([]edge[A], (t.capacity>>l+1)/2)
	}
	return t
}

func (t *edges[A, V]) lookup(a A) (V, bool) {
	sought, position := edge[A]{a, addressRank}, uint32(0)
	for l := maxLevels - 1; l >= 0; l-- {
		level, i := *t.level(l), int(position>>(l+1))
		if i < len(level) && level[i].before(sought) {
			position |= 1 << l
		}
	}
	m := t.matches[position]
	return m.value, m.depth != 0
}

// edge returns the edge at a position.
func (t *edges[A, V]) edge(position uint32) *edge[A] {
	l := 0
	for ; position&1 == 0; position >>= 1 {
		l++
	}
	return &(*t.level(l))[position>>1]
}

// find returns the position that e has or would have, and whether it has it. Unlike
// lookup it is a loop, which is slower and much smaller in hardware.
func (t *edges[A, V]) find(e edge[A]) (position uint32, found bool) {
	low, high := uint32(1), t.count+1
	for low < high {
		middle := (low + high) / 2
		if there := *t.edge(middle); there.before(e) {
			low = middle + 1
		} else {
			high, found = middle, there == e
		}
	}
	return low, found
}

func (t *edges[A, V]) add(a A, length uint8, value V) bool {
	opening, closing := edgesOf(a, length)
	start, found := t.find(opening)
	if !found {
		if t.count == t.capacity {
			return false
		}
		t.insert(start, opening, closing)
	}
	t.rematch(start, closing, length, match[V]{length + 1, value})
	return true
}

// insert adds the edges of a prefix that opens at start, and gives both the match around it.
func (t *edges[A, V]) insert(start uint32, opening, closing edge[A]) {
	around, from := t.matches[start-1], t.count
	t.count += 2
	for to := t.count; to >= start; to-- {
		e, m := opening, around
		if from >= start {
			e, m = *t.edge(from), t.matches[from]
		}
		if to == from+2 && e.before(closing) {
			e, m = closing, around
		} else {
			from--
		}
		*t.edge(to), t.matches[to] = e, m
	}
}

// rematch puts m in force from start to closing, except inside prefixes that are
// longer than length.
func (t *edges[A, V]) rematch(start uint32, closing edge[A], length uint8, m match[V]) {
	for position := start; *t.edge(position) != closing; position++ {
		if t.matches[position].depth <= length+1 {
			t.matches[position] = m
		}
	}
}

func (t *edges[A, V]) delete(a A, length uint8) bool {
	opening, closing := edgesOf(a, length)
	start, found := t.find(opening)
	if !found {
		return false
	}
	t.rematch(start, closing, length, t.matches[start-1])
	for to, from := start, start+1; to <= t.count; from++ {
		var e edge[A]
		var m match[V]
		if from <= t.count {
			e, m = *t.edge(from), t.matches[from]
		}
		if e != closing {
			*t.edge(to), t.matches[to] = e, m
			to++
		}
	}
	t.count -= 2
	return true
}
