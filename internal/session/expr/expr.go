// Package expr reads the Go expressions that commands take.
//
// It cannot be go/parser: an expression ends where a command's next word begins,
// = means ==, a leading zero does not make a number octal, and an address such
// as 10.2.0.1 or a time such as 30s is one literal.
package expr

import (
	"fmt"
	"go/ast"
	"go/token"
	"net/netip"
	"regexp"
	"strings"
)

// Expr is an expression, with its text as the user wrote it.
//
// Its nodes are identifiers, literals, parentheses, selectors, indexes, slices,
// calls of one argument, and unary, star and binary expressions. A literal that is
// no character or string has the kind token.INT, whatever it spells.
type Expr struct {
	ast.Expr
	Text string
}

// maxNesting bounds the brackets and prefixes around an operand, and maxOperands the size of the
// whole expression. Both are above what anyone types, and bound the recursion on hostile input.
const (
	maxNesting  = 16
	maxOperands = 1000
)

// Parse reads text that is one expression.
func Parse(text string) (Expr, error) {
	e, rest, err := Cut(text)
	if err == nil && rest != "" {
		err = fmt.Errorf("unexpected %q after %s", rest, e.Text)
	}
	return e, err
}

// Cut reads the expression that text begins with, and returns what follows it.
func Cut(text string) (e Expr, rest string, err error) {
	return cut(text, func(p *parser) ast.Expr { return p.binary(token.LowestPrec + 1) })
}

// CutOperand is like [Cut], but stops at a binary operator, a call or a space.
func CutOperand(text string) (e Expr, rest string, err error) {
	return cut(text, func(p *parser) ast.Expr {
		p.noCalls = true
		return p.unary()
	})
}

func cut(text string, read func(*parser) ast.Expr) (Expr, string, error) {
	text = strings.TrimSpace(text)
	p := &parser{all: text, text: text}
	e := read(p)
	return Expr{e, p.consumed()}, p.text, p.err
}

// parser keeps its first error, and then sees only the end of the text.
type parser struct {
	all, text       string
	depth, operands int
	brackets        int // open, inside which a colon belongs to a slice
	noCalls         bool
	err             error
}

func (p *parser) consumed() string { return strings.TrimSpace(p.all[:len(p.all)-len(p.text)]) }

func (p *parser) fail(format string, args ...any) ast.Expr {
	if p.err == nil {
		p.err = fmt.Errorf(format, args...)
	}
	p.text = ""
	return &ast.BadExpr{}
}

func (p *parser) expected(what string) ast.Expr {
	if p.text == "" {
		return p.fail("expected %s", what)
	}
	return p.fail("expected %s, found %q", what, strings.Fields(p.text)[0])
}

func (p *parser) take(symbol string) bool {
	rest, ok := strings.CutPrefix(p.text, symbol)
	p.text = strings.TrimSpace(rest)
	return ok
}

func (p *parser) match(pattern *regexp.Regexp) string {
	found := pattern.FindString(p.text)
	p.take(found)
	return found
}

// binaries lists the binary operators. One such as <= comes before its prefix <, so the longest matches.
var binaries = []token.Token{
	token.LOR, token.LAND, token.EQL, token.NEQ, token.LEQ, token.GEQ, token.SHL, token.SHR, token.AND_NOT, token.ASSIGN,
	token.LSS, token.GTR, token.ADD, token.SUB, token.OR, token.XOR, token.MUL, token.QUO, token.REM, token.AND,
}

// binary reads operands joined by operators of at least a precedence.
func (p *parser) binary(least int) ast.Expr {
	x := p.unary()
	for {
		spelt, op := p.operator()
		if op.Precedence() < least {
			return x
		}
		p.take(spelt)
		x = &ast.BinaryExpr{X: x, Op: op, Y: p.binary(op.Precedence() + 1)}
	}
}

func (p *parser) operator() (spelt string, op token.Token) {
	for _, op := range binaries {
		if spelt = op.String(); strings.HasPrefix(p.text, spelt) {
			if op == token.ASSIGN {
				op = token.EQL
			}
			return spelt, op
		}
	}
	return "", token.ILLEGAL
}

func (p *parser) unary() ast.Expr {
	defer func() { p.depth-- }()
	if p.depth++; p.depth > maxNesting+1 {
		return p.fail("the expression is nested more than %d deep", maxNesting)
	}
	if p.take("&") {
		return p.fail("an instance shows no addresses; leave out the &")
	}
	if p.take("*") {
		return &ast.StarExpr{X: p.unary()}
	}
	for _, op := range []token.Token{token.SUB, token.ADD, token.NOT, token.XOR} {
		if p.take(op.String()) {
			return &ast.UnaryExpr{Op: op, X: p.unary()}
		}
	}
	return p.suffixes(p.operand())
}

