// Package routes forwards IPv4 by the longest match among routes that a director sets.
package routes

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

type route struct {
	Prefix  uint32
	Length  uint8
	Port    sume.Ports // zero if the entry is free
	NextHop [6]byte
}

//phd:set
var routes = [64]route{
	{0, 0, 0x01, [6]byte{2, 0, 0, 0, 0, 1}},
	{0x0a000000, 8, 0x04, [6]byte{2, 0, 0, 0, 0, 2}},
	{0xc0000200, 24, 0x10, [6]byte{2, 0, 0, 0, 0, 3}},
	{0x0a010000, 16, 0x40, [6]byte{2, 0, 0, 0, 0, 4}},
}

func longestMatch(addr uint32) int {
	best, bestLength := -1, -1
	for i, r := range routes {
		mask := ^uint32(0) << (32 - r.Length)
		if r.Port != 0 && addr&mask == r.Prefix && int(r.Length) > bestLength {
			best, bestLength = i, int(r.Length)
		}
	}
	return best
}

// Handle routes one packet.
//
//phd:top
func Handle(f *sume.Frame) {
	ip := f.Data[14:34]
	if binary.BigEndian.Uint16(f.Data[12:]) != 0x0800 || ip[8] <= 1 {
		return
	}
	i := longestMatch(binary.BigEndian.Uint32(ip[16:]))
	if i < 0 {
		return
	}
	ip[8]--
	sum := uint32(binary.BigEndian.Uint16(ip[10:])) + 0x100
	binary.BigEndian.PutUint16(ip[10:], uint16(sum+sum>>16))
	copy(f.Data[6:12], f.Data[0:6])
	copy(f.Data[0:6], routes[i].NextHop[:])
	f.Dst = routes[i].Port
}
