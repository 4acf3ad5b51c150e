package kernels

import (
	"encoding/binary"
	"math/bits"
)

// sbox walks the field by multiplying p by 3 and dividing q by 3, so that q is p's inverse.
var sbox = func() (box [256]byte) {
	box[0] = 0x63
	p, q := byte(1), byte(1)
	for range 255 {
		p ^= double(p)
		q ^= q << 1
		q ^= q << 2
		q ^= q << 4
		q ^= q >> 7 * 9
		box[p] = q ^ bits.RotateLeft8(q, 1) ^ bits.RotateLeft8(q, 2) ^ bits.RotateLeft8(q, 3) ^ bits.RotateLeft8(q, 4) ^ 0x63
	}
	return box
}()

func double(x byte) byte { return x<<1 ^ x>>7*0x1b }

type block [16]byte

func (s *block) addKey(key *block) {
	for i := range s {
		s[i] ^= key[i]
	}
}

// substitute does SubBytes and ShiftRows.
func (s block) substitute() (t block) {
	for i := range t {
		t[i] = sbox[s[5*i%16]]
	}
	return t
}

func (s *block) mixColumns() {
	for i := 0; i < len(s); i += 4 {
		column := [4]byte(s[i:])
		all := column[0] ^ column[1] ^ column[2] ^ column[3]
		for row, x := range column {
			s[i+row] = x ^ all ^ double(x^column[(row+1)%4])
		}
	}
}

func (s *block) nextKey(constant byte) {
	for i := range 4 {
		s[i] ^= sbox[s[12+(i+1)%4]]
	}
	s[0] ^= constant
	for i := 4; i < len(s); i++ {
		s[i] ^= s[i-4]
	}
}

// AES returns the first eight bytes of Message(a, b) under AES-128 with the key Message(b, a).
func AES(a, b uint64) uint64 {
	const rounds = 10
	state, key := block(Message(a, b)), block(Message(b, a))
	state.addKey(&key)
	constant := byte(1)
	for round := 1; round <= rounds; round++ {
		state = state.substitute()
		if round < rounds {
			state.mixColumns()
		}
		key.nextKey(constant)
		state.addKey(&key)
		constant = double(constant)
	}
	return binary.BigEndian.Uint64(state[:])
}
