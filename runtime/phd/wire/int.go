package wire

import (
	"cmp"
	"math/bits"
	"strconv"
)

// Int is a 65-bit integer in two's complement, which holds any int64 or uint64.
// Its value is Bits, less 2^64 if Neg.
type Int struct {
	Bits uint64
	Neg  bool
}

// Wrap converts raw to an integer type of 1 to 64 bits, as Go would.
func Wrap(raw uint64, width int, signed bool) Int {
	spare := 64 - width
	if !signed {
		return Int{Bits: raw << spare >> spare}
	}
	n := int64(raw<<spare) >> spare
	return Int{Bits: uint64(n), Neg: n < 0}
}

// Sub returns x-y, wrapped to 65 bits.
func (x Int) Sub(y Int) Int {
	low, borrow := bits.Sub64(x.Bits, y.Bits, 0)
	return Int{Bits: low, Neg: x.Neg != y.Neg != (borrow == 1)}
}

// Compare returns the one of Less, Equal and Greater that relates x to y.
func (x Int) Compare(y Int) Relation {
	switch {
	case x.Neg == y.Neg:
		return Less << (cmp.Compare(x.Bits, y.Bits) + 1)
	case x.Neg:
		return Less
	}
	return Greater
}

// String returns x in decimal.
func (x Int) String() string {
	switch {
	case !x.Neg:
		return strconv.FormatUint(x.Bits, 10)
	case x.Bits == 0:
		return "-18446744073709551616"
	}
	return "-" + strconv.FormatUint(-x.Bits, 10)
}
