package inet

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

func get16(f *sume.Frame, at int) uint16 { return binary.BigEndian.Uint16(f.Data[at:]) }
func get32(f *sume.Frame, at int) uint32 { return binary.BigEndian.Uint32(f.Data[at:]) }
func get48(f *sume.Frame, at int) uint64 { return get64(f, at) >> 16 }
func get64(f *sume.Frame, at int) uint64 { return binary.BigEndian.Uint64(f.Data[at:]) }

func put16(f *sume.Frame, at int, v uint16) { binary.BigEndian.PutUint16(f.Data[at:], v) }
func put32(f *sume.Frame, at int, v uint32) { binary.BigEndian.PutUint32(f.Data[at:], v) }

func put48(f *sume.Frame, at int, v uint64) {
	put16(f, at, uint16(v>>32))
	put32(f, at+2, uint32(v))
}
