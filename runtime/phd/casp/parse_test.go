package casp

import (
	"reflect"
	"strings"
	"testing"
)

// The paper's examples, as it prints them.
const (
	basicTrace = `
if V_trace_idx < max_trace_idx then
  V_trace_buf[V_trace_idx] := V;
  inc V_trace_idx;
  continue
else
  inc V_trace_overflow;
  break`
	conditionalTrace = `
if V >= V_trace_threshold then
  continue
else` + basicTrace
	sampledTrace = `
if V_trace_samp = 0 then
  V_trace_samp := V_trace_samp_interval;` + basicTrace + `
else
  dec V_trace_samp;
  continue`
	profile = `
if V_count_writes > V_count_writes_max then break
else
  inc V_count_writes;
  continue`

	basicTraceBracketed = "if V_trace_idx < max_trace_idx then {V_trace_buf[V_trace_idx] := V; inc V_trace_idx; continue} else {inc V_trace_overflow; break}"
)

var parses = []struct{ text, want string }{
	{basicTrace, basicTraceBracketed},
	{conditionalTrace, "if V >= V_trace_threshold then {continue} else {" + basicTraceBracketed + "}"},
	{sampledTrace, "if V_trace_samp = 0 then {V_trace_samp := V_trace_samp_interval; " + basicTraceBracketed + "} else {dec V_trace_samp; continue}"},
	{profile, "if V_count_writes > V_count_writes_max then {break} else {inc V_count_writes; continue}"},
	{"if a then inc b; inc c", "if a then {inc b; inc c}"},
	{"if a then (inc b); inc c", "if a then {inc b}; inc c"},
	{"(if a then inc b); inc c", "if a then {inc b}; inc c"},
	{"if (a == 1) then inc b; else {inc c}; d;", "if a = 1 then {inc b} else {inc c}; d"},
	{"@L : { break } ; @#3:{continue}", "@L:{break}; @#3:{continue}"},
	{"F.func1.t.key[0x10] := -a[i]", "F.func1.t.key[16] := -a[i]"},
	{"x:=-5<-1_0", "x := -5 < -10"},
	{"--9223372036854775808; 18446744073709551615; 010; 0b11; true; -0", "9223372036854775808; 18446744073709551615; 10; 3; 1; 0"},
	{"inc inc; dec := inc; if then then größe", "inc inc; dec := inc; if then then {größe}"},
}

func TestParse(t *testing.T) {
	for _, c := range parses {
		if p, err := Parse(c.text); err != nil || p.String() != c.want {
			t.Errorf("Parse(%q) = %v, %v\nwant %s", c.text, p, err, c.want)
		}
	}
}

func TestParseErrors(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "column 1: expected a number or a name, found the end of the program",
		"é := 1 2":                           `column 8: expected ";" or the end of the program, found "2"`,
		"a;\n if b break":                    `line 2, column 7: expected "then", found "break"`,
		"x := x + 1":                         "the only arithmetic is inc, dec and negation",
		"1 := 2":                             "only a counter or an array element can be assigned to",
		"a[b[0]]":                            "an index is a number or a counter",
		"@L:{if x = 1 then @M:{break}}":      "column 19: a placement cannot hold another",
		"18446744073709551616":               "does not fit in 64 bits",
		"-0x1_0000_0000_0000_0000":           "does not fit in 64 bits",
		"12ab":                               `"12ab" is not a number`,
		"{break)":                            `expected "}"`,
		"\xff":                               "unexpected",
		strings.Repeat("(", MaxText):         "nested more than 64 deep",
		strings.Repeat("if 1 then ", 1000):   "nested more than 64 deep",
		strings.Repeat("inc x;", MaxText/4):  "over the limit",
		"x := " + strings.Repeat("(", 10000): "nested more than 64 deep",
	} {
		if p, err := Parse(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("Parse(%.40q) = %v, %v; want an error with %q", text, p, err, want)
		}
	}
}

// FuzzParse checks that no text upsets the parser or the compiler, and that
// printing loses nothing.
func FuzzParse(f *testing.F) {
	for _, c := range parses {
		f.Add(c.text)
	}
	f.Add("@L:{if i8 < -3 then L_a[L_c0] := ro[u8]; inc L_c0 else break}; u64 := i64 >= s[1]")
	f.Fuzz(func(t *testing.T, text string) {
		p, err := Parse(text)
		if err != nil {
			return
		}
		if printed := p.String(); len(printed) <= MaxText {
			if again, err := Parse(printed); err != nil || !reflect.DeepEqual(p, again) {
				t.Fatalf("%q prints as %q, which parses as %v, %v", text, printed, again, err)
			}
		}
		if code, err := Compile(p, testLayout); err == nil && len(code) == 0 {
			t.Fatalf("%q compiles to nothing", text)
		}
	})
}
