package verilog

import (
	"fmt"
	"math/bits"
)

// Expr is an unsigned expression of a known width.
type Expr interface {
	Width() int
	print(*printer)
	reads(*usage)
}

type (
	literal struct {
		bits  int
		value uint64
	}
	integer int
	symbol  struct {
		name string
		bits int
	}
	slice struct {
		of       Expr // a *Signal or a word
		low, len int
	}
	word struct {
		memory *Signal
		index  Expr
	}
	concat []Expr
	repeat struct {
		times int
		of    Expr
	}
	unary struct {
		op   string
		of   Expr
		bits int
	}
	binary struct {
		op     string
		x, y   Expr
		bits   int
		signed bool
	}
	choice struct{ test, yes, no Expr }
)

// Width returns the number of bits, of one word for a memory.
func (s *Signal) Width() int { return s.Bits }
func (e literal) Width() int { return e.bits }
func (integer) Width() int   { return 32 }
func (e symbol) Width() int  { return e.bits }
func (e slice) Width() int   { return e.len }
func (e word) Width() int    { return e.memory.Bits }
func (e repeat) Width() int  { return e.times * e.of.Width() }
func (e unary) Width() int   { return e.bits }
func (e binary) Width() int  { return e.bits }
func (e choice) Width() int  { return e.no.Width() }
func (e concat) Width() int {
	n := 0
	for _, part := range e {
		n += part.Width()
	}
	return n
}

// The one-bit constants.
var (
	True  = Lit(1, 1)
	False = Lit(1, 0)
)

// Lit returns a constant, cut to its width.
func Lit(width int, value uint64) Expr {
	if width < 64 {
		value &= 1<<width - 1
	}
	return literal{width, value}
}

// Constant returns the value of a [Lit].
func Constant(e Expr) (uint64, bool) {
	l, ok := e.(literal)
	return l.value, ok
}

// Int returns an unsized constant, for parameters.
func Int(value int) Expr { return integer(value) }

// BitsFor returns the width of an index of n things, at least 1.
func BitsFor(n int) int { return max(1, bits.Len(uint(max(n, 1)-1))) }

// Slice returns width bits of e from bit low. Verilog cannot slice the result
// of a binary operator or a mux, so name that first with [Module.Let].
func Slice(e Expr, low, width int) Expr {
	if low < 0 || width < 1 || low+width > e.Width() {
		panic(fmt.Sprintf("verilog: %s has no bits %d to %d", Text(e), low, low+width-1))
	}
	if width == e.Width() {
		return e
	}
	switch e := e.(type) {
	case literal:
		return Lit(width, e.value>>low)
	case slice:
		return slice{e.of, e.low + low, width}
	case *Signal, word, symbol:
		return slice{e, low, width}
	case unary:
		return Not(Slice(e.of, low, width)) // the others have one bit
	case concat:
		return e.slice(low, width)
	case repeat:
		parts := make(concat, e.times)
		for i := range parts {
			parts[i] = e.of
		}
		return parts.slice(low, width)
	}
	panic("verilog: cannot slice " + Text(e))
}

func (e concat) slice(low, width int) Expr {
	var parts []Expr
	top := e.Width()
	for _, part := range e {
		bottom := top - part.Width()
		if from, to := max(low, bottom), min(low+width, top); from < to {
			parts = append(parts, Slice(part, from-bottom, to-from))
		}
		top = bottom
	}
	return Concat(parts...)
}

// Bit returns one bit of e.
func Bit(e Expr, i int) Expr { return Slice(e, i, 1) }

// Word returns a word of a memory.
func Word(memory *Signal, index Expr) Expr {
	same(index, Lit(BitsFor(memory.words), 0))
	return word{memory, index}
}

// Concat joins its parts, the first highest.
func Concat(parts ...Expr) Expr {
	var flat concat
	for _, part := range parts {
		inner, ok := part.(concat)
		if !ok {
			inner = concat{part}
		}
		for _, e := range inner {
			flat = flat.join(e)
		}
	}
	if len(flat) == 1 {
		return flat[0]
	}
	return flat
}

// join appends low, and fuses it with its neighbour where that reads better.
func (e concat) join(low Expr) concat {
	if len(e) == 0 {
		return append(e, low)
	}
	last := &e[len(e)-1]
	switch high := (*last).(type) {
	case literal:
		if low, ok := low.(literal); ok && high.bits+low.bits <= 64 {
			*last = Lit(high.bits+low.bits, high.value<<low.bits|low.value)
			return e
		}
	case slice:
		signal, named := high.of.(*Signal)
		if low, ok := low.(slice); ok && named && low.of == Expr(signal) && low.low+low.len == high.low {
			*last = Slice(signal, low.low, low.len+high.len)
			return e
		}
	}
	return append(e, low)
}

// Repeat joins copies of e.
func Repeat(times int, e Expr) Expr {
	switch {
	case times == 1:
		return e
	case is(e, 0):
		return Lit(times*e.Width(), 0)
	}
	return repeat{times, e}
}

// Resize cuts e to a width, or extends it with zeros.
func Resize(e Expr, width int) Expr {
	if width <= e.Width() {
		return Slice(e, 0, width)
	}
	return Concat(Lit(width-e.Width(), 0), e)
}

// SignExtend widens e with copies of its top bit.
func SignExtend(e Expr, width int) Expr {
	if width == e.Width() {
		return e
	}
	return Concat(Repeat(width-e.Width(), Bit(e, e.Width()-1)), e)
}

func is(e Expr, value uint64) bool {
	c, ok := Constant(e)
	return ok && c == value
}
