// Package sketch finds heavy flows with a count-min sketch, and copies them to the host.
package sketch

import (
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/phd-hls/phd/runtime/sume"
)

const (
	rows    = 4
	columns = 1024

	uplink, host sume.Ports = 0x04, 0x02
)

var (
	//phd:print
	counts [rows][columns]uint32
	//phd:set
	threshold uint32 = 1000
	//phd:print
	heavy uint64

	seeds = [rows]uint32{0x9747b28c, 0x1b873593, 0x85ebca6b, 0x27d4eb2f}
)

// murmur3 is MurmurHash3's 32-bit hash, for a whole number of words.
func murmur3(data []byte, h uint32) uint32 {
	for i := 0; i < len(data); i += 4 {
		k := binary.LittleEndian.Uint32(data[i:]) * 0xcc9e2d51
		h ^= bits.RotateLeft32(k, 15) * 0x1b873593
		h = bits.RotateLeft32(h, 13)*5 + 0xe6546b64
	}
	h ^= uint32(len(data))
	h = (h ^ h>>16) * 0x85ebca6b
	h = (h ^ h>>13) * 0xc2b2ae35
	return h ^ h>>16
}

// Handle counts a frame's bytes under its addresses and ports.
//
//phd:top
func Handle(f *sume.Frame) {
	f.Dst = uplink
	if binary.BigEndian.Uint16(f.Data[12:]) != 0x0800 {
		return
	}
	estimate := uint32(math.MaxUint32)
	for r := range counts {
		c := &counts[r][murmur3(f.Data[26:38], seeds[r])%columns]
		*c += uint32(f.Len)
		estimate = min(estimate, *c)
	}
	if estimate > threshold {
		heavy++
		f.Dst |= host
	}
}
