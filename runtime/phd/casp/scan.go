package casp

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// SyntaxError is a mistake in the text of a program.
type SyntaxError struct {
	Line, Column int // from 1, in characters
	Message      string
}

func (e *SyntaxError) Error() string {
	if e.Line == 1 {
		return fmt.Sprintf("CASP, column %d: %s", e.Column, e.Message)
	}
	return fmt.Sprintf("CASP, line %d, column %d: %s", e.Line, e.Column, e.Message)
}

func errorAt(text string, offset int, message string) error {
	before := text[:offset]
	line := before[strings.LastIndexByte(before, '\n')+1:]
	return &SyntaxError{Line: 1 + strings.Count(before, "\n"), Column: 1 + utf8.RuneCountInString(line), Message: message}
}

type tokenKind int

const (
	end    tokenKind = iota
	word             // a name or a keyword
	number           // starts with a digit, and may yet be malformed
	symbol
)

type token struct {
	kind   tokenKind
	text   string
	offset int
}

func (t token) String() string {
	if t.kind == end {
		return "the end of the program"
	}
	return fmt.Sprintf("%.40q", t.text)
}

// symbols lists each symbol before those that are a prefix of it.
var symbols = []string{":=", "==", "!=", "<=", ">=", "=", "<", ">", "-", ";", ":", "@", "(", ")", "{", "}", "[", "]"}

// scan splits text into tokens, of which the last is an end.
func scan(text string) ([]token, error) {
	var tokens []token
	for rest := text; ; {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		t := token{offset: len(text) - len(rest)}
		if rest == "" {
			return append(tokens, t), nil
		}
		if t.kind, t.text = firstToken(rest); t.text == "" {
			r, _ := utf8.DecodeRuneInString(rest)
			return nil, errorAt(text, t.offset, unexpected(r))
		}
		tokens = append(tokens, t)
		rest = rest[len(t.text):]
	}
}

func firstToken(s string) (tokenKind, string) {
	for _, sym := range symbols {
		if strings.HasPrefix(s, sym) {
			return symbol, sym
		}
	}
	text := s[:len(s)-len(strings.TrimLeftFunc(s, inName))]
	if '0' <= s[0] && s[0] <= '9' {
		return number, text
	}
	return word, text
}

func inName(r rune) bool {
	return r == '_' || r == '.' || r == '#' || unicode.IsLetter(r) || unicode.IsDigit(r)
}

func unexpected(r rune) string {
	switch r {
	case '+', '*', '/', '%':
		return fmt.Sprintf("unexpected %q: the only arithmetic is inc, dec and negation", r)
	case '&', '|':
		return fmt.Sprintf("unexpected %q: join conditions by nesting if", r)
	}
	return fmt.Sprintf("unexpected %q", r)
}
