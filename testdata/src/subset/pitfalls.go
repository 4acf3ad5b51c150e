package subset

// Each top here is a kind of fault that other compilers to hardware have shipped.

// Narrowing extends and compares values that need few bits.
func Narrowing(a, b uint64) uint64 {
	small, tiny := int64(a&0xff), int8(b)
	h := uint64(small - 200)
	h = mix(h, uint64(int64(tiny)>>2))
	h = mix(h, bit(small < int64(tiny))|bit(int32(a&0x80) > 0)<<1|bit(int16(tiny)*2 < 128)<<2)
	return mix(h, uint64(uint32(int16(uint8(a))-int16(tiny))))
}

// MixedSigns shifts and divides signed values beside unsigned ones.
func MixedSigns(a, b uint64) uint64 {
	x, n := int32(a), uint8(b)&15
	return mix(uint64(uint32(x>>n)+uint32(n)), uint64(uint16(int16(a)/int16(n|1))))
}

// Shifts uses counts that are too large, or negative.
func Shifts(a, b uint64) uint64 {
	h := mix(a<<b, uint64(int64(a)>>b))
	h = mix(h, uint64(uint8(a)>>uint16(b))+uint64(int8(a)>>(b<<8)))
	return mix(h, uint64(uint32(a)<<int8(b>>1)))
}

// Division meets the most negative number, -1 and 0.
func Division(a, b uint64) uint64 {
	h := uint64(int64(a) / int64(b))
	h = mix(h, uint64(int8(a)%int8(b|1)))
	return mix(h, uint64(uint16(a)%uint16(b)))
}

// ConstantDivision needs no divider.
func ConstantDivision(a, b uint64) uint64 {
	h := mix(a/10, uint64(int32(a)/-7))
	h = mix(h, uint64(int16(b)%8)+uint64(int8(b)/-128))
	return mix(h, uint64(uint32(b)%65521)+uint64(int64(b)/-1))
}

var overtaken [64]uint32

// StoreAfterLoad must see the old value.
func StoreAfterLoad(a, b uint64) uint64 {
	old := overtaken[overtaken[a%4]%4]
	overtaken[b%4] = uint32(a)
	return uint64(old)<<32 | uint64(overtaken[a%4])
}

var histogram [128]uint16

// IndirectDependence reads what an earlier iteration may have written.
func IndirectDependence(a, b uint64) (h uint64) {
	for range 12 {
		histogram[a&3] += histogram[b&3] + 1
		h = mix(h, uint64(histogram[a&3]))
		a, b = a>>2, b>>1
	}
	return h
}

// SharedUnit keeps one quotient and one product while it computes others.
func SharedUnit(a, b uint64) uint64 {
	x, y := uint32(a), uint32(b)|1
	q, p := x/y, a*b
	r := y / (x | 1)
	return uint64(q+r+q%(r|1)) ^ p*(p+1)
}

var (
	wire, größe uint8
	module      [3]uint16
)

// Keywords has names that Verilog reserves or cannot spell.
func Keywords(input, 出力 uint64) uint64 {
	for begin := range module {
		module[begin] += uint16(input) >> begin
		wire, größe = größe+uint8(出力), wire^uint8(module[begin])
	}
	return uint64(wire)<<8 | uint64(größe)
}

func spoil(words [40]uint16, i uint64) [40]uint16 {
	words[i%40]++
	return words
}

var original [40]uint16

// ArrayCopies changes copies and originals, which must stay apart.
func ArrayCopies(a, b uint64) (h uint64) {
	original[a%8] = uint16(b)
	saved, spoilt := original, spoil(original, b%8)
	for i, v := range original {
		original[(i+1)%8]++
		h = mix(h, uint64(v))
	}
	return mix(h, uint64(saved[b%8])<<16|uint64(spoilt[b%8]))
}

// Zeroing declares arrays afresh in each call and each iteration.
func Zeroing(a, b uint64) (h uint64) {
	for i := range uint64(3) {
		var large [70]uint8
		var small [4]uint8
		large[(a+i)%4], small[(b+i)%4] = 1, 2
		h = mix(h, uint64(large[b%4]+small[a%4]))
	}
	return h
}

// GuardedCheck must not fault on the path that is not taken.
func GuardedCheck(a, b uint64) (h uint64) {
	table := [5]uint8{3, 1, 4, 1, 5}
	if a < 5 {
		h = uint64(table[a])
	}
	if d := uint8(b); d != 0 && uint8(a)/d > 1 {
		h += 16
	}
	return h
}

var before, after uint32

// WritesBeforeFault keeps the writes that precede a panic, and only those.
func WritesBeforeFault(a, b uint64) uint64 {
	before++
	if a%3 == 1 {
		panic("one")
	}
	after += uint32("ab"[b%3])
	return uint64(before)<<32 | uint64(after)
}
