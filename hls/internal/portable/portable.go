// Package portable holds plain Go for what the runtime and the standard
// library do in assembly. The compiler inlines these functions in its place,
// and passes a byte slice wherever they take a string.
package portable

// Equal reports whether a == b.
func Equal(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	for i := 0; i < len(a); i += 8 {
		if word(a, i) != word(b, i) {
			return false
		}
	}
	return true
}

// word returns the eight bytes from s[i], the first lowest, with zeros for
// those past the end. The compiler makes it one read.
func word(s string, i int) (w uint64) {
	for k := range min(8, len(s)-i) {
		w |= uint64(s[i+k]) << (8 * k)
	}
	return w
}

// at returns s[i], which must exist. The compiler leaves out the check.
func at(s string, i int) byte { return s[i] }

// Compare returns -1, 0 or 1 as a sorts before, with or after b.
func Compare(a, b string) int {
	for i := range min(len(a), len(b)) {
		if x, y := at(a, i), at(b, i); x != y {
			return sign(x < y)
		}
	}
	if len(a) == len(b) {
		return 0
	}
	return sign(len(a) < len(b))
}

func sign(less bool) int {
	if less {
		return -1
	}
	return 1
}

// IndexByte returns the place of the first c in s, or -1.
func IndexByte(s string, c byte) int {
	for i := range len(s) {
		if at(s, i) == c {
			return i
		}
	}
	return -1
}

// LastIndexByte returns the place of the last c in s, or -1.
func LastIndexByte(s string, c byte) int {
	i := len(s) - 1
	for i >= 0 && at(s, i) != c {
		i--
	}
	return i
}

// Count returns how often c is in s.
func Count(s string, c byte) (n int) {
	for i := range len(s) {
		if at(s, i) == c {
			n++
		}
	}
	return n
}

// Index returns the place of the first sep in s, or -1.
func Index(s, sep string) int {
	for i := 0; i+len(sep) <= len(s); i++ {
		if Equal(s[i:i+len(sep)], sep) {
			return i
		}
	}
	return -1
}

// LastIndex returns the place of the last sep in s, or -1.
func LastIndex(s, sep string) int {
	for i := len(s) - len(sep); i >= 0; i-- {
		if Equal(s[i:i+len(sep)], sep) {
			return i
		}
	}
	return -1
}

// IndexRune returns the place of the first r in s, or -1.
func IndexRune(s string, r rune) int {
	for i, c := range s {
		if c == r {
			return i
		}
	}
	return -1
}

// IndexAny returns the place of the first rune of s that is in chars, or -1.
func IndexAny(s, chars string) int {
	for i, c := range s {
		if IndexRune(chars, c) >= 0 {
			return i
		}
	}
	return -1
}

// LastIndexAny returns the place of the last rune of s that is in chars, or -1.
func LastIndexAny(s, chars string) int {
	last := -1
	for i, c := range s {
		if IndexRune(chars, c) >= 0 {
			last = i
		}
	}
	return last
}

// NextRune is one step of a range over s: it returns the rune at i, and where the next begins.
func NextRune(s string, i int) (r rune, next int) {
	const invalid = '\uFFFD'
	first := at(s, i)
	size, least := 2, rune(0x80)
	switch {
	case first < 0x80:
		return rune(first), i + 1
	case first < 0xC0 || first >= 0xF8:
		return invalid, i + 1
	case first >= 0xF0:
		size, least = 4, 0x10000
	case first >= 0xE0:
		size, least = 3, 0x800
	}
	r = rune(first & (0x7F >> size))
	for next = i + 1; next < i+size; next++ {
		if next == len(s) || at(s, next)&0xC0 != 0x80 {
			return invalid, i + 1
		}
		r = r<<6 | rune(at(s, next)&0x3F)
	}
	if r < least || r > 0x10FFFF || r>>11 == 0xD800>>11 {
		return invalid, i + 1
	}
	return r, next
}

// CRCChecksumIEEE needs no table, since a byte's eight steps are a few gates deep.
func CRCChecksumIEEE(data string) uint32 {
	const polynomial = 0xedb88320
	crc := ^uint32(0)
	for i := range len(data) {
		crc ^= uint32(at(data, i))
		for range 8 {
			crc = crc>>1 ^ polynomial&-(crc&1)
		}
	}
	return ^crc
}

// CRCChecksum is crc32.Checksum.
func CRCChecksum(data string, table *[256]uint32) uint32 { return CRCUpdate(0, table, data) }

// CRCUpdate is crc32.Update.
func CRCUpdate(crc uint32, table *[256]uint32, data string) uint32 {
	crc = ^crc
	for i := range len(data) {
		crc = table[byte(crc)^at(data, i)] ^ crc>>8
	}
	return ^crc
}

// CRC64Update is crc64.Update.
func CRC64Update(crc uint64, table *[256]uint64, data string) uint64 {
	crc = ^crc
	for i := range len(data) {
		crc = table[byte(crc)^at(data, i)] ^ crc>>8
	}
	return ^crc
}

// XOR sets each byte of dst to that of x, exclusive-or that of y.
func XOR(dst []byte, x, y string) {
	for i := range dst {
		dst[i] = at(x, i) ^ at(y, i)
	}
}

// Nothing stands for a function that hardware need not run.
func Nothing() {}

// Div64 divides hi:lo by y a bit at a time, which needs no multiplier.
func Div64(hi, lo, y uint64) (quo, rem uint64) {
	if y <= hi {
		panic("integer overflow")
	}
	for range 64 {
		carry := hi >> 63
		hi, lo = hi<<1|lo>>63, lo<<1
		if carry != 0 || hi >= y {
			hi, lo = hi-y, lo|1
		}
	}
	return lo, hi
}

// Div32 divides hi:lo by y.
func Div32(hi, lo, y uint32) (quo, rem uint32) {
	if y <= hi {
		panic("integer overflow")
	}
	x := uint64(hi)<<32 | uint64(lo)
	return uint32(x / uint64(y)), uint32(x % uint64(y))
}
