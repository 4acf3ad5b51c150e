package inet

import (
	"encoding/binary"
	"math/bits"
)

// Sum is a sum of big-endian 16-bit words, on its way to being an Internet
// checksum (RFC 1071). The sums of the parts of a payload add up with +, in any
// order, so a handler need not read a part whose sum it already knows.
// Sum(v) is the sum of a uint16.
type Sum uint32

// Sum32 returns the sum of the four bytes of v.
func Sum32(v uint32) Sum { return Sum(v>>16) + Sum(v&0xffff) }

// Sum64 returns the sum of the eight bytes of v.
func Sum64(v uint64) Sum { return Sum32(uint32(v>>32)) + Sum32(uint32(v)) }

// SumOf returns the sum of b, which must be shorter than 64 KiB. In hardware it
// keeps up with the bus if b is part of the frame, and otherwise takes a cycle
// for every two bytes.
func SumOf(b []byte) Sum {
	var s Sum
	for ; len(b) >= 2; b = b[2:] {
		s += Sum(binary.BigEndian.Uint16(b))
	}
	if len(b) == 1 {
		s += Sum(b[0]) << 8
	}
	return Sum32(uint32(s))
}

// At returns what the bytes whose sum is s contribute when they begin at the
// given offset of a frame: at an odd one, they straddle the words.
func (s Sum) At(offset int) Sum {
	if offset&1 == 0 {
		return s
	}
	return Sum(bits.ReverseBytes16(s.Fold()))
}

// Neg returns the sum that, when added, takes away the bytes whose sum is s.
func (s Sum) Neg() Sum { return Sum(^s.Fold()) }

// Fold returns the 16 bits that are equivalent to s.
func (s Sum) Fold() uint16 { return uint16(Sum32(uint32(Sum32(uint32(s))))) }

// valid reports whether s is the sum of some bytes that include their correct
// checksum. It is s.Fold() == 0xffff with one addition fewer.
func (s Sum) valid() bool {
	once := Sum32(uint32(s))
	return once == 0xffff || once == 2*0xffff
}
