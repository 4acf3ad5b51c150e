package directives

import (
	"fmt"
	"go/scanner"
	"go/token"
	"regexp"
	"slices"
	"strings"
)

// Parse parses a comment, given with its // or /* */ markers. It returns
// nil, nil for an ordinary comment, and an error for a comment that is, or
// looks meant to be, a directive but is not a valid one.
func Parse(comment string) (*Directive, *Error) {
	if err := nearMiss(comment); err != nil {
		return nil, err
	}
	if !strings.HasPrefix(comment, prefix) {
		return nil, nil
	}
	return parse(comment)
}

func parse(comment string) (*Directive, *Error) {
	s, name, rest, err := parseKind(split(comment))
	if err != nil {
		return nil, err
	}
	if s.operand == period {
		return s.parsePeriod(name, rest)
	}
	d := &Directive{Kind: s.kind}
	if s.operand == condition {
		if len(rest) == 0 {
			return nil, name.errorf("%v needs a condition", s.kind)
		}
		d.Offset = rest[0].start
		d.Operand = cutComment(comment[d.Offset:])
		return d, nil
	}
	if s.hasOperand(rest) {
		d.Operand, d.Offset = rest[0].text, rest[0].start
		if err := s.checkOperand(rest[0]); err != nil {
			return nil, err
		}
		rest = rest[1:]
	} else if s.operand == label {
		return nil, name.errorf("%v needs a label, as in %[1]v loop", s.kind)
	}
	if d.Options, err = s.parseOptions(rest); err != nil {
		return nil, err
	}
	return d, nil
}

// parseKind takes the one or two words that name a directive.
func parseKind(words []word) (s syntax, last word, rest []word, err *Error) {
	if len(words) == 0 {
		return s, last, nil, word{prefix, 0}.errorf("%s needs a directive: one of %s", prefix, list(verbs))
	}
	last, rest = words[0], words[1:]
	if !slices.Contains(verbs, last.text) {
		return s, last, nil, last.unknown("unknown directive "+prefix+last.text, verbs, verbs)
	}
	kind := Kind(last.text)
	if last.text == "count" {
		events := []string{"reads", "writes", "calls"}
		if len(rest) == 0 {
			return s, last, nil, last.errorf("%v needs %s", kind, list(events))
		}
		last, rest = rest[0], rest[1:]
		if !slices.Contains(events, last.text) {
			return s, last, nil, last.unknown(fmt.Sprintf("%v cannot count %q", kind, last.text), events, events)
		}
		kind += Kind(" " + last.text)
	}
	return grammar[slices.IndexFunc(grammar, func(s syntax) bool { return s.kind == kind })], last, rest, nil
}

// verbs holds the first word of each kind of directive.
var verbs = func() []string {
	var names []string
	for _, s := range grammar {
		verb, _, _ := strings.Cut(string(s.kind), " ")
		names = append(names, verb)
	}
	return slices.Compact(names)
}()

// hasOperand reports whether words begin with an operand, not an option.
func (s syntax) hasOperand(words []word) bool {
	if s.operand == nothing || len(words) == 0 || strings.Contains(words[0].text, "=") {
		return false
	}
	if o, ok := s.option(words[0].text); !ok || o.max > 0 || s.operand == label {
		return true
	}
	// In "watch on on", the first is a variable.
	return slices.ContainsFunc(words[1:], func(w word) bool { return w.text == words[0].text })
}

func (s syntax) checkOperand(w word) *Error {
	parts := strings.Split(w.text, ".")
	valid := !slices.ContainsFunc(parts, func(part string) bool { return !token.IsIdentifier(part) })
	switch {
	case s.operand == label && (len(parts) > 1 || !valid && !token.IsKeyword(w.text)):
		return w.errorf("label %q is not an identifier", w.text)
	case s.operand == function && (!valid || len(parts) > 2):
		err := w.errorf("%q is not a function: write F or Type.Method", w.text)
		if m := pointerMethod.FindStringSubmatch(w.text); m != nil {
			err.Fix = m[1] + m[2]
		}
		return err
	case s.operand == variable && !valid:
		return w.errorf("%q is not a variable: write one name, or a field path such as stats.hits", w.text)
	}
	return nil
}

var pointerMethod = regexp.MustCompile(`^\(?\*?(\w+)\)?(\.\w+)$`)

// cutComment removes a // comment from the end of a Go expression.
func cutComment(expr string) string {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(expr))
	s.Init(file, []byte(expr), nil, scanner.ScanComments)
	for {
		pos, tok, lit := s.Scan()
		if tok == token.EOF || tok == token.COMMENT && strings.HasPrefix(lit, "//") {
			return strings.TrimSpace(expr[:file.Offset(pos)])
		}
	}
}

// word is a run of a comment's bytes.
type word struct {
	text  string
	start int
}

var wordPattern = regexp.MustCompile(`[^\s\pZ]+`)

// split returns the words between the prefix and any further // comment.
func split(comment string) []word {
	body, _, _ := strings.Cut(comment[len(prefix):], "//")
	var words []word
	for _, at := range wordPattern.FindAllStringIndex(body, -1) {
		words = append(words, word{body[at[0]:at[1]], len(prefix) + at[0]})
	}
	return words
}

func (w word) end() int { return w.start + len(w.text) }

func (w word) errorf(format string, args ...any) *Error {
	return &Error{Start: w.start, End: w.end(), Msg: fmt.Sprintf(format, args...)}
}

// unknown reports that w is none of names. It suggests the nearest name, or else lists usage,
// which spells each name as users must write it.
func (w word) unknown(msg string, names, usage []string) *Error {
	near := Nearest(w.text, names)
	if near == "" {
		return w.errorf("%s: write %s", msg, list(usage))
	}
	err := w.errorf("%s: did you mean %s?", msg, near)
	err.Fix = near
	return err
}

func list(names []string) string {
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
