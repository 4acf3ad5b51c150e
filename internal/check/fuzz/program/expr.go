package program

import (
	"fmt"
	"strings"
)

// expr returns an expression of type t. It is never constant, so that the Go
// compiler cannot object to overflow.
func (g *generator) expr(t integer, depth int) string {
	if depth <= 0 {
		p := g.anyLvalue()
		return convert(t, p.elem, g.fill(p, 0))
	}
	switch roll := g.IntN(100); {
	case roll < 15:
		p := g.anyLvalue()
		return convert(t, p.elem, g.fill(p, depth))
	case roll < 50:
		return g.binary(t, pick(g, "+", "+", "-", "-", "&", "&", "|", "^", "^", "&^"), g.operand(t, depth-1), depth)
	case roll < 53:
		return g.binary(t, "*", g.operand(t, depth-1), depth)
	case roll < 57:
		return g.binary(t, pick(g, "/", "%"), g.divisor(t, depth-1), depth)
	case roll < 69:
		return g.binary(t, pick(g, "<<", ">>", ">>"), g.shiftCount(t, depth-1), depth)
	case roll < 73:
		return "(" + pick(g, "-", "^") + g.expr(t, depth-1) + ")"
	case roll < 77:
		return fmt.Sprintf("%s(%s, %s)", pick(g, "min", "max"), g.expr(t, depth-1), g.operand(t, depth-1))
	case roll < 84:
		return g.library(t, depth-1)
	case roll < 89:
		if call, results := g.call(depth - 1); len(results) == 1 {
			return convert(t, results[0], call)
		}
	}
	from := g.integer()
	return convert(t, from, g.expr(from, depth-1))
}

func convert(to, from integer, x string) string {
	if to == from {
		return x
	}
	return to.name + "(" + x + ")"
}

func (g *generator) binary(t integer, op, y string, depth int) string {
	return "(" + g.expr(t, depth-1) + " " + op + " " + y + ")"
}

func (g *generator) operand(t integer, depth int) string {
	if g.chance(35) {
		return g.constant(t)
	}
	return g.expr(t, depth)
}

func (g *generator) divisor(t integer, depth int) string {
	if c := g.constant(t); c != "0" && g.chance(60) {
		return c
	}
	g.cost += 8 * g.repeats
	if g.risky() {
		return g.expr(t, depth)
	}
	return "(" + g.expr(t, depth) + " | 1)"
}

// shiftCount returns how far to shift a value of type t.
func (g *generator) shiftCount(t integer, depth int) string {
	if g.chance(60) {
		return fmt.Sprint(g.IntN(t.bits + 2))
	}
	u := g.integer()
	if !u.signed && g.chance(30) || g.risky() {
		return g.expr(u, depth)
	}
	return fmt.Sprintf("(%s & %d)", g.expr(u, depth), pick(g, 3, 7, 31, 63, 127))
}

// library returns a call of the standard library, or an index of a constant string.
func (g *generator) library(t integer, depth int) string {
	size := pick(g, 16, 32, 64)
	u := integer{fmt.Sprint("uint", size), size, false}
	if b := g.bytes(size / 8); b != "" && g.chance(60) {
		switch g.IntN(8) {
		case 0:
			g.cost += 8 * g.repeats
			return convert(t, intType, fmt.Sprintf("bytes.IndexByte(%s, %s)", b, g.operand(byteType, depth)))
		case 1:
			return convert(t, intType, fmt.Sprintf("bytes.Compare(%s, %s)", b, g.bytes(1)))
		}
		return convert(t, u, fmt.Sprintf("binary.%sEndian.Uint%d(%s)", pick(g, "Big", "Little"), size, b))
	}
	x := g.expr(u, depth)
	switch g.IntN(4) {
	case 3:
		const text = "the quick brown fox"
		return convert(t, byteType, fmt.Sprintf("%q[int(%s)&1+int(%s)]", text, x, g.index(len(text)-1, depth)))
	case 0:
		return convert(t, u, fmt.Sprintf("bits.RotateLeft%d(%s, %s)", size, x, g.operand(intType, depth)))
	case 1:
		return convert(t, u, fmt.Sprintf("bits.%s%d(%s)", pick(g, "Reverse", "ReverseBytes"), size, x))
	}
	return convert(t, intType, fmt.Sprintf("bits.%s%d(%s)", pick(g, "Len", "LeadingZeros", "TrailingZeros", "OnesCount"), size, x))
}

// budget bounds the statements that one call may run. It trades the time to simulate a
// program against how deeply its loops and calls can nest.
const budget = 150

// call returns a call of a helper and the types of its results, or no types.
func (g *generator) call(depth int) (string, []integer) {
	if len(g.helpers) == 0 {
		return "", nil
	}
	h := pick(g, g.helpers...)
	if g.cost+g.repeats*h.cost > budget {
		return "", nil
	}
	g.cost += g.repeats * h.cost
	var args []string
	for _, t := range h.params {
		args = append(args, g.operand(t, depth))
	}
	if h.extra != nil {
		args = append(args, g.value(*h.extra))
	}
	return h.name + "(" + strings.Join(args, ", ") + ")", h.results
}

func (g *generator) condition(depth int) string {
	switch roll := g.IntN(100); {
	case roll < 20 && depth > 0:
		return "(" + g.condition(depth-1) + pick(g, " && ", " || ") + g.condition(depth-1) + ")"
	case roll < 24 && depth > 0:
		return "!(" + g.condition(depth-1) + ")"
	case roll < 28:
		w := pick(g, g.wholes...)
		like := g.array(w.elem, w.dims...)
		if x := g.value(like); x != "" && g.affords(w) {
			return "(" + x + pick(g, " == ", " != ") + g.value(like) + ")"
		}
	case roll < 32:
		if x := g.bytes(1); x != "" {
			return fmt.Sprintf("bytes.%s(%s, %s)", pick(g, "Equal", "HasPrefix"), x, g.bytes(1))
		}
	case roll < 38:
		return flags + "[" + g.index(flagCount, depth) + "]"
	case roll < 55:
		return fmt.Sprintf("%s&%d %s 0", g.expr(g.integer(), depth), 1<<g.IntN(5), pick(g, "==", "!="))
	}
	t := g.integer()
	return g.expr(t, depth) + " " + pick(g, "<", "<=", ">", ">=", "<", ">", "==", "!=") + " " + g.operand(t, depth)
}

// affords reports whether the budget allows a loop over all of w, and if so charges for one.
func (g *generator) affords(w whole) bool {
	size := 1
	for _, n := range w.dims {
		size *= n
	}
	if w.elem.name == "" {
		size *= 8
	}
	if g.cost+g.repeats*size/2 > budget {
		return false
	}
	g.cost += g.repeats * size / 2
	return true
}
