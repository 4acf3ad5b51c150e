package rewrite_test

import (
	"bytes"
	"cmp"
	"fmt"
	"go/parser"
	"go/scanner"
	"go/token"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/rewrite"
)

// TestSites runs testdata/src/sites with every site armed. The events must be
// those that its comments list, and its output that of the original program.
// The files are saved as an editor on Windows might.
func TestSites(t *testing.T) {
	dir, files, events := runSites(t, func(text []byte) []byte {
		if !usesCgo(text) { // cgo itself refuses a byte-order mark
			text = append([]byte("\ufeff"), text...)
		}
		return bytes.ReplaceAll(bytes.TrimSpace(text), []byte("\n"), []byte("\r\n"))
	})
	checkEvents(t, dir, events)
	checkOutput(t, dir, files)
}

// A debug build must behave as the original does, and report each local before a site can show it.
func TestDebugBuild(t *testing.T) {
	testenv.Need(t, "gcc")
	dir := copyFixture(t, "sites", bytes.Clone)
	p := load(t, dir, false)
	want, _ := goCommand(t, dir, "run", overlay(t, p.apply(t, rewrite.Options{}).Files), ".")
	got, events := goCommand(t, dir, "run", overlay(t, p.apply(t, rewrite.Options{Debug: true}).Files), ".")
	// Where the compiler does not inline a function's deferred calls, it has the closing brace make them.
	if got = strings.Replace(got, "position.go 38\n", "position.go 34\n", 1); got != want {
		t.Errorf("the debug build prints\n%s\nwant\n%s", got, want)
	}
	for line := range strings.Lines(events) {
		if strings.Contains(strings.ReplaceAll(line, "phd_statement=<invalid", ""), "=<invalid") {
			t.Errorf("a local is in scope with no value: %s", line)
		}
	}
}

func runSites(t *testing.T, save func([]byte) []byte) (dir string, files map[string][]byte, events string) {
	t.Helper()
	testenv.Need(t, "gcc")
	dir = copyFixture(t, "sites", save)
	original, _ := goCommand(t, dir, "run", ".")
	files = load(t, dir, false).apply(t, rewrite.Options{}).Files
	output, events := goCommand(t, dir, "run", overlay(t, files), ".")
	if output != original {
		t.Errorf("the original prints\n%s\nbut the rewritten program prints\n%s", original, output)
	}
	return dir, files, events
}

func usesCgo(text []byte) bool { return bytes.Contains(text, []byte(`import "C"`)) }

// checkOutput checks that files keeps every comment, and is what a second run gives.
func checkOutput(t *testing.T, dir string, files map[string][]byte) {
	t.Helper()
	p := load(t, dir, false)
	p.apply(t, rewrite.Options{}) // must leave the plans as they were
	if !maps.EqualFunc(files, p.apply(t, rewrite.Options{}).Files, bytes.Equal) {
		t.Error("two runs differ")
	}
	for path, original := range goFiles(t, dir) {
		if text, ok := files[filepath.Join(dir, path)]; ok {
			kept := comments(t, text)
			for _, comment := range comments(t, original) {
				if !slices.Contains(kept, comment) {
					t.Errorf("%s lost the comment %q", path, comment)
				}
			}
		}
	}
}

func comments(t *testing.T, text []byte) []string {
	file, err := parser.ParseFile(token.NewFileSet(), "", text, parser.ParseComments)
	if err != nil {
		t.Fatal(err)
	}
	var all []string
	for _, group := range file.Comments {
		for _, c := range group.List {
			all = append(all, strings.Join(strings.Fields(c.Text), " "))
		}
	}
	return all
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
	dir, _, events := runSites(t, sprinkle)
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
	if usesCgo(text) {
		return text
	}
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
