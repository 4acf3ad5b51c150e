package lower_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/lower"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

func lowerText(t *testing.T, text string) (*ir.Func, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"go.mod": "module p\ngo 1.26\n", "p.go": "package p\n" + text} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	p, err := source.Load(t.Context(), source.Config{Dir: dir, Pattern: "."})
	if err != nil {
		t.Fatal(err)
	}
	return lower.Top(t.Context(), p, "Top", &layout.Layout{}, "")
}

func count(f *ir.Func, op ir.Op) (n int) {
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.Op == op {
				n++
			}
		}
	}
	return n
}

// doubling returns a program whose top calls f0 2^levels times.
func doubling(levels int, f0 string) string {
	text := "var step = func(x uint32) uint32 { return x }\nfunc f0(x uint32) uint32 { " + f0 + " }\n"
	for i := range levels {
		text += fmt.Sprintf("func f%d(x uint32) uint32 { return f%d(f%[2]d(x)) }\n", i+1, i)
	}
	return text + fmt.Sprintf("func Top(x uint32) uint32 { return f%d(x) }\n", levels)
}

func TestLargeFunctionsAreShared(t *testing.T) {
	const levels = 14
	f, err := lowerText(t, doubling(levels, "return x*x + 1"))
	if err != nil {
		t.Fatal(err)
	}
	if n := count(f, ir.Mul); n > 256 {
		t.Errorf("%d calls make %d copies", 1<<levels, n)
	}
	want := uint32(7)
	for range 1 << levels {
		want = want*want + 1
	}
	if got, err := interp.New(f).Call(7); err != nil || got.Results[0] != uint64(want) {
		t.Errorf("got %v, %v; want %d", got, err, want)
	}
}

func TestAHugeDesignIsRefused(t *testing.T) {
	// A call through a function value keeps its callers from being shared.
	_, err := lowerText(t, doubling(60, "return step(x) + 1"))
	if err == nil || !strings.Contains(err.Error(), "p.go:") || !strings.Contains(err.Error(), "limit of 500000 operations") {
		t.Errorf("got %v", err)
	}
}

func TestArraysThatCannotChangeAreNotCopied(t *testing.T) {
	f, err := lowerText(t, `
var table, other [100]byte
func pick(t [100]byte, i int) byte { return t[i] }
func Top(i int) bool {
	for k, v := range table {
		other[k] += v + pick(table, i)
	}
	table[i]++
	return string(table[:i]) == "abc"
}`)
	if err != nil {
		t.Fatal(err)
	}
	for _, b := range f.Blocks {
		for _, v := range b.Values {
			if v.Mem != nil && v.Mem.Class == ir.Local {
				t.Errorf("%s uses a copy", v.LongString())
			}
		}
	}
}
