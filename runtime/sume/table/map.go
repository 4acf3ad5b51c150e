package table

import (
	"iter"
	"math"
	"math/bits"
	"time"
)

// Never is the expiry of an entry that stays until it is deleted.
const Never time.Duration = math.MaxInt64

// Map is a hash table of fixed capacity whose entries expire.
//
// Times count from any origin, as sume.Frame.Time does, and must not be negative
// or go back. An entry is gone once now has reached its expiry, and its room is
// free again with no sweep. Where nothing expires, pass 0 for now and [Never].
type Map[K comparable, V any] struct {
	// This is a multilevel hash table (Broder and Karlin, 1990). A key may lie in
	// one bucket of each level, and goes to the first of those with a free slot.
	// Each level but the last is half as large as the one before, and takes its
	// overflow, so the table gets nearly full without ever moving an entry. An
	// operation on a key therefore needs only 24 slots, which hardware reads in parallel.
	//
	// Levels and slots are fields and not arrays, so that each is a memory of its
	// own in hardware. A key has at most one entry that has not expired.
	first, second, third, fourth, fifth, last []bucket[K, V]

	seed Seed
	hash func(Hash, K) Hash
}

// bucket has four slots. Fewer slots or levels would need fewer memories, but not fill to 90%.
type bucket[K comparable, V any] struct{ a, b, c, d slot[K, V] }

const bucketSlots = 4

type slot[K comparable, V any] struct {
	key     K
	value   V
	expires time.Duration
}

// MaxCapacity is the most entries that a [Map] can have room for.
const MaxCapacity = 1 << 24

// NewMap returns an empty table with room for capacity entries, rounded up to a
// power of two, or a few more if that is under 128. Random keys fill over 90% of
// that before one is refused, or 70% where entries keep coming and going.
//
// hash adds to a Hash all the fields of a key. For a key of one field, a method
// expression such as Hash.Uint32 or Hash.Addr will do.
func NewMap[K comparable, V any](capacity int, hash func(Hash, K) Hash) *Map[K, V] {
	if capacity < 1 || capacity > MaxCapacity {
		panic("table: the capacity of a Map must be from 1 to MaxCapacity")
	}
	buckets := 1 << bits.Len(uint(capacity-1)) / bucketSlots
	level := func(share int) []bucket[K, V] { return make([]bucket[K, V], max(buckets/share, 1)) }
	return &Map[K, V]{first: level(2), second: level(4), third: level(8), fourth: level(16), fifth: level(32), last: level(32), hash: hash}
}

// Get returns the value of key, and whether it has one.
func (m *Map[K, V]) Get(key K, now time.Duration) (value V, ok bool) {
	m.visit(key, func(s *slot[K, V], _ uint32) {
		if s.holds(key, now) {
			value, ok = s.value, true
		}
	})
	return value, ok
}

// Renew is like [Map.Get], and also gives an entry that it finds a new expiry.
func (m *Map[K, V]) Renew(key K, now, expires time.Duration) (value V, ok bool) {
	m.visit(key, func(s *slot[K, V], _ uint32) {
		if s.holds(key, now) {
			value, ok, s.expires = s.value, true, expires
		}
	})
	return value, ok
}

// Put gives key a value until it expires. It returns false, and changes nothing,
// if the key is new and the table has no room for it.
func (m *Map[K, V]) Put(key K, value V, now, expires time.Duration) bool {
	var holding, free uint32
	m.visit(key, func(s *slot[K, V], bit uint32) {
		if s.holds(key, now) {
			holding |= bit
		}
		if s.expires <= now {
			free |= bit
		}
	})
	chosen := holding
	if chosen == 0 {
		chosen = free & -free // the first
	}
	m.visit(key, func(s *slot[K, V], bit uint32) {
		if chosen&bit != 0 {
			*s = slot[K, V]{key, value, expires}
		}
	})
	return chosen != 0
}

// Delete removes the entry of key, and reports whether there was one.
func (m *Map[K, V]) Delete(key K, now time.Duration) bool {
	_, ok := m.Renew(key, now, 0)
	return ok
}

// Reset removes every entry, and from then on hashes with seed. The seed is zero
// at first: have the control plane send a random one before any traffic that you
// do not trust. In hardware Reset takes a cycle for every four slots.
func (m *Map[K, V]) Reset(seed Seed) {
	m.seed = seed
	m.visitAll(func(s *slot[K, V]) bool {
		s.expires = 0
		return true
	})
}

// All visits the entries, in no particular order. The loop's body may delete them.
func (m *Map[K, V]) All(now time.Duration) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		m.visitAll(func(s *slot[K, V]) bool { return s.expires <= now || yield(s.key, s.value) })
	}
}

func (s *slot[K, V]) holds(key K, now time.Duration) bool { return s.key == key && now < s.expires }

// visit calls f with each slot in which key may lie, in the order in which they
// fill, and with a bit that stands for the slot.
func (m *Map[K, V]) visit(key K, f func(s *slot[K, V], bit uint32)) {
	// Each level takes its own bits of the hash. Up to 65,536 entries they do not overlap.
	sum := m.hash(newHash(m.seed), key).sum()
	visitBucket(m.first, sum, 1<<0, f)
	visitBucket(m.second, bits.RotateLeft64(sum, -13), 1<<4, f)
	visitBucket(m.third, bits.RotateLeft64(sum, -25), 1<<8, f)
	visitBucket(m.fourth, bits.RotateLeft64(sum, -36), 1<<12, f)
	visitBucket(m.fifth, bits.RotateLeft64(sum, -46), 1<<16, f)
	visitBucket(m.last, bits.RotateLeft64(sum, -55), 1<<20, f)
}

func visitBucket[K comparable, V any](level []bucket[K, V], sum uint64, bit uint32, f func(*slot[K, V], uint32)) {
	b := &level[sum&uint64(len(level)-1)]
	f(&b.a, bit)
	f(&b.b, bit<<1)
	f(&b.c, bit<<2)
	f(&b.d, bit<<3)
}

// visitAll calls f with each slot, until it returns false.
func (m *Map[K, V]) visitAll(f func(*slot[K, V]) bool) {
	_ = visitLevel(m.first, f) && visitLevel(m.second, f) && visitLevel(m.third, f) &&
		visitLevel(m.fourth, f) && visitLevel(m.fifth, f) && visitLevel(m.last, f)
}

func visitLevel[K comparable, V any](level []bucket[K, V], f func(*slot[K, V]) bool) bool {
	for i := range level {
		if b := &level[i]; !f(&b.a) || !f(&b.b) || !f(&b.c) || !f(&b.d) {
			return false
		}
	}
	return true
}
