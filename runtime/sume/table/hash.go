package table

import (
	"encoding/binary"
	"math/bits"
	"net/netip"
)

// Seed is the secret key of a [Map]'s hash. A sender who does not know it cannot
// choose keys that collide.
type Seed [2]uint64

// Hash is the state of a hash, to which a key's fields are added one after another.
//
// It is SipHash-1-3 (Aumasson and Bernstein, 2012) of the little-endian bytes of
// the words that were added. Each word costs hardware one round, of about 500
// LUTs, so it pays to pack small fields into one word.
type Hash struct {
	v0, v1, v2, v3 uint64
	length         uint8 // in bytes, modulo 256
}

func newHash(seed Seed) Hash {
	return Hash{
		v0: seed[0] ^ 0x736f6d6570736575, v1: seed[1] ^ 0x646f72616e646f6d,
		v2: seed[0] ^ 0x6c7967656e657261, v3: seed[1] ^ 0x7465646279746573,
	}
}

// Uint64 adds a word.
func (h Hash) Uint64(word uint64) Hash {
	h.v3 ^= word
	h = h.round()
	h.v0 ^= word
	h.length += 8
	return h
}

// Uint32 adds a word.
func (h Hash) Uint32(word uint32) Hash { return h.Uint64(uint64(word)) }

// Uint16 adds a word.
func (h Hash) Uint16(word uint16) Hash { return h.Uint64(uint64(word)) }

// MAC adds an Ethernet address, as one word.
func (h Hash) MAC(mac [6]byte) Hash {
	return h.Uint64(uint64(binary.BigEndian.Uint16(mac[:]))<<32 | uint64(binary.BigEndian.Uint32(mac[2:])))
}

// Addr adds an IP address, as two words.
func (h Hash) Addr(a netip.Addr) Hash {
	b := a.As16()
	return h.Uint64(binary.BigEndian.Uint64(b[:])).Uint64(binary.BigEndian.Uint64(b[8:]))
}

func (h Hash) sum() uint64 {
	h = h.Uint64(uint64(h.length) << 56)
	h.v2 ^= 0xff
	h = h.round().round().round()
	return h.v0 ^ h.v1 ^ h.v2 ^ h.v3
}

func (h Hash) round() Hash {
	h.v0 += h.v1
	h.v2 += h.v3
	h.v1 = bits.RotateLeft64(h.v1, 13) ^ h.v0
	h.v3 = bits.RotateLeft64(h.v3, 16) ^ h.v2
	h.v0 = bits.RotateLeft64(h.v0, 32) + h.v3
	h.v2 += h.v1
	h.v1 = bits.RotateLeft64(h.v1, 17) ^ h.v2
	h.v3 = bits.RotateLeft64(h.v3, 21) ^ h.v0
	h.v2 = bits.RotateLeft64(h.v2, 32)
	return h
}
