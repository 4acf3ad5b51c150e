package casp

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// The limits on the text of a program. They bound the parser's memory and recursion.
const (
	MaxText  = 64 << 10 // bytes
	MaxDepth = 64       // nested conditionals, placements and brackets
)

// Parse reads a program. A branch of an if that opens with a bracket ends with
// that bracket; any other extends as far as it can, as in the paper's examples.
// A mistake in the text is a [*SyntaxError].
func Parse(text string) (Program, error) {
	if len(text) > MaxText {
		return nil, fmt.Errorf("a CASP program of %d bytes is over the limit of %d", len(text), MaxText)
	}
	tokens, err := scan(text)
	if err != nil {
		return nil, err
	}
	p := &parser{text: text, tokens: tokens}
	program := p.sequence()
	if p.peek().kind != end {
		p.want(`";" or the end of the program`)
	}
	if p.err != nil {
		return nil, p.err
	}
	return program, nil
}

// parser keeps its first error and then sees only the end of the text, so that
// every loop and recursion unwinds without checking.
type parser struct {
	text    string
	tokens  []token
	depth   int
	placing bool
	err     error
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) next() token {
	t := p.peek()
	if t.kind != end {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(text string) bool {
	if p.peek().text != text {
		return false
	}
	p.next()
	return true
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.want(strconv.Quote(text))
	}
}

func (p *parser) want(what string) {
	p.fail(p.peek(), fmt.Sprintf("expected %s, found %s", what, p.peek()))
}

func (p *parser) fail(at token, message string) {
	if p.err == nil {
		p.err = errorAt(p.text, at.offset, message)
	}
	p.tokens = p.tokens[len(p.tokens)-1:]
}

// nest goes one level down, and returns the function that comes back up.
func (p *parser) nest() func() {
	if p.depth++; p.depth > MaxDepth {
		p.fail(p.peek(), fmt.Sprintf("nested more than %d deep", MaxDepth))
	}
	return func() { p.depth-- }
}

var closers = map[string]string{"{": "}", "(": ")"}

func (p *parser) sequence() Program {
	seq := Seq{p.statement()}
	for p.accept(";") {
		if t := p.peek(); t.kind == end || t.text == "}" || t.text == ")" || t.text == "else" {
			break
		}
		seq = append(seq, p.statement())
	}
	if len(seq) == 1 {
		return seq[0]
	}
	return seq
}

func (p *parser) statement() Program {
	switch {
	case closers[p.peek().text] != "":
		defer p.nest()()
		return p.group()
	case p.accept("if"):
		return p.conditional()
	case p.accept("break"):
		return Break{}
	case p.accept("continue"):
		return Continue{}
	case p.peek().text == "@":
		return p.placement()
	case p.acceptPrefix("inc"):
		return Inc{p.ref()}
	case p.acceptPrefix("dec"):
		return Dec{p.ref()}
	}
	start := p.peek()
	e := p.expression()
	if !p.accept(":=") {
		return e
	}
	to, ok := e.(Ref)
	if !ok {
		p.fail(start, "only a counter or an array element can be assigned to")
	}
	return Assign{to, p.expression()}
}

// acceptPrefix takes op only before a name: Go lets a variable be called inc.
func (p *parser) acceptPrefix(op string) bool {
	return p.peek().text == op && isName(p.tokens[1]) && p.accept(op)
}

func (p *parser) group() Program {
	closer := closers[p.next().text]
	body := p.sequence()
	p.expect(closer)
	return body
}

func (p *parser) conditional() Program {
	defer p.nest()()
	s := If{Cond: p.expression()}
	p.expect("then")
	s.Then = p.branch()
	if p.peek().text == ";" && p.tokens[1].text == "else" {
		p.next()
	}
	if p.accept("else") {
		s.Else = p.branch()
	}
	return s
}

func (p *parser) branch() Program {
	if closers[p.peek().text] != "" {
		return p.group()
	}
	return p.sequence()
}

func (p *parser) placement() Program {
	defer p.nest()()
	if at := p.next(); p.placing {
		p.fail(at, errNested.Error())
	}
	if p.peek().kind != word {
		p.want("a label")
	}
	label := p.next().text
	p.expect(":")
	p.expect("{")
	p.placing = true
	body := p.sequence()
	p.placing = false
	p.expect("}")
	return Place{label, body}
}

var errNested = errors.New("a placement cannot hold another")

var comparisons = map[string]Op{"=": Eq, "==": Eq, "!=": Ne, "<": Lt, "<=": Le, ">": Gt, ">=": Ge}

func (p *parser) expression() Expr {
	if p.accept("(") {
		defer p.nest()()
		e := p.expression()
		p.expect(")")
		return e
	}
	if p.peek().text == "-" && !isNumeral(p.tokens[1]) {
		p.next()
		x := p.value()
		if n, ok := x.(Num); ok {
			return Uint(n.Abs) // it had a sign of its own
		}
		return Neg{x}
	}
	x := p.value()
	op, ok := comparisons[p.peek().text]
	if !ok {
		return x
	}
	p.next()
	return Compare{op, x, p.value()}
}

func (p *parser) value() Value {
	if isName(p.peek()) {
		return p.ref()
	}
	return p.numeral()
}

func (p *parser) ref() Ref {
	r := Ref{Name: p.next().text}
	if !p.accept("[") {
		return r
	}
	if isName(p.peek()) {
		r.Index = Ref{Name: p.next().text}
	} else {
		r.Index = p.numeral()
	}
	if p.peek().text == "[" {
		p.fail(p.peek(), "an index is a number or a counter: copy the element to a counter first")
	}
	p.expect("]")
	return r
}

func (p *parser) numeral() Num {
	negative := p.accept("-")
	if !isNumeral(p.peek()) {
		if negative {
			p.want("a number")
		}
		p.want("a number or a name")
		return Num{}
	}
	t := p.next()
	abs, err := magnitude(t.text)
	switch {
	case errors.Is(err, strconv.ErrSyntax):
		p.fail(t, fmt.Sprintf("%s is not a number", t))
	case err != nil:
		p.fail(t, fmt.Sprintf("%s does not fit in 64 bits", t))
	}
	return Num{Negative: negative && abs != 0, Abs: abs}
}

func magnitude(text string) (uint64, error) {
	switch text {
	case "false":
		return 0, nil
	case "true":
		return 1, nil
	}
	// A leading zero does not make a numeral octal; 0o does.
	if strings.Trim(text, "0123456789") == "" {
		return strconv.ParseUint(text, 10, 64)
	}
	return strconv.ParseUint(text, 0, 64)
}

func isNumeral(t token) bool { return t.kind == number || t.text == "true" || t.text == "false" }

// isName reports whether t can name a cell. Of CASP's keywords it excludes only those that
// Go has too, since a variable may be called then, inc or dec.
func isName(t token) bool {
	switch t.text {
	case "if", "else", "break", "continue":
		return false
	}
	return t.kind == word && !isNumeral(t)
}
