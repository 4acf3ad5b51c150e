package program

import (
	"fmt"
	"slices"
	"strings"
)

type integer struct {
	name   string
	bits   int
	signed bool
}

var (
	byteType = integer{"uint8", 8, false}
	wordType = integer{"uint64", 64, false}
	intType  = integer{"int", 64, true}
	integers = []integer{
		byteType, byteType, wordType, intType, {"int8", 8, true}, {"uint16", 16, false}, {"int16", 16, true},
		{"uint32", 32, false}, {"int32", 32, true}, {"int64", 64, true},
	}
)

func (g *generator) integer() integer { return pick(g, integers...) }

// bits returns a value of type t, zero-extended, and often one at an edge.
func (g *generator) bits(t integer) uint64 {
	power := uint64(1) << g.IntN(t.bits)
	top := uint64(1) << (t.bits - 1)
	return pick(g, g.Uint64(), g.Uint64(), g.Uint64N(8), g.Uint64N(70), power, power-1, -power, top, top-1, ^uint64(0)) & (top<<1 - 1)
}

func (g *generator) constant(t integer) string {
	x := g.bits(t)
	if t.signed {
		return fmt.Sprint(int64(x<<(64-t.bits)) >> (64 - t.bits))
	}
	return fmt.Sprint(x)
}

// hole stands for an index in the text of an lvalue.
const hole = "#"

// lvalue is the text of an integer variable, field or element, with a hole for each index.
type lvalue struct {
	text string
	dims []int // the length for each hole, which for a slice is its least length
	elem integer
	// counter is set for a loop's counter, which must not be written.
	counter bool
}

type field struct {
	name string
	dims []int
	elem integer
}

const recordType = "record" + Suffix

// form says how a variable is held: itself, through a pointer, or through a slice.
type form int

const (
	byValue form = iota
	byPointer
	bySlice
)

// whole is a variable as a whole: integers or records, perhaps in arrays.
type whole struct {
	name, typ string
	dims      []int
	elem      integer // zero for a record
	form      form
	// partial is set if the variable is longer than dims says.
	partial bool
}

func arrayType(dims []int, elem string) string {
	for _, n := range slices.Backward(dims) {
		elem = fmt.Sprintf("[%d]%s", n, elem)
	}
	return elem
}

func (g *generator) array(elem integer, dims ...int) whole {
	name := elem.name
	if name == "" {
		name = recordType
	}
	return whole{typ: arrayType(dims, name), dims: dims, elem: elem}
}

// prefix marks w as only the start of a longer variable.
func (w whole) prefix() whole {
	w.partial = true
	return w
}

func (g *generator) newWhole() whole {
	switch g.IntN(10) {
	case 0, 1:
		return g.array(g.integer())
	case 2:
		return g.array(integer{})
	case 3:
		return g.array(integer{}, pick(g, 2, 3, 5))
	case 4:
		return g.array(g.integer(), pick(g, 2, 3, 4), pick(g, 2, 3, 8, 17))
	case 5:
		return g.array(byteType, pick(g, 4, 8, 16, 24, 33))
	}
	return g.array(g.integer(), pick(g, 1, 2, 3, 4, 7, 8, 16, 20, 64, 130))
}

func (g *generator) initialiser(w whole) string {
	switch {
	case w.elem.name == "" || len(w.dims) > 1 || g.chance(30):
		return ""
	case len(w.dims) == 0:
		return " = " + g.constant(w.elem)
	}
	var elements []string
	for range w.dims[0] {
		elements = append(elements, g.constant(w.elem))
	}
	return " = " + w.typ + "{" + strings.Join(elements, ", ") + "}"
}

// declare brings a variable into scope.
func (g *generator) declare(name string, w whole) {
	if w.name = name; w.form == byPointer {
		name = "(*" + name + ")"
	}
	g.wholes = append(g.wholes, w)
	name += strings.Repeat("["+hole+"]", len(w.dims))
	if w.elem.name != "" {
		g.scope = append(g.scope, lvalue{text: name, dims: w.dims, elem: w.elem})
		return
	}
	for _, f := range g.record {
		text := name + "." + f.name + strings.Repeat("["+hole+"]", len(f.dims))
		g.scope = append(g.scope, lvalue{text: text, dims: slices.Concat(w.dims, f.dims), elem: f.elem})
	}
}

