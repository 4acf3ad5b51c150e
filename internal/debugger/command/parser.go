package command

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
)

// parser reads one line. It keeps its first error and then sees only the end of
// the line, so that a command's parser reads straight down without checking.
type parser struct {
	*session.Program
	dir     string
	depth   int  // of source files
	sourced *int // commands read from them

	command  *command
	text     string // what is left, with no space around it
	hex, all bool   // as print/x and print/a say
	limit    time.Duration
	err      error
}

var (
	commandPattern = regexp.MustCompile(`^(\?|\w+(/\w+)?)`)
	wordPattern    = regexp.MustCompile(`^("(\\.|[^"\\])*"|'(\\.|[^'\\])*'|\S+)`)
	// An operand is a character, a number, an address, or a name with its selectors.
	operandPattern = regexp.MustCompile(`^('(\\.|[^'\\])+'|[[:xdigit:]]*:[[:xdigit:]]*:[[:xdigit:]:.]*|[-+]?[\pL\pN_]([\pL\pN_.]|\[[^\]]*\]?)*)`)
)

func (p *parser) more() bool { return p.text != "" }

// match takes what pattern matches at the start of the text.
func (p *parser) match(pattern *regexp.Regexp) string {
	found := pattern.FindString(p.text)
	p.text = strings.TrimSpace(p.text[len(found):])
	return found
}

// symbol takes punctuation.
func (p *parser) symbol(s string) bool {
	rest, ok := strings.CutPrefix(p.text, s)
	p.text = strings.TrimSpace(rest)
	return ok
}

// peek returns the next name in lower case.
func (p *parser) peek() string { return strings.ToLower(operandPattern.FindString(p.text)) }

// keyword takes the next word if it is one of words, in any case, and returns it.
func (p *parser) keyword(words ...string) string {
	next := p.peek()
	for _, word := range words {
		if next == word {
			p.match(operandPattern)
			return word
		}
	}
	return ""
}

// choice is like keyword, but fails the line if none of words comes next.
func (p *parser) choice(words ...string) string {
	word := p.keyword(words...)
	if word == "" {
		p.misuse(p.expected(strings.Join(words[:len(words)-1], ", ")+" or "+words[len(words)-1]) + spell.Hint(p.peek(), words))
	}
	return word
}

// name takes a variable, a function or a constant.
func (p *parser) name(what string) string {
	name := p.match(operandPattern)
	if name == "" {
		p.misuse(p.expected(what))
	}
	return name
}

// format takes the letters after the slash of print/x, and reports whether it knows them.
func (p *parser) format(letters string) bool {
	letters = strings.ToLower(letters)
	p.hex, p.all = p.hex || strings.Contains(letters, "x"), p.all || strings.Contains(letters, "a")
	return strings.Trim(letters, "xa") == ""
}

// expression takes a Go expression.
func (p *parser) expression(what string) expr.Expr { return p.cut(what, expr.Cut) }

// operand takes an expression that has no binary operator and no space.
func (p *parser) operand(what string) expr.Expr { return p.cut(what, expr.CutOperand) }

func (p *parser) cut(what string, cut func(string) (expr.Expr, string, error)) expr.Expr {
	if !p.more() {
		p.misuse(p.expected(what))
	}
	e, rest, err := cut(p.text)
	p.text = rest
	p.fail(err)
	return e
}

// word takes the text up to the next space, or a whole quoted string.
func (p *parser) word(what string) string {
	word := p.match(wordPattern)
	if word == "" {
		p.misuse(p.expected(what))
	}
	return word
}

// rest takes the remainder of the line.
func (p *parser) rest(what string) string {
	if !p.more() {
		p.misuse(p.expected(what))
	}
	rest := p.text
	p.text = ""
	return rest
}

// path resolves the name of a file, which may be in quotes. A backslash is not
// an escape there, for the sake of Windows.
func (p *parser) path(name string) string {
	if n := len(name); n >= 2 && name[0] == name[n-1] && (name[0] == '"' || name[0] == '\'') {
		name = name[1 : n-1]
	}
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(p.dir, name)
}

// number takes an integer from low to high.
func (p *parser) number(what string, low, high uint64) uint64 {
	text := p.name(what)
	n, err := value.ParseInt(text)
	if err != nil {
		p.fail(fmt.Errorf("%s: %w", what, err))
	} else if n.Negative || n.Abs < low || n.Abs > high {
		p.fail(fmt.Errorf("%s must be from %d to %d, not %s", what, low, high, text))
	}
	return n.Abs
}

// ParseDuration reads a time above zero, such as 500ms. A bare number is seconds.
func ParseDuration(text string) (time.Duration, error) {
	spelt := strings.ToLower(strings.NewReplacer(" ", "", "_", "").Replace(text))
	if _, err := strconv.ParseFloat(spelt, 64); err == nil {
		spelt += "s"
	}
	d, err := time.ParseDuration(spelt)
	if err != nil || d <= 0 {
		return 0, fmt.Errorf("%q is not a time; write one such as 500ms, 10s or 2m", text)
	}
	return d, nil
}

// background takes a final &, which asks not to wait for the program.
func (p *parser) background() bool {
	rest, ok := strings.CutSuffix(p.text, "&")
	p.text = strings.TrimSpace(rest)
	return ok
}

// fail records err, unless it is nil, and reports whether the line is at fault.
func (p *parser) fail(err error) bool {
	if p.err == nil {
		p.err = err
	}
	if p.err != nil {
		p.text = ""
	}
	return p.err != nil
}

func (p *parser) expected(what string) string {
	if !p.more() {
		return "expected " + what
	}
	return fmt.Sprintf("expected %s, found %q", what, wordPattern.FindString(p.text))
}

// misuse fails with the ways in which the command can be written.
func (p *parser) misuse(problem string) {
	var usages []string
	for _, f := range p.command.forms {
		usages = append(usages, f.usage)
	}
	p.fail(errors.New(problem + "; usage: " + strings.Join(usages, " | ")))
}
