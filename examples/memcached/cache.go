package memcached

import (
	"encoding/binary"
	"math/bits"
)

const (
	maxKey   = 16
	maxValue = 32

	// A key may lie in any way of the set that it hashes to. More ways mean fewer evictions, but more reads.
	setBits = 9
	sets    = 1 << setBits
	ways    = 4
)

// key holds up to maxKey bytes, padded with zeros. The key of a free slot has length 0.
type key struct {
	head, tail uint64
	length     uint8
}

type item struct {
	key   key
	flags uint32
	cas   uint64
	size  uint8
}

var (
	items   [sets * ways]item
	values  [sets * ways][maxValue]byte
	lastCAS uint64
	victim  uint16 // the way that the latest eviction took
)

// crowded is the latest set to lose an item for want of room.
//
//phd:watch
//phd:trace depth=64
//phd:count writes
var crowded uint16

// makeKey converts a request's key. One that is too long keeps its length, so matches no item.
func makeKey(b []byte) key {
	var padded [maxKey]byte
	copy(padded[:], b)
	return key{binary.BigEndian.Uint64(padded[:]), binary.BigEndian.Uint64(padded[8:]), uint8(len(b))}
}

// set hashes k with shifts and exclusive ors, which cost hardware almost nothing.
// They spread keys that differ in a few digits, wherever those digits lie.
func (k key) set() uint16 {
	h := k.head ^ bits.RotateLeft64(k.tail, 3)
	h ^= h >> 31
	h ^= h>>12 ^ h>>24
	h ^= h >> 3
	return uint16(h % sets)
}

// find returns the item for k, and its slot.
func find(k key) (it item, slot uint16, ok bool) {
	first := k.set() * ways
	for way := range uint16(ways) {
		if it = items[first|way]; it.key == k {
			return it, first | way, true
		}
	}
	return it, 0, false
}

// allocate returns a slot for a new key: a free one, or else each way in turn.
func allocate(k key) uint16 {
	first := k.set() * ways
	for way := range uint16(ways) {
		if items[first|way].key.length == 0 {
			return first | way
		}
	}
	crowded = k.set()
	victim = (victim + 1) % ways
	return first | victim
}

// store puts the item of a SET into a slot, and returns its version.
func store(r request, k key, slot uint16) uint64 {
	size := copy(values[slot][:], r.body[setExtras+r.keyLength:r.bodyLength])
	lastCAS++
	items[slot] = item{key: k, flags: binary.BigEndian.Uint32(r.body), cas: lastCAS, size: uint8(size)}
	return lastCAS
}
