package kernels

import (
	"encoding/binary"
	"math/big"
	"math/bits"
)

// The constants are the fractions of the square and cube roots of the first primes.
var (
	shaStart  [8]uint32
	shaRounds [64]uint32
)

func init() {
	for n, i := int64(2), 0; i < len(shaRounds); n++ {
		if big.NewInt(n).ProbablyPrime(0) {
			if shaRounds[i] = rootFraction(n, 3); i < len(shaStart) {
				shaStart[i] = rootFraction(n, 2)
			}
			i++
		}
	}
}

func rootFraction(n, degree int64) uint32 {
	scaled := new(big.Int).Lsh(big.NewInt(n), uint(32*degree))
	var root int64
	for bit := int64(1) << 40; bit > 0; bit >>= 1 {
		if new(big.Int).Exp(big.NewInt(root|bit), big.NewInt(degree), nil).Cmp(scaled) <= 0 {
			root |= bit
		}
	}
	return uint32(root)
}

func rotr(x uint32, n int) uint32 { return bits.RotateLeft32(x, -n) }

func compress(state *[8]uint32, block *[64]byte) {
	var w [64]uint32
	for i := range 16 {
		w[i] = binary.BigEndian.Uint32(block[4*i:])
	}
	for i := 16; i < 64; i++ {
		x, y := w[i-15], w[i-2]
		w[i] = w[i-16] + (rotr(x, 7) ^ rotr(x, 18) ^ x>>3) + w[i-7] + (rotr(y, 17) ^ rotr(y, 19) ^ y>>10)
	}
	a, b, c, d, e, f, g, h := state[0], state[1], state[2], state[3], state[4], state[5], state[6], state[7]
	for i, k := range shaRounds {
		t1 := h + (rotr(e, 6) ^ rotr(e, 11) ^ rotr(e, 25)) + (e&f ^ ^e&g) + k + w[i]
		t2 := (rotr(a, 2) ^ rotr(a, 13) ^ rotr(a, 22)) + (a&b ^ a&c ^ b&c)
		a, b, c, d, e, f, g, h = t1+t2, a, b, c, d+t1, e, f, g
	}
	for i, x := range [8]uint32{a, b, c, d, e, f, g, h} {
		state[i] += x
	}
}

// SHA256 returns the first eight bytes of the message's digest.
func SHA256(a, b uint64) uint64 {
	message := Message(a, b)
	var block [64]byte
	block[copy(block[:], message[:])] = 0x80
	binary.BigEndian.PutUint64(block[56:], 8*uint64(len(message)))
	state := shaStart
	compress(&state, &block)
	return uint64(state[0])<<32 | uint64(state[1])
}
