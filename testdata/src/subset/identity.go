package subset

import (
	"cmp"

	"github.com/phd-hls/phd/testdata/src/subset/rule"
)

// The tops here use functions and types that initialisation stored, which the
// compiler must tell from others of the same name or on the same line.

type (
	fault[T any]   struct{ detail T }
	code[T any]    int
	pair[K, V any] int8
	grade          int8
	sentinel       struct{}
)

func (*fault[T]) Error() string { return "failed" }
func (*sentinel) Error() string { return "empty" }

var (
	full           = &fault[int]{1}
	errFull  error = full
	empty          = &sentinel{}
	errEmpty error = empty
	row      [4]int
	boxes    = [...]any{
		code[int](3), code[uint8](3), code[[]rule.Kind](3), pair[error, map[string]any](3), grade(3), rule.Kind(3),
		func() any { type grade int8; return grade(3) }(), func() any { type grade int8; return grade(3) }(),
		&row, (*[2]int)(row[1:]), &row[1], struct{}{}, [0]int{}, struct{ a [0]int }{}, full, nil,
	}
)

// PresetTypes compares interfaces that initialisation filled with each other, and with ones made here.
func PresetTypes(a, b uint64) (h uint64) {
	n, box := int8(b%2+2), boxes[a%16]
	for _, made := range [...]any{
		code[int](n), code[byte](n), code[[]rule.Kind](n), pair[error, map[string]any](n), grade(n), rule.Kind(n),
		&row, (*[2]int)(row[b%2:]), &row[b%2], struct{}{}, [0]int{}, full,
	} {
		h = h<<1 | bit(box == made)
	}
	return h<<3 | bit(box == boxes[(a+b%2)%16])<<2 | bit(error(full) == errFull)<<1 | bit(error(empty) == errEmpty)
}

func skipper[T any]() func(int) int {
	return func(offset int) int {
		var field T
		switch any(field).(type) {
		case uint8:
			return offset + 1
		case uint16:
			return offset + 2
		}
		return 0
	}
}

type limiter[T cmp.Ordered] struct{}

func (limiter[T]) clamp() func(int) int {
	return func(x int) int {
		if _, narrow := any(new(T)).(*int8); narrow {
			return min(x, 127)
		}
		return x
	}
}

var steps = [...]func(int) int{
	func(x int) int { return -x }, func(x int) int { return x + 5 }, rule.Double(), rule.Triple(),
	skipper[uint16](), skipper[uint8](), skipper[grade](), limiter[int8]{}.clamp(), limiter[int]{}.clamp(),
}

// PresetLiterals calls literals that share a line, were inlined into another package, or are generic.
func PresetLiterals(a, b uint64) uint64 { return uint64(steps[a%9](int(b))) }

var rates struct {
	rx, tx float64
	n      int
	both   [2]float32
}

var busiest = &rates.tx

// OpaqueFields compares pointers to fields that hardware does not store.
func OpaqueFields(a, b uint64) uint64 {
	p := &rates.rx
	if a&1 == 0 {
		p = &rates.tx
	}
	return bit(p == &rates.tx)<<2 | bit(p == busiest)<<1 | bit(&rates.both[a%2] == &rates.both[b%2])
}
