// Package kernels holds realistic programs, written as they would be for
// software. Tests compare each with its hardware, and pin its cycles.
package kernels

import "encoding/binary"

// Tops lists the tops. Each makes its input from a and b.
var Tops = []func(a, b uint64) uint64{SHA256, AES, CRC32, Sort, CPU}

// Message returns the 16 bytes that the hashes and the cipher work on.
func Message(a, b uint64) (m [16]byte) {
	binary.BigEndian.PutUint64(m[:], a)
	binary.BigEndian.PutUint64(m[8:], b)
	return m
}
