package script

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/phd-hls/phd/internal/base/textfile"
	"github.com/phd-hls/phd/internal/session/value"
)

// read returns a script's steps in one line, or else its mistakes.
func read(t *testing.T, text string) string {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("s.yaml", []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	s, err := Read("s.yaml")
	if err == nil {
		err = s.Err()
	}
	if err != nil {
		return err.Error()
	}
	summary := s.Program
	for _, st := range s.steps {
		summary += fmt.Sprintf("|%d %s x%d", st.line, st.command, st.repeat)
		if st.expect != nil {
			summary += " " + value.Format(st.expect.value)
		}
	}
	return summary
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	const clean = "program: my prog\nsteps:\n  - print größe\n  - do: send 0010\n    repeat: 16\n    expect: {frames: [0010]}\n"
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(clean, "\n", "\r\n"))
		return text
	}
	for name, text := range map[string]string{
		"clean":            clean,
		"byte-order mark":  "\ufeff" + clean,
		"CRLF":             strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(clean, "\n", "\r"),
		"no final newline": strings.TrimSuffix(clean, "\n"),
		"document end":     clean + "---\n",
		"UTF-16LE":         utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":         utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no mark":  utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"capitals":         strings.NewReplacer("program", "PROGRAM", "steps", "Steps", "do", "DO", "expect", "Expect").Replace(clean),
		"hex":              strings.Replace(clean, "16", "0x1_0", 1),
	} {
		if got, want := read(t, text), "my prog|3 print größe x1|4 send 0010 x16 {frames: [0010]}"; got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                                       "s.yaml:1: the script is empty",
		"- print x":                              "s.yaml:1: a script is a map",
		"program: .":                             "s.yaml:1: the script has no steps",
		"program: .\nstep: [status]":             `s.yaml:2: unknown key "step" (did you mean steps?)`,
		"steps: status":                          "s.yaml:1: expected a list",
		"steps:\n\t- status":                     "s.yaml:2: not YAML: the line is indented with a tab",
		"steps:\u00a0\n- do: a":                  "s.yaml:1: not YAML: the line has a no-break space",
		"steps:\n- do: set s {a: 1}":             "s.yaml:2: not YAML: mapping values are not allowed in this context; a command with",
		"steps:\n- set s {a: 1}":                 `s.yaml:2: unknown key "set s {a"; a command with`,
		"steps:\n- do: a\n  expct: 1":            `s.yaml:3: unknown key "expct" (did you mean expect?)`,
		"steps:\n- do: a\n  DO: b":               "s.yaml:3: do is given twice",
		"steps:\n- do: a\n  expect:":             "s.yaml:3: expect has no value",
		"steps:\n- expect: 1":                    "s.yaml:2: a step has either do or steps",
		"steps:\n-\n- status":                    "s.yaml:2: the value is missing",
		"steps:\n- {do: a, expect: 1, error: b}": "s.yaml:2: a step expects a value or an error",
		"steps:\n- {do: a, timeout: soon}":       `s.yaml:2: "soon" is not a time`,
		"steps:\n- {do: a, repeat: -1}":          "s.yaml:2: repeat takes a number",
		"steps: [a]\n---\nsteps: [b]":            "s.yaml:2: a file holds one script",
		"steps: [a]\n# caf\xe9":                  "s.yaml:2: the text is neither UTF-8 nor UTF-16",
		"steps: &s [{steps: *s}, {steps: *s}]":   "s.yaml:1: steps are nested more than 16 deep",

		"steps: [{repeat: 10000, steps: [{repeat: 10000, do: a}]}]":                    "s.yaml:1: the repeats come to more than",
		"steps:\n- &a " + strings.Repeat("x", 1<<20) + strings.Repeat("\n- *a", 99999): "s.yaml:65: with its aliases written out",
		"steps: " + strings.Repeat("[", 20000):                                         "s.yaml:1: not YAML",
		strings.Repeat("#", textfile.MaxSize+1):                                        "s.yaml: the file is over the limit of 4 MiB",
	} {
		if got := read(t, text); !strings.HasPrefix(got, want) {
			t.Errorf("%.60q: got %s, want %s", text, got, want)
		}
	}
}
