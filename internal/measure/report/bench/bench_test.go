package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/base/tool"
)

func TestAnalyserWorks(t *testing.T) {
	testenv.Need(t, "iverilog")
	program := filepath.Join(t.TempDir(), "bench.vvp")
	if _, err := tool.Run(t.Context(), ".", "iverilog", "-o", program, "analyser.v", "testdata/analyser_bench.v"); err != nil {
		t.Fatal(err)
	}
	out, err := tool.Run(t.Context(), ".", "vvp", "-n", program)
	if err != nil || !strings.Contains(out, "next 489 entry 999") {
		t.Errorf("got %q, %v", out, err)
	}
}

func TestPageHasEveryTable(t *testing.T) {
	text, err := os.ReadFile(filepath.Join("..", "..", "..", "..", page))
	if err != nil {
		t.Fatal(err)
	}
	path := filepath.Join(t.TempDir(), "page.md")
	if err := os.WriteFile(path, text, 0o666); err != nil {
		t.Fatal(err)
	}
	for _, each := range tables {
		if err := rewrite(path, each.name, table{{"a", "b"}, {each.name, "1"}}); err != nil {
			t.Fatal(err)
		}
	}
	text, _ = os.ReadFile(path)
	for _, each := range tables {
		if want := opening(each.name) + "| a | b |\n|---|--:|\n| " + each.name + " | 1 |\n" + closing; !strings.Contains(string(text), want) {
			t.Errorf("the page lacks:\n%s", want)
		}
	}
}
