// Package firewall filters IPv4, and has probes of every kind all along the way.
package firewall

import (
	"encoding/binary"
	"hash/crc32"

	"github.com/phd-hls/phd/runtime/sume"
)

const buckets = 1024

var (
	//phd:count writes
	//phd:trace depth=64
	received uint32
	//phd:watch
	dropped uint32
	//phd:set
	blockedPort uint16 = 23
	//phd:set
	quota uint32 = 1 << 30
	//phd:print
	used [buckets]uint32
)

// Handle passes a packet on unless its port is blocked or its flow has used up its quota.
//
//phd:top
func Handle(f *sume.Frame) {
	received++
	ip := f.Data[14:f.Len]
	if binary.BigEndian.Uint16(f.Data[12:]) != 0x0800 || ip[0]>>4 != 4 {
		dropped++
		return
	}
	//phd:watch
	var port uint16
	if ip[9] == 6 || ip[9] == 17 {
		port = binary.BigEndian.Uint16(ip[4*int(ip[0]&0xf)+2:])
	}
	if port == blockedPort {
		dropped++
		return
	}
	flow := crc32.ChecksumIEEE(ip[12:20]) % buckets
	if used[flow] > quota {
		dropped++
		return
	}
	used[flow] += uint32(f.Len)
	//phd:break pass
	f.Dst = f.Src << 2
}
