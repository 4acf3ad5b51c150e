package hls

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"runtime"
	"strings"
	"sync"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/testdata/src/kernels"
	"github.com/phd-hls/phd/testdata/src/subset"
)

// corpus is a package of tops, and what each does in native Go.
type corpus struct {
	program *Program
	layout  *layout.Layout
	tops    []corpusTop
}

type corpusTop struct {
	layout.Top
	calls []corpusCall
}

type corpusCall struct {
	a, b, result uint64
	fault        string // file:line
}

// The native tops keep their state, so each corpus is run only once.
var (
	subsetCalls = sync.OnceValue(func() []corpusTop { return runNatively(subset.Tops, 400) })
	digestCalls = sync.OnceValue(func() []corpusTop { return runNatively(subset.Digests, 4) })
	kernelCalls = sync.OnceValue(func() []corpusTop { return runNatively(kernels.Tops, 4) })
)

func loadCorpus(t *testing.T, name string, tops []corpusTop) corpus {
	t.Helper()
	dir, err := filepath.Abs("../testdata/src/" + name)
	if err != nil {
		t.Fatal(err)
	}
	program, err := Load(t.Context(), Source{Dir: dir, Pattern: ".", Root: dir, CacheDir: t.TempDir()})
	if err != nil {
		t.Fatal(err)
	}
	l := &layout.Layout{}
	for _, file := range program.loaded.Root.GoFiles {
		l.Files = append(l.Files, filepath.Base(file))
	}
	return corpus{program, l, tops}
}

func runNatively(funcs []func(a, b uint64) uint64, calls int) (tops []corpusTop) {
	word := layout.Type{Bits: 64}
	for _, f := range funcs {
		name := filepath.Ext(runtime.FuncForPC(reflect.ValueOf(f).Pointer()).Name())[1:]
		top := corpusTop{Top: layout.Top{
			Name: name, Pos: layout.Pos{Line: 1}, Params: []layout.Field{{Name: "a", Type: word}, {Name: "b", Type: word}}, Results: []layout.Type{word},
		}}
		random := rand.New(rand.NewPCG(1, 2))
		for i := range calls {
			c := corpusCall{a: 0x0123456789abcdef, b: 0xfedcba9876543210}
			if i > 0 {
				c.a, c.b = argument(random), argument(random)
			}
			c.run(f)
			top.calls = append(top.calls, c)
		}
		tops = append(tops, top)
	}
	return tops
}

func argument(random *rand.Rand) uint64 {
	edges := []uint64{0, 1, 0x7f, 0x80, 0xff, 0x8000, 1 << 31, 1 << 32, 1 << 63, 1<<63 - 1, 1<<64 - 1}
	switch random.IntN(4) {
	case 0:
		return edges[random.IntN(len(edges))]
	case 1:
		return random.Uint64() >> random.IntN(64)
	}
	return random.Uint64()
}

func (c *corpusCall) run(f func(a, b uint64) uint64) {
	defer func() {
		if recover() == nil {
			return
		}
		stack := make([]uintptr, 32)
		for frames := runtime.CallersFrames(stack[:runtime.Callers(0, stack)]); c.fault == ""; {
			if frame, _ := frames.Next(); inCorpus(frame.File) {
				c.fault = place(frame.File, frame.Line)
			}
		}
	}()
	c.result = f(c.a, c.b)
}

func inCorpus(file string) bool { return strings.Contains(filepath.ToSlash(file), "/testdata/src/") }

func place(file string, line int) string { return fmt.Sprint(filepath.Base(file), ":", line) }
