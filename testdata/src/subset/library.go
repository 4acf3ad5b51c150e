package subset

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"math/bits"
	"slices"
	"strings"
	"unicode/utf8"
)

// Bits uses the counting and rotating functions of math/bits.
func Bits(a, b uint64) uint64 {
	h := uint64(bits.Len64(a)<<24 | bits.LeadingZeros16(uint16(a))<<16 | bits.TrailingZeros32(uint32(b))<<8 | bits.OnesCount(uint(b)))
	h = mix(h, bits.Reverse64(a)^uint64(bits.ReverseBytes32(uint32(b))))
	h = mix(h, uint64(bits.Len8(uint8(b))+bits.TrailingZeros8(uint8(a))<<8))
	return mix(h, uint64(bits.RotateLeft16(uint16(a), int(b)))+bits.RotateLeft64(a, -13))
}

// WideArithmetic uses the double-width functions of math/bits.
func WideArithmetic(a, b uint64) uint64 {
	hi, lo := bits.Mul64(a, b)
	sum, carry := bits.Add64(hi, lo, a&1)
	diff, borrow := bits.Sub64(a, b, carry)
	quo, rem := bits.Div64(a>>8, sum, b)
	return mix(mix(quo, rem), diff+borrow)
}

// Binary uses byte orders and varints.
func Binary(a, b uint64) uint64 {
	var buf [18]byte
	n := binary.PutUvarint(buf[:], a)
	binary.PutVarint(buf[n:], int64(b)>>(a%64))
	buf[b%16] ^= 0x80
	x, used := binary.Uvarint(buf[:a%19])
	y, _ := binary.Varint(buf[n:])
	binary.BigEndian.PutUint32(buf[b%16:], uint32(y))
	header := binary.BigEndian.AppendUint16(buf[:1], uint16(used))
	return mix(x, binary.LittleEndian.Uint64(buf[a%8:])) + uint64(len(header))
}

// UTF8 encodes and decodes, rightly and wrongly.
func UTF8(a, b uint64) uint64 {
	var buf [8]byte
	n := utf8.EncodeRune(buf[:], rune(a)>>(b%32))
	buf[b%8] ^= byte(b >> 8)
	r, size := utf8.DecodeRune(buf[:n])
	last, _ := utf8.DecodeLastRune(buf[:n])
	return uint64(r)<<40 ^ uint64(last)<<16 | uint64(size<<8|utf8.RuneLen(r)<<4&0xf0|utf8.RuneCount(buf[:n])<<1) | bit(utf8.Valid(buf[:]))
}

// SlicesPackage searches, sorts and edits in place.
func SlicesPackage(a, b uint64) (h uint64) {
	var store [8]int8
	for i := range store {
		store[i] = int8(a>>(3*i)&7) - 3
	}
	s, key := store[:1+b%8], int8(b>>3&3)
	h = uint64(slices.Index(s, key)+1) | uint64(slices.Max(s))<<8
	slices.Sort(s)
	at, found := slices.BinarySearch(s, key)
	s = slices.Compact(s)
	slices.Reverse(s)
	s = slices.Delete(s, 0, int(b>>5&1))
	h = mix(h, uint64(at)<<2|bit(found)<<1|bit(slices.IsSortedFunc(s, cmp.Compare)))
	for i, x := range slices.Backward(s) {
		h = mix(h, uint64(x)+uint64(i))
	}
	return h + bit(slices.Equal(s, store[1:2])) + bit(slices.ContainsFunc(s, func(x int8) bool { return x < key }))
}

// BytesPackage searches and compares.
func BytesPackage(a, b uint64) uint64 {
	var hay [24]byte
	var needle [3]byte
	spell(hay[:], a)
	spell(needle[:], b)
	s, sep := hay[:b>>6%25], needle[:b>>12%4]
	before, _, found := bytes.Cut(s, sep)
	h := uint64(bytes.IndexByte(s, 'B')+1)<<8 | uint64(len(before))<<16 | uint64(bytes.Compare(s, sep)+1)<<24
	h |= uint64(bytes.LastIndex(s, sep)+1)<<32 | uint64(bytes.Count(s, sep))<<40 | uint64(len(bytes.TrimLeft(s, "ab")))<<48
	h |= uint64(strings.IndexByte("ABab", hay[0]))<<56 | uint64(bytes.IndexAny(s, "AB")&3)<<60
	return h | bit(found) | bit(bytes.Equal(s, hay[a%2*4:][:min(len(s), 20)]))<<1 | bit(bytes.HasPrefix(s, []byte("ab")))<<2 | bit(bytes.HasSuffix(s, sep))<<3
}

// SharedLibrary calls a large library function from many places, in any of which it may panic.
func SharedLibrary(a, b uint64) uint64 {
	var buf [12]byte
	buf[0], buf[1] = byte(a), byte(b)
	base64.StdEncoding.Encode(buf[:a%13], buf[a>>8&3:][:2])
	base64.URLEncoding.Encode(buf[b%10:], buf[:1])
	base64.RawStdEncoding.Encode(buf[a>>4%11:], buf[5:7])
	base64.StdEncoding.Encode(buf[1:], buf[4:][:b>>8&7])
	base64.StdEncoding.Encode(buf[2:], buf[9:])
	base64.URLEncoding.Encode(buf[3:], buf[8:])
	base64.StdEncoding.Encode(buf[4:], buf[:4])
	base64.StdEncoding.Encode(buf[:], buf[6:])
	base64.StdEncoding.Encode(buf[5:], buf[:2])
	base64.StdEncoding.Encode(buf[:], buf[10:])
	base64.URLEncoding.Encode(buf[6:], buf[:3])
	base64.RawURLEncoding.Encode(buf[1:], buf[7:])
	return binary.BigEndian.Uint64(buf[2:])
}

type entry struct{ key, order uint8 }

func byKey(x, y entry) int { return cmp.Compare(x.key, y.key) }

func shuffled(entries []entry, seed uint64) []entry {
	for i := range entries {
		seed = mix(seed, uint64(i))
		entries[i] = entry{uint8(seed % 16), uint8(i)}
	}
	return entries
}

func digest(entries []entry) (h uint64) {
	for _, e := range entries {
		h = mix(h, uint64(e.order))
	}
	return h
}

// UnstableSort leaves equal keys in the order that the library's recursive sort does.
func UnstableSort(a, b uint64) uint64 {
	var store [64]entry
	slices.SortFunc(shuffled(store[:b%64], a), byKey)
	return digest(store[:])
}

// StableSort merges recursively.
func StableSort(a, b uint64) uint64 {
	var store [48]entry
	slices.SortStableFunc(shuffled(store[:b%48], a), byKey)
	return digest(store[:])
}

// Insertion grows a slice where it provably has room.
func Insertion(a, b uint64) uint64 {
	store := [8]entry{{1, 1}, {2, 2}, {3, 3}, {4, 4}}
	s := slices.Insert(store[:4], int(a%6), store[b%3:][:2]...)
	for ; b != 0 && len(s) < cap(s); b >>= 32 {
		s = append(s, entry{order: uint8(b)})
	}
	return digest(s)
}

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// Checksums calls libraries that use assembly in software.
func Checksums(a, b uint64) uint64 {
	var text [12]byte
	spell(text[:], a)
	s := text[:b%13]
	return uint64(crc32.ChecksumIEEE(s))<<32 | uint64(crc32.Update(crc32.Checksum(s, castagnoli), crc32.IEEETable, s))
}
