package inet

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

// Uint16 returns the big-endian number at an offset of f's data.
func Uint16(f *sume.Frame, at int) uint16 { return binary.BigEndian.Uint16(f.Data[at:]) }

// Uint32 returns the big-endian number at an offset of f's data.
func Uint32(f *sume.Frame, at int) uint32 { return binary.BigEndian.Uint32(f.Data[at:]) }

// Uint64 returns the big-endian number at an offset of f's data.
func Uint64(f *sume.Frame, at int) uint64 { return binary.BigEndian.Uint64(f.Data[at:]) }

// PutUint16 writes a big-endian number at an offset of f's data.
func PutUint16(f *sume.Frame, at int, v uint16) { binary.BigEndian.PutUint16(f.Data[at:], v) }

// PutUint32 writes a big-endian number at an offset of f's data.
func PutUint32(f *sume.Frame, at int, v uint32) { binary.BigEndian.PutUint32(f.Data[at:], v) }

// PutUint64 writes a big-endian number at an offset of f's data.
func PutUint64(f *sume.Frame, at int, v uint64) { binary.BigEndian.PutUint64(f.Data[at:], v) }

// Push makes room for a header: it inserts n zero bytes at an offset of f. It
// returns false, and changes nothing, if the offset lies outside the frame or
// the frame would outgrow Data. Views that reach past the offset must be made again.
func Push(f *sume.Frame, at, n int) bool {
	if at < 0 || n < 0 || at > f.Len || n > len(f.Data)-f.Len {
		return false
	}
	copy(f.Data[at+n:], f.Data[at:f.Len])
	clear(f.Data[at : at+n])
	f.Len += n
	return true
}

// Pop takes a header away: it removes the n bytes at an offset of f. It returns
// false, and changes nothing, unless they lie within the frame. Views that reach
// past the offset must be made again.
func Pop(f *sume.Frame, at, n int) bool {
	if at < 0 || n < 0 || at > f.Len || n > f.Len-at {
		return false
	}
	copy(f.Data[at:], f.Data[at+n:f.Len])
	f.Len -= n
	return true
}

// Adjust returns what a checksum becomes when bytes that it covers, whose sum
// was before, change to ones whose sum is after (RFC 1624). A checksum that was
// wrong stays wrong.
func Adjust(checksum uint16, before, after Sum) uint16 {
	return ^(Sum(^checksum) + before.Neg() + after).Fold()
}

// header is the place of a header in a frame. Its methods take offsets from there.
type header struct {
	f  *sume.Frame
	at int
}

func (h header) byte(offset int) uint8    { return h.f.Data[h.at+offset] }
func (h header) uint16(offset int) uint16 { return Uint16(h.f, h.at+offset) }
func (h header) uint32(offset int) uint32 { return Uint32(h.f, h.at+offset) }
func (h header) uint64(offset int) uint64 { return Uint64(h.f, h.at+offset) }

func (h header) putByte(offset int, v uint8)    { h.f.Data[h.at+offset] = v }
func (h header) putUint16(offset int, v uint16) { PutUint16(h.f, h.at+offset, v) }
func (h header) putUint32(offset int, v uint32) { PutUint32(h.f, h.at+offset, v) }
func (h header) putUint64(offset int, v uint64) { PutUint64(h.f, h.at+offset, v) }

// holds reports whether the frame has n bytes from the header's start.
func (h header) holds(n int) bool { return h.at+n <= h.f.Len }

// after returns the header that begins n bytes on.
func (h header) after(n int) header { return header{h.f, h.at + n} }
