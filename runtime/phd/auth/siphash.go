package auth

import (
	"encoding/binary"
	"math/bits"
)

// sum returns the SipHash-2-4 tag of a message, as its authors define it. The
// runtime is copied into users' modules, and so can import no library for it.
func (k *Key) sum(message []byte) []byte {
	le := binary.LittleEndian
	k0, k1 := le.Uint64(k.secret[:]), le.Uint64(k.secret[8:])
	s := sipState{k0 ^ 0x736f6d6570736575, k1 ^ 0x646f72616e646f6d, k0 ^ 0x6c7967656e657261, k1 ^ 0x7465646279746573}

	last := [8]byte{7: byte(len(message))}
	for ; len(message) >= 8; message = message[8:] {
		s.compress(le.Uint64(message))
	}
	copy(last[:], message)
	s.compress(le.Uint64(last[:]))

	s.v2 ^= 0xff
	s.rounds(4)
	return le.AppendUint64(nil, s.v0^s.v1^s.v2^s.v3)
}

type sipState struct{ v0, v1, v2, v3 uint64 }

func (s *sipState) compress(word uint64) {
	s.v3 ^= word
	s.rounds(2)
	s.v0 ^= word
}

func (s *sipState) rounds(n int) {
	for range n {
		s.v0 += s.v1
		s.v2 += s.v3
		s.v1 = bits.RotateLeft64(s.v1, 13) ^ s.v0
		s.v3 = bits.RotateLeft64(s.v3, 16) ^ s.v2
		s.v0 = bits.RotateLeft64(s.v0, 32)

		s.v2 += s.v1
		s.v0 += s.v3
		s.v1 = bits.RotateLeft64(s.v1, 17) ^ s.v2
		s.v3 = bits.RotateLeft64(s.v3, 21) ^ s.v0
		s.v2 = bits.RotateLeft64(s.v2, 32)
	}
}
