package tables

import "hash/crc32"

func CRCByBits(a, _ uint64) uint64 {
	crc := uint16(0xffff)
	for i := range 8 {
		crc ^= uint16(byte(a>>(8*i))) << 8
		for range 8 {
			if crc&0x8000 != 0 {
				crc = crc<<1 ^ 0x1021
			} else {
				crc <<= 1
			}
		}
	}
	return uint64(crc)
}

var koopman = *crc32.MakeTable(crc32.Koopman)

func CRCByTable(a, _ uint64) uint64 {
	crc := ^uint32(0)
	for i := range 8 {
		crc = koopman[byte(crc)^byte(a>>(8*i))] ^ crc>>8
	}
	return uint64(^crc)
}

func Toeplitz(a, _ uint64) uint64 {
	key, hash := uint64(0x6d5a56da255b0ec2), uint32(0)
	for bit := range 32 {
		if a>>bit&1 != 0 {
			hash ^= uint32(key >> 32)
		}
		key <<= 1
	}
	return uint64(hash)
}

func Remainders(a, b uint64) uint64 {
	return a%65537 ^ uint64(uint32(a)%4093)<<17 ^ uint64(uint32(a)%(uint32(b&15)+1))<<30 ^ uint64(uint16(a)/uint16(b|1))<<40 ^ b/1000<<8
}

func Products(a, b uint64) uint64 { return a*b ^ uint64(uint32(a)*0x9e3779b1) }