// view returns a type through which w, or another variable of its shape, can be passed.
func (g *generator) view(w whole) whole {
	v := g.array(w.elem, w.dims...)
	switch {
	case len(w.dims) > 0 && (w.partial || w.form == bySlice || g.chance(50)):
		v.form, v.typ = bySlice, "[]"+g.array(w.elem, w.dims[1:]...).typ
		v.dims = append([]int{1 + g.IntN(w.dims[0])}, w.dims[1:]...)
	case g.chance(60):
		v.form, v.typ = byPointer, "*"+v.typ
	}
	return v
}

// value returns an expression of v's type, made from any variable that fits, or "".
func (g *generator) value(v whole) string {
	var choices []string
	for _, w := range g.wholes {
		if w.elem != v.elem || len(w.dims) < len(v.dims) {
			continue
		}
		text, extra := w.name, len(w.dims)-len(v.dims)
		if w.form == byPointer {
			text = "(*" + text + ")"
		}
		for _, n := range w.dims[:extra] {
			text += "[" + g.index(n, 1) + "]"
		}
		switch dims := w.dims[extra:]; {
		case v.form == bySlice:
			if dims[0] >= v.dims[0] && slices.Equal(dims[1:], v.dims[1:]) {
				choices = append(choices, g.slice(text, dims[0], v.dims[0]))
			}
		case !slices.Equal(dims, v.dims) || extra == 0 && (w.partial || w.form == bySlice):
		case v.form == byPointer:
			choices = append(choices, "&"+text)
		default:
			choices = append(choices, text)
		}
	}
	if len(choices) == 0 {
		return ""
	}
	return pick(g, choices...)
}

// slice returns a slice expression on text, which has n elements. The slice has no fewer than least.
func (g *generator) slice(text string, n, least int) string {
	low := g.IntN(n - least + 1)
	high := low + least + g.IntN(min(n-low-least, 24)+1)
	switch g.IntN(4) {
	case 0:
		return fmt.Sprintf("%s[%s:%d]", text, g.index(low+1, 1), high)
	case 1:
		return fmt.Sprintf("%s[%d:%d+int(%s)]", text, low, low+least, g.index(high-low-least+1, 1))
	case 2:
		return fmt.Sprintf("%s[%s:][:%d]", text, g.index(low+1, 1), high-low)
	}
	return fmt.Sprintf("%s[%d:%d]", text, low, high)
}

// bytes returns a byte slice of at least n, or "".
func (g *generator) bytes(n int) string {
	return g.value(whole{dims: []int{n}, elem: byteType, form: bySlice})
}

// index returns an expression that is below n, unless it is risky.
func (g *generator) index(n, depth int) string {
	if depth <= 0 || g.chance(30) {
		for _, p := range slices.Backward(g.scope) {
			if p.counter && g.chance(60) {
				return fmt.Sprintf("uint(%s)%%%d", p.text, n)
			}
		}
		return fmt.Sprint(g.IntN(n))
	}
	t := g.integer()
	x := g.expr(t, depth-1)
	switch {
	case g.risky():
		return fmt.Sprintf("int(%s)%%%d", x, n+2)
	case n&(n-1) == 0:
		return fmt.Sprintf("int(%s)&%d", x, n-1)
	case g.chance(50):
		return fmt.Sprintf("min(uint(uint8(%s)), %d)", x, n-1)
	}
	return fmt.Sprintf("uint16(%s)%%%d", x, n)
}

// fill returns p's text, with random indexes.
func (g *generator) fill(p lvalue, depth int) string {
	return p.with(func(n int) string { return g.index(n, depth) })
}

// with returns p's text, with an index for each of its dimensions.
func (p lvalue) with(index func(n int) string) string {
	text := p.text
	for _, n := range p.dims {
		text = strings.Replace(text, hole, index(n), 1)
	}
	return text
}

// anyLvalue favours what was declared last.
func (g *generator) anyLvalue() lvalue {
	return g.scope[max(g.IntN(len(g.scope)), g.IntN(len(g.scope)))]
}

func (g *generator) target() (string, integer) {
	for {
		if p := g.anyLvalue(); !p.counter {
			return g.fill(p, 2), p.elem
		}
	}
}
