package hls

import (
	"context"
	"errors"
	"runtime"
	"strings"
	"testing"

	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// call lowers the function Top of p, and interprets it.
func call(t *testing.T, p *Program, args ...uint64) (uint64, error) {
	f, err := p.lower(t.Context(), layout.Top{Name: "Top"}, &layout.Layout{})
	if err != nil {
		return 0, err
	}
	outcome, err := interp.New(f).Call(args...)
	if err != nil || outcome.Faulted {
		t.Fatalf("the call gave %+v, %v", outcome, err)
	}
	return outcome.Results[0], nil
}

var versioned = map[string]string{
	"go.mod": "module example.com/p\ngo 1.26\n",
	"p.go":   "package p\nvar version = \"none\"\nfunc Top() int { return len(version) }\n",
}

func TestInitialisationHasTheUsersBuildSettings(t *testing.T) {
	got, err := call(t, loadFiles(t, versioned, []string{"GOFLAGS=-cover '-ldflags=all=-X example.com/p.version=v1.22.3'"}))
	if got != uint64(len("v1.22.3")) || err != nil {
		t.Errorf("the version has length %d, %v", got, err)
	}
}

func TestAnotherMachineIsNamed(t *testing.T) {
	other := "GOOS=windows"
	if runtime.GOOS == "windows" {
		other = "GOOS=linux"
	}
	if _, err := call(t, loadFiles(t, versioned, []string{other})); err == nil || !strings.Contains(err.Error(), other) {
		t.Errorf("got %v", err)
	}
}

// The compiler reads a variable only if initialisation may have set it. Nothing in this module's own code sets these.
func TestInitialisationFromOutsideTheModule(t *testing.T) {
	p := loadFiles(t, map[string]string{
		"go.mod": "module example.com/p\ngo 1.26\nrequire example.com/plugin v0.0.0\nreplace example.com/plugin => ./plugin\n",
		"p.go": `package p
			import ("embed"; "example.com/p/registry"; _ "example.com/plugin")
			//go:embed go.mod
			var files embed.FS
			func Top() int {
				if files == (embed.FS{}) { return -1 }
				return registry.Count + registry.Sizes[0]
			}`,
		"registry/registry.go": "package registry\nvar Count int\nvar Sizes [2]int\nfunc Add(n int) { Sizes[Count] = n; Count++ }\n",
		"plugin/go.mod":        "module example.com/plugin\ngo 1.26\n",
		"plugin/plugin.go":     "package plugin\nimport \"example.com/p/registry\"\nfunc init() { registry.Add(40) }\n",
	}, nil)
	if got, err := call(t, p); got != 41 || err != nil {
		t.Errorf("got %d, %v", int64(got), err)
	}
}

// A module with no go line is Go 1.16, whose loops have one variable for all turns.
func TestALibraryWithNoGoLine(t *testing.T) {
	p := loadFiles(t, map[string]string{
		"go.mod":     "module example.com/p\ngo 1.26\nrequire example.com/old v0.0.0\nreplace example.com/old => ./old\n",
		"p.go":       "package p\nimport \"example.com/old\"\nfunc Top(n int) int { return old.First(n) }\n",
		"old/go.mod": "module example.com/old\n",
		"old/old.go": "package old\nfunc First(n int) int { var p *int; for i := 0; i < n; i++ { if p == nil { p = &i } }; return *p }\n",
	}, nil)
	if got, err := call(t, p, 3); got != 3 || err != nil {
		t.Errorf("got %d, %v", got, err)
	}
}

func TestALibraryCompilesFromItsPlainGoVariant(t *testing.T) {
	p := loadFiles(t, map[string]string{
		"go.mod":         "module example.com/p\ngo 1.26\nrequire example.com/fast v0.0.0\nreplace example.com/fast => ./fast\n",
		"p.go":           "package p\nimport \"example.com/fast\"\nfunc Top(x uint64) uint64 { return fast.Hash(x) }\n",
		"fast/go.mod":    "module example.com/fast\ngo 1.26\n",
		"fast/asm.go":    "//go:build !purego\n\npackage fast\nfunc Hash(x uint64) uint64\n",
		"fast/asm.s":     "//go:build !purego\n",
		"fast/purego.go": "//go:build purego\n\npackage fast\nfunc Hash(x uint64) uint64 { return x * 31 }\n",
	}, nil)
	if got, err := call(t, p, 2); got != 62 || err != nil {
		t.Errorf("got %d, %v", got, err)
	}
}

// cancelOnWrite cancels a compilation at the stage that is dumped to it, and then blocks that stage.
type cancelOnWrite struct {
	cancel  context.CancelFunc
	release <-chan struct{}
}

func (c cancelOnWrite) Write(p []byte) (int, error) {
	c.cancel()
	<-c.release
	return len(p), nil
}

func TestCompileEndsWithItsContext(t *testing.T) {
	p := loadFiles(t, map[string]string{"go.mod": "module p\ngo 1.26\n", "p.go": "package p\nfunc Top() {}\n"}, nil)
	ctx, cancel := context.WithCancel(t.Context())
	o := Options{Dump: "all", DumpTo: cancelOnWrite{cancel, t.Context().Done()}}
	if _, err := p.Compile(ctx, layout.Top{Name: "Top"}, &layout.Layout{Files: []string{"p.go"}}, o); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestAUsersFolderIsNotTheRuntime(t *testing.T) {
	p := loadFiles(t, map[string]string{
		"go.mod":            "module example.com/p\ngo 1.26\n",
		"p.go":              "package p\nimport \"example.com/p/runtime/sume\"\nfunc Top(x int) int { return sume.Square(x) }\n",
		"runtime/sume/s.go": "package sume\nfunc Square(x int) int { return x * x }\n",
	}, nil)
	f, err := p.lower(t.Context(), layout.Top{Name: "Top"}, &layout.Layout{})
	if err != nil {
		t.Fatal(err)
	}
	for v := range f.Values() {
		if v.Pos != nil && v.Pos.Func == "sume.Square" && !v.Pos.InRuntime() {
			return
		}
	}
	t.Error("no line of Square counts as the user's")
}
