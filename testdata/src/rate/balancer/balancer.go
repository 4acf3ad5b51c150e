// Package balancer spreads flows over backends by a consistent table, as Maglev
// does, and wraps each packet in GRE.
package balancer

import (
	"encoding/binary"
	"hash/fnv"

	"github.com/phd-hls/phd/runtime/sume"
)

const (
	tableSize = 2039 // a prime
	self      = 0x0a0000fe
	ethernet  = 14
	added     = 20 + 4 // IPv4 and GRE
)

type backend struct {
	MAC [6]byte
	IP  uint32
}

var (
	//phd:set
	backends = [8]backend{{[6]byte{2, 0, 0, 0, 1, 1}, 0x0a000001}, {[6]byte{2, 0, 0, 0, 1, 2}, 0x0a000002}, {[6]byte{2, 0, 0, 0, 1, 3}, 0x0a000003}}
	//phd:set
	table = spread(3)
	//phd:print
	sent [len(backends)]uint64
)

func spread(n int) (t [tableSize]uint8) {
	for i := range t {
		t[i] = uint8(i * 7 % n)
	}
	return t
}

func checksum(header []byte) uint16 {
	var sum uint32
	for ; len(header) > 0; header = header[2:] {
		sum += uint32(binary.BigEndian.Uint16(header))
	}
	sum = sum>>16 + sum&0xffff
	return ^uint16(sum + sum>>16)
}

// Handle sends an IPv4 packet on to its flow's backend.
//
//phd:top
func Handle(f *sume.Frame) {
	if binary.BigEndian.Uint16(f.Data[12:]) != 0x0800 || f.Data[ethernet] != 0x45 || f.Len+added > len(f.Data) {
		return
	}
	h := fnv.New32a()
	h.Write(f.Data[ethernet+12 : ethernet+24])
	chosen := int(table[h.Sum32()%tableSize]) % len(backends)
	b := backends[chosen]
	sent[chosen] += uint64(f.Len)

	copy(f.Data[ethernet+added:], f.Data[ethernet:f.Len])
	f.Len += added
	outer := f.Data[ethernet : ethernet+added]
	copy(outer, []byte{0x45, 0, 0, 0, 0, 0, 0x40, 0, 64, 47, 0, 0})
	binary.BigEndian.PutUint16(outer[2:], uint16(f.Len-ethernet))
	binary.BigEndian.PutUint32(outer[12:], self)
	binary.BigEndian.PutUint32(outer[16:], b.IP)
	binary.BigEndian.PutUint16(outer[10:], checksum(outer[:20]))
	binary.BigEndian.PutUint32(outer[20:], 0x0800)
	copy(f.Data[6:12], f.Data[0:6])
	copy(f.Data[0:6], b.MAC[:])
	f.Dst = f.Src
}
