package rewrite_test

import (
	"bytes"
	"cmp"
	"fmt"
	"go/scanner"
	"go/token"
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/testenv"
	"github.com/phd-hls/phd/rewrite"
)

// TestSites runs testdata/src/sites with every site armed. The events must be
// those that its comments list, and its output that of the original program.
func TestSites(t *testing.T) {
	testenv.Need(t, "gcc")
	for name, save := range map[string]func([]byte) []byte{
		"clean": bytes.Clone,
		"BOM, CRLF and no final newline": func(text []byte) []byte {
			if !bytes.Contains(text, []byte(`import "C"`)) { // cgo itself refuses a BOM
				text = append([]byte("\ufeff"), text...)
			}
			return bytes.ReplaceAll(bytes.TrimSpace(text), []byte("\n"), []byte("\r\n"))
		},
	} {
		t.Run(name, func(t *testing.T) {
			dir := copyFixture(t, "sites", save)
			original, _ := goCommand(t, dir, "run", ".")
			result := load(t, dir, false).apply(t, rewrite.Options{})
			output, events := goCommand(t, dir, "run", overlay(t, result.Files), ".")
			if output != original {
				t.Errorf("the original prints\n%s\nbut the rewritten program prints\n%s", original, output)
			}
			checkEvents(t, dir, events)
		})
	}
}

// checkEvents compares the recorder's log with the "// → …" comments under dir.
func checkEvents(t *testing.T, dir, log string) {
	t.Helper()
	got, want := map[string]string{}, map[string]string{}
	for line := range strings.Lines(log) {
		at, event, _ := strings.Cut(strings.TrimSpace(line), " ")
		got[at] = strings.TrimSpace(got[at] + " " + event)
	}
	for path, text := range goFiles(t, dir) {
		for i, line := range strings.Split(string(text), "\n") {
			if _, events, ok := strings.Cut(line, " // → "); ok {
				want[fmt.Sprintf("%s:%d", path, i+1)] = strings.TrimSpace(events)
			}
		}
	}
	lines := maps.Clone(got)
	maps.Copy(lines, want)
	for _, at := range slices.Sorted(maps.Keys(lines)) {
		if got[at] != want[at] {
			t.Errorf("%s: got events %q, want %q", at, got[at], want[at])
		}
	}
}

// Comments and line breaks may stand between any two tokens, and must not upset
// the statements that are restructured.
func TestCommentsEverywhere(t *testing.T) {
	testenv.Need(t, "gcc")
	dir := copyFixture(t, "sites", func(text []byte) []byte {
		if bytes.Contains(text, []byte(`import "C"`)) {
			return text
		}
		return sprinkle(text)
	})
	original, _ := goCommand(t, dir, "run", ".")
	output, events := goCommand(t, dir, "run", overlay(t, load(t, dir, false).apply(t, rewrite.Options{}).Files), ".")
	if output != original {
		t.Errorf("the original prints\n%s\nbut the rewritten program prints\n%s", original, output)
	}
	want := 0
	for _, text := range goFiles(t, dir) {
		for _, m := range regexp.MustCompile(` // → (.*)`).FindAllSubmatch(text, -1) {
			want += len(bytes.Fields(m[1]))
		}
	}
	if got := strings.Count(events, "\n"); got != want || strings.Contains(events, "called-from") {
		t.Errorf("got %d events, want %d, each on its own line:\n%s", got, want, events)
	}
}

// sprinkle puts a comment after each token, with a line break where Go allows
// one. It spares lines with directives, which go by what shares their line.
func sprinkle(text []byte) []byte {
	var s scanner.Scanner
	file := token.NewFileSet().AddFile("", -1, len(text))
	s.Init(file, text, nil, 0)
	var out []byte
	copied := 0
	for {
		pos, tok, lit := s.Scan()
		if tok == token.EOF {
			return append(out, text[copied:]...)
		}
		end := file.Offset(pos) + len(cmp.Or(lit, tok.String()))
		if lit == "\n" || bytes.Contains(bytes.SplitN(text[end:], []byte("\n"), 2)[0], []byte("//phd:")) {
			continue
		}
		out, copied = append(append(out, text[copied:end]...), " /* a */ "...), end
		if !tok.IsLiteral() && !slices.Contains(endsLine, tok) {
			out = append(out, "// b\n\n\n/* c\n */"...)
		}
	}
}

// endsLine holds the tokens, besides literals, after which a line break ends the statement.
var endsLine = []token.Token{
	token.RPAREN, token.RBRACK, token.RBRACE, token.INC, token.DEC, token.BREAK, token.CONTINUE, token.FALLTHROUGH, token.RETURN,
}
