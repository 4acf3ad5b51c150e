// Package value is what commands give and scripts expect: exact integers,
// booleans, text, frames, lists and maps, with their printed forms and the
// rules by which one matches another.
package value

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Value is one of this package's types. A command that has no value gives nil.
type Value interface{ value() }

type (
	// Int is an integer whose magnitude fits in 64 bits.
	Int struct {
		Negative bool
		Abs      uint64
		Name     string // of the constant that has this value, if any
		Duration bool   // it counts nanoseconds, and is shown as a time
	}

	// Bool is a boolean.
	Bool bool

	// Text is a name, or some lines for people to read.
	Text string

	// Word is a keyword, which may be expected in any case.
	Word string

	// Address is an IP or Ethernet address, a prefix, or an address and port.
	Address string

	// Bytes is a frame, which prints as lower-case hex.
	Bytes []byte

	// List is an array, a trace or any other sequence.
	List []Value

	// Map is a struct or a state. It keeps its entries in order.
	Map []Entry

	// More ends a List that is cut short, with the number of elements that are left out.
	More int

	// Cut is a string that is cut short.
	Cut struct {
		Text
		More
	}

	// Literal is a scalar as a user wrote it. What it is compared with or stored
	// in decides how it reads, so 0010 can be a number or two bytes of a frame.
	Literal string
)

// Entry is one key of a Map.
type Entry struct {
	Key   string
	Value Value
}

func (Int) value()     {}
func (Bool) value()    {}
func (Text) value()    {}
func (Word) value()    {}
func (Address) value() {}
func (Bytes) value()   {}
func (List) value()    {}
func (Map) value()     {}
func (More) value()    {}
func (Cut) value()     {}
func (Literal) value() {}

// With returns m with one more entry.
func (m Map) With(key string, v Value) Map { return append(m, Entry{key, v}) }

// Unsigned returns n as an Int.
func Unsigned(n uint64) Int { return Int{Abs: n} }

// Signed returns n as an Int.
func Signed[T int | int64](n T) Int {
	if n < 0 {
		return Int{Negative: true, Abs: -uint64(n)}
	}
	return Int{Abs: uint64(n)}
}

// Bits returns n in two's complement.
func (n Int) Bits() uint64 {
	if n.Negative {
		return -n.Abs
	}
	return n.Abs
}

// Compare returns -1, 0 or 1 as n is below, equal to or above m.
func (n Int) Compare(m Int) int {
	switch {
	case n.Negative && m.Negative:
		return cmp.Compare(m.Abs, n.Abs)
	case n.Negative:
		return -1
	case m.Negative:
		return 1
	}
	return cmp.Compare(n.Abs, m.Abs)
}

// Range returns the least and the greatest value of a scalar type.
func Range(t layout.Type) (low, high Int) {
	if t.Signed {
		return Int{Negative: true, Abs: 1 << (t.Bits - 1)}, Unsigned(1<<(t.Bits-1) - 1)
	}
	return Int{}, Unsigned(1<<t.Bits - 1)
}

// Integer reads the low bits of raw as a scalar of type t, a boolean being 0 or 1.
func Integer(t layout.Type, raw uint64) Int {
	spare := 64 - t.Bits
	n := Unsigned(raw << spare >> spare)
	if t.Signed {
		n = Signed(int64(raw<<spare) >> spare)
	}
	n.Duration = t.Name == durationType
	for _, c := range t.Consts {
		if c.Value<<spare == raw<<spare {
			n.Name = c.Name
			break
		}
	}
	return n
}

// Scalar reads the low bits of raw as a scalar of type t.
func Scalar(t layout.Type, raw uint64) Value {
	if t.Bits == 1 {
		return Bool(raw&1 != 0)
	}
	return Integer(t, raw)
}

// ErrNotNumber is wrapped by the error for text that is no number of any size.
var ErrNotNumber = errors.New("is not a number")

// ParseInt reads an integer or a character in Go's syntax, except that a
// leading zero does not make it octal.
func ParseInt(text string) (Int, error) {
	if char, err := strconv.Unquote(text); err == nil && text[0] == '\'' && char != "" {
		r, _, _, _ := strconv.UnquoteChar(text[1:], '\'')
		return Unsigned(uint64(r)), nil
	}
	digits, negative := strings.CutPrefix(text, "-")
	if !negative {
		digits = strings.TrimPrefix(digits, "+")
	}
	base := 0
	if strings.Trim(digits, "0123456789_") == "" && !strings.HasPrefix(digits, "_") {
		digits, base = strings.ReplaceAll(digits, "_", ""), 10
	}
	abs, err := strconv.ParseUint(digits, base, 64)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		return Int{}, fmt.Errorf("%q %w", text, ErrNotNumber)
	case err != nil || negative && abs > 1<<63:
		return Int{}, fmt.Errorf("%s does not fit in 64 bits", text)
	}
	return Int{Negative: negative && abs != 0, Abs: abs}, nil
}

// ParseBool reads true or false in any case.
func ParseBool(text string) (b, ok bool) {
	b = strings.EqualFold(text, "true")
	return b, b || strings.EqualFold(text, "false")
}

// ParseConstant reads a number, an address, a duration, true, false, or a named
// constant of type t. The result may lie outside t.
func ParseConstant(t layout.Type, text string) (Int, error) {
	for _, c := range t.Consts {
		if c.Name == text {
			return Integer(t, c.Value), nil
		}
	}
	switch b, ok := ParseBool(text); {
	case b:
		return Unsigned(1), nil
	case ok:
		return Unsigned(0), nil
	}
	return parseFor(t, text)
}

// ParseScalar reads a constant that type t can hold.
func ParseScalar(t layout.Type, text string) (Int, error) {
	n, err := ParseConstant(t, text)
	if err != nil {
		return Int{}, err
	}
	low, high := Range(t)
	if n.Compare(low) < 0 || n.Compare(high) > 0 {
		return Int{}, fmt.Errorf("%s does not fit in %s, which holds %s to %s", text, TypeName(t), Format(low), Format(high))
	}
	return n, nil
}

// TypeName returns t as Go prints it.
func TypeName(t layout.Type) string {
	switch {
	case t.Name != "":
		return t.Name
	case t.Elem != nil:
		return fmt.Sprintf("[%d]%s", t.Len, TypeName(*t.Elem))
	case !t.Scalar():
		return "struct"
	case t.Bits == 1:
		return "bool"
	case t.Signed:
		return fmt.Sprint("int", t.Bits)
	}
	return fmt.Sprint("uint", t.Bits)
}
