package directives

import (
	"strings"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for comment, want := range map[string]Directive{
		"//phd:top":                           {Kind: Top},
		"//phd:top // why":                    {Kind: Top},
		"//phd:print stats.hits":              {Kind: Print, Operand: "stats.hits"},
		"//phd:print on":                      {Kind: Print, Operand: "on"},
		"//phd:set\tπ ":                       {Kind: Set, Operand: "π"},
		"//phd:watch":                         {Kind: Watch},
		"//phd:watch on":                      {Kind: Watch, Options: Options{On: true}},
		"//phd:watch on on":                   {Kind: Watch, Operand: "on", Options: Options{On: true}},
		"//phd:trace x":                       {Kind: Trace, Operand: "x", Options: Options{Depth: 256}},
		"//phd:trace depth":                   {Kind: Trace, Operand: "depth", Options: Options{Depth: 256}},
		"//phd:trace depth=1_024":             {Kind: Trace, Options: Options{Depth: 1024}},
		"//phd:trace x stamp depth=0x10 on":   {Kind: Trace, Operand: "x", Options: Options{Depth: 16, On: true, Stamp: true}},
		"//phd:count reads x":                 {Kind: CountReads, Operand: "x"},
		"//phd:count  writes":                 {Kind: CountWrites},
		"//phd:count calls T.M on":            {Kind: CountCalls, Operand: "T.M", Options: Options{On: true}},
		"//phd:break on":                      {Kind: Break, Operand: "on"},
		"//phd:break return":                  {Kind: Break, Operand: "return"},
		"//phd:extend L counters=2 array=8":   {Kind: Extend, Operand: "L", Options: Options{Counters: 2, Array: 8}},
		`//phd:assert s != "a // b" // check`: {Kind: Assert, Operand: `s != "a // b"`},
		"//phd:backtrace":                     {Kind: Backtrace, Options: Options{Depth: 16}},
		"//phd:step on":                       {Kind: Step, Options: Options{On: true}},
		"//phd:watchdog":                      {Kind: Watchdog, Options: Options{Limit: noLimit}},
		"//phd:call":                          {Kind: Call},
		"//phd:every 1m30s":                   {Kind: Every, Operand: "1m30s", Offset: 12, Options: Options{Period: 90 * time.Second}},
		"//phd:deadline limit=50 on":          {Kind: Deadline, Options: Options{Limit: 50, On: true}},
	} {
		got, err := Parse(comment)
		if err != nil || got == nil {
			t.Errorf("Parse(%q) = %v, %v", comment, got, err)
			continue
		}
		if want.Offset = got.Offset; *got != want || !strings.HasPrefix(comment[got.Offset:], want.Operand) {
			t.Errorf("Parse(%q) = %+v, want %+v", comment, *got, want)
		}
	}
}

func TestOrdinaryComments(t *testing.T) {
	for _, comment := range []string{
		"//", "// phd", "//go:noinline", "// PhD: print the frames that arrive", "// PhD traces variables.",
		"//\t//phd:top", "// //phd:trace x", "// phd: something else", "// phdvet: top", "/* see //phd:top */",
		"// PhD step", "// phd print x", "// phd: stop the program",
	} {
		if d, err := Parse(comment); d != nil || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want an ordinary comment", comment, d, err)
		}
	}
}

func TestMistakes(t *testing.T) {
	for _, test := range []struct{ comment, at, msg, fix string }{
		{"//phd:tarce x", "tarce", "did you mean trace?", "trace"},
		{"//phd:Trace x", "Trace", "did you mean trace?", "trace"},
		{"//phd:frobnicate", "frobnicate", "write top, debug, print,", ""},
		{"//phd:", "//phd:", "needs a directive", ""},
		{"// phd:trace x", "// phd:trace", "ordinary comment", "//phd:trace"},
		{"// phd:Trace x", "// phd:Trace", "ordinary comment", "//phd:trace"},
		{"// phd:tarce x", "// phd:tarce", "ordinary comment", "//phd:trace"},
		{"//phd: trace x", "//phd: trace", "ordinary comment", "//phd:trace"},
		{"//phd :top", "//phd :top", "ordinary comment", "//phd:top"},
		{"//phd top", "//phd top", "ordinary comment", "//phd:top"},
		{"//PhD:top", "//PhD:top", "ordinary comment", "//phd:top"},
		{"///phd:top", "///phd:top", "ordinary comment", "//phd:top"},
		{"/* phd:top */", "/* phd:top */", "ordinary comment", ""},
		{"//phd:count", "count", "needs reads, writes or calls", ""},
		{"//phd:count write x", "write", "did you mean writes?", "writes"},
		{"//phd:count x", "x", "write reads, writes or calls", ""},
		{"//phd:count calls (*T).M", "(*T).M", "write F or Type.Method", "T.M"},
		{"//phd:top Gcd", "Gcd", "takes no operand", ""},
		{"//phd:print a b", "b", "takes one variable", ""},
		{"//phd:watch a[0]", "a[0]", "is not a variable", ""},
		{"//phd:break", "break", "needs a label", ""},
		{"//phd:break 1st", "1st", "not an identifier", ""},
		{"//phd:assert // nothing", "assert", "needs a condition", ""},
		{"//phd:trace x dpeth=4", "dpeth", "did you mean depth?", "depth"},
		{"//phd:trace x 500", "500", "write on, depth=N or stamp", ""},
		{"//phd:trace x =4", "=4", "unknown option", ""},
		{"//phd:trace x depth = 4", "depth", "without spaces", ""},
		{"//phd:trace x depth=0", "0", "from 1 to 1048576", ""},
		{"//phd:trace x depth=-1", "-1", "from 1 to 1048576", ""},
		{"//phd:trace x depth=99999999999999999999", "99999999999999999999", "from 1 to", ""},
		{"//phd:trace x depth=010", "010", "leading zero", "10"},
		{"//phd:trace x depth=1 depth=2", "depth=2", "given twice", ""},
		{"//phd:watch x on=1", "on=1", "takes no value", ""},
		{"//phd:watchdog on", "on", "needs limit=N", ""},
	} {
		_, err := Parse(test.comment)
		if err == nil {
			t.Errorf("Parse(%q) succeeded", test.comment)
		} else if at := test.comment[err.Start:err.End]; at != test.at || !strings.Contains(err.Msg, test.msg) || err.Fix != test.fix {
			t.Errorf("Parse(%q) fails at %q with %q and fix %q; want %q, %q, %q", test.comment, at, err, err.Fix, test.at, test.msg, test.fix)
		}
	}
}

func TestNearest(t *testing.T) {
	names := []string{"i", "hits", "misses", "queries"}
	for typed, want := range map[string]string{
		"htis": "hits", "hit": "hits", "QUERIES": "queries", "querys": "queries", "I": "i", "j": "", "total": "", "": "",
	} {
		if got := Nearest(typed, names); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{"//phd:trace x depth=4 on", "// phd: Count reads", `//phd:assert a == "//" // b`, "/*phd:top*/", "//phd:count calls (*T).M"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, comment string) {
		d, err := Parse(comment)
		switch {
		case err != nil && (d != nil || err.Start < 0 || err.Start >= err.End || err.End > len(comment)):
			t.Errorf("Parse(%q) = %v, %+v", comment, d, *err)
		case d != nil && !strings.HasPrefix(comment[d.Offset:], d.Operand):
			t.Errorf("Parse(%q) puts %q at %d", comment, d.Operand, d.Offset)
		case d == nil && err == nil && strings.HasPrefix(comment, prefix):
			t.Errorf("Parse(%q) ignores a directive", comment)
		}
	})
}
