package image

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/source"
)

// obedient does what the file beside it says. The layout of what initialisation
// leaves is tested with the rest of the subset, in package hls.
const obedient = `package main

import (
	"os"
	"time"
)

var first byte

func init() {
	text, _ := os.ReadFile("order")
	os.Stdout.WriteString("noise without a newline")
	switch first = text[0]; string(text) {
	case "panic":
		panic("as ordered")
	case "exit":
		os.Exit(0)
	case "hang":
		time.Sleep(time.Hour)
	}
}

func main() { panic("main ran") }
`

func TestInitialisationRunsAfreshEachTime(t *testing.T) {
	dir, cacheDir := filepath.Join(t.TempDir(), "with space"), t.TempDir()
	write := func(name, text string) {
		if err := os.MkdirAll(dir, 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("go.mod", "module example.com/obedient.v2\ngo 1.26\n")
	write("zzz.go", obedient)
	p, err := source.Load(t.Context(), source.Config{Dir: dir, Pattern: "."})
	if err != nil {
		t.Fatal(err)
	}
	first := p.Main().Var("first")
	take := func(order string) (*Image, error) {
		write("order", order)
		return Take(t.Context(), p, Needs{Globals: []*ssa.Global{first}}, cacheDir)
	}

	for _, order := range []string{"a", "b"} {
		image, err := take(order)
		if err != nil {
			t.Fatal(err)
		}
		if got := image.Globals[first].Leaves[0]; !slices.Equal(got, []uint64{uint64(order[0])}) {
			t.Errorf("with %q in its file, initialisation left %v", order, got)
		}
	}
	for order, want := range map[string]string{"panic": "panic: as ordered", "exit": "ended early"} {
		if _, err := take(order); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %q", order, err, want)
		}
	}
	defer func(limit time.Duration) { timeLimit = limit }(timeLimit)
	timeLimit = 100 * time.Millisecond
	if _, err := take("hang"); err == nil || !strings.Contains(err.Error(), "took longer than 100ms") {
		t.Errorf("a hang gave %v", err)
	}
}

func TestEachLimitOnSizeIsNamed(t *testing.T) {
	table := &span{root: new(ssa.Global)}
	for size, want := range map[uint64]string{MaxBytes + 1: "more than 64 MB in", 1: "more than 512 MB in all"} {
		r := &reader{total: maxTotalBytes}
		if r.read(table, 0, size); r.err == nil || !strings.Contains(r.err.(*ValueError).Cause, want) {
			t.Errorf("%d more bytes gave %v, want %q", size, r.err, want)
		}
	}
}
