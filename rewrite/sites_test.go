package rewrite_test

import (
	"bytes"
	"fmt"
	"maps"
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
