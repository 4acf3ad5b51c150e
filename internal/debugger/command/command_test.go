package command

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

var generated = sync.OnceValues(func() (*launch.Target, error) {
	return launch.Generate(context.Background(), launch.Options{Dir: "../../../testdata/src/directed/machine"})
})

func machine(t testing.TB) *launch.Target {
	target, err := generated()
	if err != nil {
		t.Fatal(err)
	}
	return target
}

// Each way to write a command must leave the instance as the first way does.
var spellings = [][]string{
	{"trace start total max 5", "trace start total true 5", "TRACE START total MAX 0b101", "t start total 5", "trace  start\ttotal if true max 5"},
	{"trace start total if total > 3 max 5 every 2 ring", "trace start total (total>3) 5 ring every 2", "trace start total 3<total max 5 every 2 ring"},
	{"count writes total if total == -1 max 9", "count write start total (total=-1) 9", "count writes total when !(total != -1) max 9"},
	{"count calls apply max 1_000", "count call apply true 1000"},
	{"watch mode if mode != Double", "w mode mode!=1", "watch mode if Double != mode"},
	{"watch total if total != 0", "watch total if total"},
	{"watch total if total < -40000", "watch total if total == 65535"},
	{"break Done", "b machine.go:61", "b 60", "break directed/machine/machine.go:61 true"},
	{"set total -2", "set var total = -2", "set total=-0x2", "casp total := 65534"},
	{"watchdog 5 2ms", "watchdog 2ms", "watchdog 2_000_000", "watchdog 2MS 5 cycles"},
}

func TestSpellings(t *testing.T) {
	info := func(line string) string {
		session, err := machine(t).Direct(t.Context(), launch.Software)
		if err != nil {
			t.Fatal(err)
		}
		defer session.Close()
		sh := &Shell{Session: session, Out: io.Discard}
		var r Result
		for _, line := range []string{line, "info"} {
			s, err := Parse(line, sh.Program, ".")
			if err == nil {
				r, err = sh.Run(t.Context(), s, DefaultLimit)
			}
			if err != nil {
				t.Fatalf("%s: %v", line, err)
			}
		}
		return value.Format(r.Value)
	}
	fresh := info("status")
	for _, lines := range spellings {
		want := info(lines[0])
		if want == fresh {
			t.Errorf("%s does nothing", lines[0])
		}
		for _, line := range lines[1:] {
			if got := info(line); got != want {
				t.Errorf("%s gives\n%s\nand %s gives\n%s", line, got, lines[0], want)
			}
		}
	}
}

var refusals = map[string]string{
	"print":                       "expected a variable; usage: print X",
	"print total extra":           `unexpected "extra"`,
	"print table[3]":              "index 3 is out of range: table has 3 elements",
	"print table[-1]":             "index -1 is out of range",
	"print table[2:1]":            "index 2 is out of range",
	"print table[true]":           "an index of table must be a number",
	"print table[0":               "lacks its ]",
	"print table[0].kye":          "table[0] has no field kye (did you mean key?)",
	"print/d total":               "print/x and display/x",
	"set total 32768":             "does not fit in int16",
	"set mode Spun":               "did you mean Spin?",
	"set table[0].pair [1]":       "has 2 elements, not 1",
	"set table[0] 1":              "cannot be set to 1",
	"set table[0] {used: 2}":      "table[0].used: 2 does not fit in bool",
	"watch table":                 "add //phd:watch table by its declaration",
	"watch total if table > 1":    "> cannot compare",
	"watch total if (total > 1":   `expected ")"`,
	"watch total if total > 1x":   `"1x" is not a number`,
	"watch mode if mode == Duble": "Mode has no constant Duble (did you mean Double?)",
	"break Done if i == 1":        "i is not in scope where the condition is tested",
	"trace start total every 0":   "every must be from 1",
	"trace start total ring ring": "ring is given twice",
	"count reads total max -1":    "max must be from 0 to 4294967295",
	"count total":                 "expected reads, writes or calls",
	"call apply 1":                "apply cannot be called",
	"call Run(1, 2":               `expected ")"`,
	"wait never":                  "is not a time",
	"watchdog 1000h":              "the limit must be at most 78h",
	"export t.txt":                "ends in .vcd, .csv, .json or .pcap",
	"casp inc":                    "inc",

	"watch total if " + strings.Repeat("(", 100):       "nested more than 16 deep",
	"casp " + strings.Repeat("inc big; ", 400) + "big": "too long",
}

func TestRefusals(t *testing.T) {
	for line, want := range refusals {
		if _, err := Parse(line, machine(t).Program, "."); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %v, want %s", line, err, want)
		}
	}
}

func TestComplete(t *testing.T) {
	for line, want := range map[string]string{
		"un":                      "0 [unbreak uncatch undisplay unwatch]",
		"p t":                     "2 [table total]",
		"p/x t":                   "4 [table total]",
		"print/a t":               "8 [table total]",
		"print/xa t":              "9 [table total]",
		"set c":                   "4 []",
		"b ":                      "2 [Done Loop]",
		"b Loop if total>1&&b":    "19 [big by]",
		"trace print ":            "12 [Run.i i total]",
		"count calls a":           "12 [apply]",
		"count writes print t":    "19 [total]",
		"trace start total max r": "22 [ring]",
	} {
		if got := fmt.Sprintln(Complete(line, machine(t).Program)); got != want+"\n" {
			t.Errorf("%q: got %s, want %s", line, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, line := range slices.Concat(spellings...) {
		f.Add(line)
	}
	for line := range refusals {
		f.Add(line)
	}
	f.Add(`send udp 53 "text" to 10.0.0.1 from 4 &`)
	f.Add("send dns example.com AAAA")
	// The same program with a frame top, so that send gets past its first check.
	withCalls := machine(f).Program
	withFrames, top := *withCalls, *withCalls.Top
	top.Frame, withFrames.Top = true, &top
	f.Fuzz(func(t *testing.T, line string) {
		if strings.Contains(strings.Replace(line, "print/x", "", 1), "/") {
			t.Skip("it could name a file outside testdata")
		}
		for _, program := range []*session.Program{withCalls, &withFrames} {
			if s, err := Parse(line, program, "testdata"); err == nil && s.run == nil {
				t.Errorf("%q is accepted, and has nothing to run", line)
			}
			Complete(line, program)
		}
	})
}
