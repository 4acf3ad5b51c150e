// Package scramble has a handler whose reply depends on all that a shell could
// get wrong: each byte of the frame, the zeros past it, and earlier frames.
package scramble

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

//phd:count writes
var sum uint64

//phd:top
func Handle(f *sume.Frame) {
	for i := 0; i < f.Len+24 && i+8 <= len(f.Data); i += 7 {
		sum = sum<<5 ^ sum>>59 ^ binary.LittleEndian.Uint64(f.Data[i:])
	}
	binary.BigEndian.PutUint64(f.Data[:], sum)
	at := int(binary.BigEndian.Uint16(f.Data[16:]) % 2048)
	if at < 1560 { // a few of these are past the end, and fault
		binary.BigEndian.PutUint32(f.Data[at:], uint32(sum))
	}
	f.Data[70] ^= uint8(f.Src)
	f.Dst = sume.Ports(f.Data[18] & 0x1f)
	f.Len += int(int8(f.Data[19]))
}
