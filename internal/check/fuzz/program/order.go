package program

import (
	"regexp"
	"strings"
)

// Go leaves open when a variable is read, relative to the calls beside it, and
// hardware must choose as gc does. In the expressions here, tick changes every
// variable that any other operand reads.

const orderDeclarations = `
type pair_P struct{ x, y uint8 }

func (p pair_P) plus(n uint8) uint8 { return p.x + n }

func (p *pair_P) minus(n uint8) uint8 { return p.y - n }

var (
	byte_P    uint8
	word_P    uint32
	array_P   [4]uint8
	pairs_P   [2]pair_P
	pointer_P *pair_P
	slice_P   []uint8
	held_P    any
	address_P any
	method_P  interface{ minus(uint8) uint8 }
	func_P    func(uint8) uint8
)

func tick_P() uint8 {
	byte_P += 3
	word_P += 5
	lib_P.Counter += 7
	array_P = [4]uint8{byte_P, byte_P + 1, byte_P * 2, ^byte_P}
	pairs_P = [2]pair_P{{byte_P, 1}, {2, byte_P}}
	pointer_P, slice_P, held_P, address_P = &pairs_P[byte_P&1], array_P[byte_P&1:], byte_P, &array_P[byte_P&3]
	if method_P, func_P = pointer_P, same_P[uint8]; byte_P&1 == 0 {
		func_P = func(n uint8) uint8 { return ^n }
	}
	return byte_P
}

func same_P[T any](x T) T { return x }

$
func both_P(x, y uint8) uint8 { return x*3 + y }

$
func unbox_P(x any, y uint8) uint8 {
	if p, ok := x.(*uint8); ok {
		return *p + y
	}
	return x.(uint8) + y
}

func two_P(x uint8) (uint8, uint8) { return tick_P(), x }

func assert_P[T ~uint8]() uint8 { return uint8(held_P.(T)) + tick_P() }`

// In a form, each hole is an operand, and each @ a variable that is assigned.
var (
	orderLeaves = []string{
		"tick_P()", "tick_P()", "tick_P()", "bump()", "byte_P", "byte_P", "captured", "uint8(word_P)", "lib_P.Counter", "pointer_P.x", "(*pointer_P).y",
		"held_P.(uint8)", "*address_P.(*uint8)", "uint8(len(slice_P))", "assert_P[uint8]()", "b",
	}
	orderForms = []string{
		"(# + #)", "(# - #)", "(# ^ #)", "(# << (# & 3))", "(# / (# | 1))", "(^#)", "uint8(uint32(#))", "min(#, #)", "*new(#)",
		"array_P[#&3]", "slice_P[#&1]", "pairs_P[#&1].y", "slice_P[#&1:][#&1]", "array_P[byte_P&1:2+#&1][0]", "uint8(cap(slice_P[#&1:]))",
		"string(array_P[:])[#&3]", "[]byte(string(slice_P))[#&1]", "[2]uint8(slice_P)[#&1]",
		"[2]uint8{#, #}[#&1]", "same_P(array_P)[tick_P()&3]", "[]uint8{#, #}[#&1]", "(pair_P{#, #}).x", "(&pair_P{y: #, x: #}).y",
		"same_P(#)", "both_P(#, #)", "both_P(two_P(#))", "func_P(#)", "func(n uint8) uint8 { return n + byte_P }(#)",
		"pairs_P[#&1].plus(#)", "pointer_P.plus(#)", "pointer_P.minus(#)", "method_P.minus(#)", "same_P(pairs_P[0].plus)(#)",
		"unbox_P(#, #)", "unbox_P(&array_P[#&3], #)", "unbox_P(held_P, #)", "unbox_P([]any{#, #}[0], 1)", "any(#).(uint8)",
		"flag_P(# < #)", "flag_P(#&1 == 0 && # < #)", "flag_P(# < # || #&1 == 0)", "flag_P(held_P == any(#))", "flag_P(# == held_P)",
		"flag_P([1]uint8{#&1} == [1]uint8{#&1})", "flag_P(pairs_P[0] != (pair_P{#, 1}))", "flag_P((pair_P{#, 1}) == pairs_P[#&1])",
	}
	orderTargets    = []string{"byte_P", "captured", "lib_P.Counter", "array_P[#&3]", "slice_P[#&1]", "pointer_P.x", "pairs_P[#&1].y", "*address_P.(*uint8)"}
	orderStatements = []string{
		"show(#, #)", "show(#, #)", "show(#, #)", "@ = #", "@ += #", "@++", "@, @ = #, #", "@, @ = two_P(#)",
		"{\nx, y := #, #\nshow(x, y)\n}", "{\nvar x, y any = #, #\nshow(x.(uint8), y.(uint8))\n}", "{\nx := pair_P{#, #}\nshow(x.x, x.y)\n}",
		"if # < # {\nshow(1, 2)\n}", "switch #&1 {\ncase #&1:\nshow(3, 4)\n}",
		"show(func() (uint8, uint8) { return #, # }())", "func() {\ndefer show(#, #)\ntick_P()\n}()",
	}
)

func (l *linked) declareOrder() {
	inlining := func() string { return pick(l, "", "//go:noinline") }
	l.line(orderDeclarations, inlining(), inlining())
}

func (l *linked) beginOrder() {
	l.line("captured := b + tick_P()\nbump := func() uint8 {\ncaptured++\nreturn captured\n}")
	l.line("show := func(x, y uint8) { $ = bits.RotateLeft64($, 13) + uint64(x)<<8 + uint64(y) }\n_, _ = bump, show", sum, sum)
}

// ordered writes a statement, and shows what it may have assigned.
func (l *linked) ordered() {
	statement := pick(l, orderStatements...)
	assigns := strings.Contains(statement, "@")
	for strings.Contains(statement, "@") {
		statement = strings.Replace(statement, "@", pick(l, orderTargets...), 1)
	}
	if l.line(l.operands(statement, 2)); assigns {
		l.line("show(array_P[0]+3*array_P[1]+5*array_P[2]+7*array_P[3]+byte_P, pairs_P[0].x+3*pairs_P[0].y+5*pairs_P[1].x+7*pairs_P[1].y+captured+lib_P.Counter)")
	}
}

var branching = regexp.MustCompile(`&&|\|\|`)

// operands fills the holes of a form.
func (l *linked) operands(form string, depth int) string {
	parts := strings.Split(form, hole)
	text := parts[0]
	for _, part := range parts[1:] {
		operand := pick(l, orderLeaves...)
		if depth > 0 && !l.chance(45) {
			// Some indexes with && or || are refused.
			if deeper := l.operands(pick(l, orderForms...), depth-1); !strings.HasSuffix(text, "[") || !branching.MatchString(deeper) {
				operand = deeper
			}
		}
		text += operand + part
	}
	return text
}
