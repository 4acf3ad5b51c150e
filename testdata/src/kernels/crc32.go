package kernels

import "hash/crc32"

var crcTable = crc32.MakeTable(crc32.IEEE)

// CRC32 returns the message's IEEE checksum.
func CRC32(a, b uint64) uint64 {
	crc := ^uint32(0)
	for _, c := range Message(a, b) {
		crc = crcTable[byte(crc)^c] ^ crc>>8
	}
	return uint64(^crc)
}