var (
	namePattern   = regexp.MustCompile(`^[\pL_][\pL\pN_]*`)
	charPattern   = regexp.MustCompile(`^'(\\.|[^'\\])+'`)
	stringPattern = regexp.MustCompile("^(\"(\\\\.|[^\"\\\\])*\"|`[^`]*`)")
	// A number runs on through letters and dots, and so may be a time or an IPv4 address.
	numberPattern  = regexp.MustCompile(`^(\d+(\.\d+){3}(/\d+|:\d+)?|\d[\pL\pN_.]*)`)
	macPattern     = regexp.MustCompile(`^[[:xdigit:]]{2}(:[[:xdigit:]]{2}){5}\b`)
	ipv6Pattern    = regexp.MustCompile(`^([[:xdigit:]]*:[[:xdigit:]]*:[[:xdigit:]:.]*)(/\d+)?`)
	sliceOfPattern = regexp.MustCompile(`^\[\]\s*(byte|uint8)\b`)
)

func (p *parser) operand() ast.Expr {
	if found := ipv6Pattern.FindStringSubmatch(p.text); found != nil && p.brackets == 0 {
		if _, err := netip.ParseAddr(found[1]); err == nil {
			return &ast.BasicLit{Kind: token.INT, Value: p.match(ipv6Pattern)}
		}
	}
	for _, literal := range []struct {
		kind    token.Token
		pattern *regexp.Regexp
	}{{token.INT, macPattern}, {token.INT, numberPattern}, {token.CHAR, charPattern}, {token.STRING, stringPattern}} {
		if text := p.match(literal.pattern); text != "" {
			return &ast.BasicLit{Kind: literal.kind, Value: text}
		}
	}
	if name := p.match(namePattern); name != "" {
		return ast.NewIdent(name)
	}
	if p.match(sliceOfPattern) != "" {
		return ast.NewIdent("[]byte")
	}
	if p.take("(") {
		return &ast.ParenExpr{X: p.inner()}
	}
	return p.expected("a variable or a constant")
}

// inner reads what is in parentheses, and the closing one.
func (p *parser) inner() ast.Expr {
	x := p.nested()
	if !p.take(")") {
		return p.expected(`")"`)
	}
	return x
}

func (p *parser) nested() ast.Expr {
	defer func(was bool) { p.noCalls = was }(p.noCalls)
	p.noCalls = false
	return p.binary(token.LowestPrec + 1)
}

func (p *parser) suffixes(x ast.Expr) ast.Expr {
	for {
		if p.operands++; p.operands > maxOperands {
			return p.fail("the expression has more than %d parts", maxOperands)
		}
		switch {
		case p.noCalls && len(p.consumed())+len(p.text) < len(p.all): // after a space
			return x
		case p.take("."):
			name := p.match(namePattern)
			if name == "" {
				return p.expected("a field")
			}
			x = &ast.SelectorExpr{X: x, Sel: ast.NewIdent(name)}
		case p.take("["):
			x = p.index(x)
		case !p.noCalls && p.take("("):
			if p.take(")") {
				return p.fail("%s is a call, and only len, cap and conversions can be called", p.consumed())
			}
			x = &ast.CallExpr{Fun: x, Args: []ast.Expr{p.inner()}}
		default:
			return x
		}
	}
}

// index reads what follows the [ of an index or a slice.
func (p *parser) index(x ast.Expr) ast.Expr {
	p.brackets++
	defer func() { p.brackets-- }()
	var parts []ast.Expr
	for more := true; more && len(parts) < 3; more = p.take(":") {
		var part ast.Expr
		if p.text != "" && p.text[0] != ':' && p.text[0] != ']' {
			part = p.nested()
		}
		parts = append(parts, part)
	}
	switch {
	case !p.take("]"):
		return p.fail("%s lacks its ]", p.consumed())
	case len(parts) == 1 && parts[0] == nil, len(parts) == 3 && (parts[1] == nil || parts[2] == nil):
		return p.fail("%s lacks an index", p.consumed())
	case len(parts) == 1:
		return &ast.IndexExpr{X: x, Index: parts[0]}
	}
	parts = append(parts, nil)
	return &ast.SliceExpr{X: x, Low: parts[0], High: parts[1], Max: parts[2], Slice3: parts[2] != nil}
}
