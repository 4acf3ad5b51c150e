// Package rewriter is one hop of a fixed route: it changes the MAC addresses and the TTL.
package rewriter

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

var (
	self = [6]byte{2, 0, 0, 0, 0, 0x0a}
	//phd:set
	nextHop = [6]byte{2, 0, 0, 0, 0, 0x0b}
	//phd:print
	expired uint32
)

func checksum(header []byte) uint16 {
	var sum uint32
	for i := 0; i < len(header); i += 2 {
		sum += uint32(binary.BigEndian.Uint16(header[i:]))
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	return ^uint16(sum)
}

// Handle sends an IPv4 packet out of the next port.
//
//phd:top
func Handle(f *sume.Frame) {
	ip := f.Data[14:34]
	if binary.BigEndian.Uint16(f.Data[12:]) != 0x0800 || ip[0] != 0x45 {
		return
	}
	if ip[8] <= 1 {
		expired++
		return
	}
	ip[8]--
	ip[10], ip[11] = 0, 0
	binary.BigEndian.PutUint16(ip[10:], checksum(ip))
	copy(f.Data[0:6], nextHop[:])
	copy(f.Data[6:12], self[:])
	f.Dst = f.Src<<2 | f.Src>>6
}
