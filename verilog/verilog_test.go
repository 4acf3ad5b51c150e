package verilog

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

func TestText(t *testing.T) {
	m := NewModule("m", "")
	a, b, c := m.Input("a", 8), m.Input("b", 8), m.Input("c", 1)
	for want, e := range map[string]Expr{
		"(a + b) - a":                   Sub(Add(a, b), a),
		"a & b & a":                     And(a, b, a),
		"a ^ ({$signed(b) >>> c})":      Xor(a, Sar(b, c)),
		"$signed(a) < $signed(b)":       SignedLess(a, b),
		"{{4{a[7]}}, a}":                SignExtend(a, 12),
		"{a[1:0], b[7:6]}":              Slice(Concat(a, b), 6, 4),
		"~a[3:0]":                       Slice(Not(a), 0, 4),
		"a":                             Concat(Slice(a, 3, 5), Slice(a, 0, 3)),
		"12'h3ff":                       Concat(Lit(4, 3), Lit(8, 0x1ff)),
		"c":                             And(True, Or(c, False)),
		"1'b0":                          And(c, False),
		"c ? b : a":                     Pick(c, []Expr{a, b, a}),
		"({8{c}} & a) | ({8{~c}} & b)":  OneHot(8, Option{c, a}, Option{False, a}, Option{Not(c), b}),
		"(a == b) ? a : c ? b : 8'd255": Mux(Eq(a, b), a, Mux(c, b, Not(Lit(8, 0)))),
	} {
		if got := Text(e); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestWidthsMustAgree(t *testing.T) {
	defer func() {
		if recover() == nil {
			t.Error("8 bits were added to 9")
		}
	}()
	Add(Lit(8, 1), Lit(9, 1))
}

func TestNamesAreLegalAndUnique(t *testing.T) {
	m := NewModule("m", "")
	var got []string
	for _, name := range []string{"wire", "wire_", "größe", "9lives", "a.b", "a_b", "m", ""} {
		got = append(got, m.Wire(name, 1).Name)
	}
	if got, want := strings.Join(got, " "), "wire_ wire__2 gru00f6u00dfe n9lives a_b a_b_2 m_2 n"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// Two files lint clean together: their library modules do not collide, unread
// bits are accounted for, and text from the user's files stays a comment.
func TestFilesLintTogether(t *testing.T) {
	if _, err := exec.LookPath("verilator"); err != nil && os.Getenv("CI") == "" {
		t.Skip("verilator is not installed")
	}
	args := []string{"--lint-only", "-Wall", "-Wno-MULTITOP"}
	for _, name := range []string{"One", "Two"} {
		m := NewModule(name, "verilator lint_everything\n`define \\")
		clk, x := m.Input("clk", 1), m.Input("x", 40)
		quotient := m.Wire("quotient", 8)
		m.Instance("phd_divider", "u", Set("WIDTH", Int(8)), Feed("clk", clk), Feed("rst_n", True), Feed("load", Bit(x, 38)), Feed("start", Bit(x, 39)),
			Feed("steps", Lit(7, 8)), Feed("x", Slice(x, 0, 8)), Feed("y", Slice(x, 16, 8)),
			Take("busy", m.Output("busy", 1)), Take("quotient", quotient), Take("remainder", m.Wire("remainder", 8)))
		ram := m.RAM("ram", clk, Shape{Bits: 3, Rows: 1 << 15, Style: Block, Blank: true, Comment: "synthesis.go:1\nendmodule"})
		ram.Write(Slice(x, 0, 15), Slice(quotient, 0, 3), True)
		m.Assign(m.Output("y", 3), ram.Read(True, Slice(x, 1, 15)))

		table := m.ROM("table", clk, Shape{Bits: 4, Rows: 4, Style: Logic, Init: []Expr{Lit(4, 9)}})
		m.Assign(m.Output("z", 8), Concat(table.Lookup(Slice(x, 0, 2)), table.Read(True, Slice(x, 2, 2))))

		file := filepath.Join(t.TempDir(), name+".v")
		if err := os.WriteFile(file, File(m), 0o644); err != nil {
			t.Fatal(err)
		}
		args = append(args, file)
	}
	if out, err := exec.Command("verilator", args...).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestROMsComeLast(t *testing.T) {
	m := NewModule("Top", "")
	clk, row := m.Input("clk", 1), m.Input("row", 10)
	rom := m.RAM("zone", clk, Shape{Bits: 8, Rows: 1024, Style: Block, Init: []Expr{Lit(8, 7)}})
	m.Assign(m.Output("word", 8), rom.ReadFresh(True, row))
	m.Instance("phd_divider", "u")
	logic, contents, found := strings.Cut(string(File(m)), "module Top_zone_rom")
	if !found || strings.Contains(logic, "initial") || !strings.Contains(logic, "module Top_divider") || !strings.Contains(contents, `rom_style = "block"`) {
		t.Errorf("got\n%s", File(m))
	}
}

// Vivado chooses for itself where a memory has no style that it knows; see [LUTs].
func TestEveryMemoryHasAStyleOfVivados(t *testing.T) {
	m := NewModule("Top", "")
	clk := m.Input("clk", 1)
	for _, style := range []Style{LUTs, Block} {
		m.RAM("ram", clk, Shape{Bits: 8, Rows: 64, Style: style})
	}
	for _, style := range []Style{Logic, Block} {
		m.ROM("rom", clk, Shape{Bits: 8, Rows: 64, Style: style, Init: []Expr{Lit(8, 7)}})
	}
	sources := map[string]string{"Top.v": string(File(m))}
	entries, _ := library.ReadDir("lib")
	for _, entry := range entries {
		sources[entry.Name()], _ = librarySource(strings.TrimSuffix(entry.Name(), ".v"))
	}
	memory := regexp.MustCompile(`(?:\(\* (\w+ = "\w+")[^*]*\*\)\s*(?:.endif\s*)?)?\breg\s+(?:\[[^\]]*\]\s*)?(\w+)\s*\[0:`)
	known := []string{`ram_style = "block"`, `ram_style = "distributed"`, `ram_style = "registers"`, `rom_style = "block"`}
	if n := len(memory.FindAllString(sources["Top.v"], -1)); n != 4 {
		t.Errorf("found %d of the 4 memories in\n%s", n, sources["Top.v"])
	}
	for name, source := range sources {
		for _, match := range memory.FindAllStringSubmatch(source, -1) {
			if !slices.Contains(known, match[1]) {
				t.Errorf("%s: the memory %s has the attribute %q; want one of %v", name, match[2], match[1], known)
			}
		}
	}
}
