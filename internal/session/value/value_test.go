package value

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

func TestParseScalar(t *testing.T) {
	int8s, uint64s := layout.Type{Bits: 8, Signed: true}, layout.Type{Bits: 64}
	named := layout.Type{Bits: 8, Signed: true, Consts: []layout.Const{{Name: "Bad", Value: 1<<64 - 1}}}
	for _, c := range []struct {
		t          layout.Type
		text, want string
	}{
		{int8s, "-128", "-128"}, {int8s, "+0x7F", "127"}, {int8s, "0B11", "3"}, {int8s, "010", "10"}, {int8s, "0o10", "8"},
		{int8s, "'a'", "97"}, {int8s, `'\n'`, "10"}, {int8s, "-0", "0"}, {named, "Bad", "-1"}, {layout.Type{Bits: 1}, "TRUE", "1"},
		{uint64s, "18_446_744_073_709_551_615", "18446744073709551615"},
		{uint64s, "18446744073709551616", "18446744073709551616 does not fit in 64 bits"},
		{uint64s, "-1", "-1 does not fit in uint64, which holds 0 to 18446744073709551615"},
		{int8s, "128", "128 does not fit in int8, which holds -128 to 127"},
		{int8s, "1e2", `"1e2" is not a number`}, {int8s, "", `"" is not a number`}, {int8s, "--1", `"--1" is not a number`},
	} {
		n, err := ParseScalar(c.t, c.text)
		got := Format(n)
		if err != nil {
			got = err.Error()
		}
		if got != c.want {
			t.Errorf("%q gives %s, want %s", c.text, got, c.want)
		}
	}
}

func TestMatch(t *testing.T) {
	got := Map{}.With("state", Word("idle")).With("n", Unsigned(1<<64-1)).
		With("frames", List{Bytes{0x00, 0x10}, Bytes{0x12, 0xe3}})
	for want, where := range map[string]string{
		"{}":                                    "",
		"{STATE: IDLE, n: 0xffffffffffffffff}":  "",
		"{frames: [0010, 12e3]}":                "", // YAML would read both as numbers
		"{frames: [0x0010, '12:E3']}":           "",
		"{frames: ['*', '1??3']}":               "",
		"{n: 18446744073709551614}":             "n",
		"{n: -1}":                               "n",
		"{frames: [10, 12e3]}":                  "frames[0]",
		"{frames: [0010]}":                      "frames[1]",
		"{frames: [0010, 12e3, 00]}":            "frames[2]",
		"{state: idle, reason: break}":          "reason",
		"{state: [idle]}":                       "state",
		"{state: null, n: 0xffffffffffffffff }": "state",
	} {
		v, err := Parse(want)
		if err != nil {
			t.Fatal(err)
		}
		if diff := Match(v, got); (diff == nil) != (where == "") || diff != nil && diff.Path != where {
			t.Errorf("%s: got %+v, want a difference at %q", want, diff, where)
		}
	}
}

func TestDiffFindsTheByte(t *testing.T) {
	a, b := Map{}.With("frames", List{Bytes{1, 2, 3}}), Map{}.With("frames", List{Bytes{1, 2, 4}})
	if got := fmt.Sprint(Diff(a, b)); got != "&{frames[0] byte 2 03 04}" {
		t.Error(got)
	}
	if Diff(a, a.With("more", nil)) == nil || Diff(a, a) != nil {
		t.Error("Diff must see a key that only one side has, and nothing in equal maps")
	}
}

func TestJSONIsExact(t *testing.T) {
	got := JSON(Map{}.With("a\"", List{Unsigned(1<<64 - 1), Signed(int64(-1 << 63)), Bool(true), nil, Text("x < 1\n"), Bytes{0xab}}))
	if want := `{"a\"":[18446744073709551615,-9223372036854775808,true,null,"x < 1\n","ab"]}`; got != want || !json.Valid([]byte(got)) {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAliasesCannotExplode(t *testing.T) {
	bomb := "[&a0 [1, 1, 1, 1, 1, 1, 1, 1]"
	for i := range 12 {
		bomb += fmt.Sprintf(", &a%d [%s]", i+1, strings.Repeat(fmt.Sprintf("*a%d,", i), 8))
	}
	for _, text := range []string{bomb + "]", "&a [*a]"} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%.20s... is accepted", text)
		}
	}
}
