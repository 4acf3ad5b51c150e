package hls

import (
	"cmp"
	"context"
	"sync"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/lower"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Source says which package to compile, and how the go command would build it.
type Source struct {
	// Pattern names one package, as seen from Dir.
	Dir, Pattern string
	// Overlay holds the rewritten and added files, by absolute path.
	Overlay         map[string][]byte
	BuildFlags, Env []string
	// Root is the directory of the module, to which the files of a layout are relative.
	Root string
	// CacheDir, if set, keeps the program that is built to run initialisation.
	CacheDir string
}

// Program is a loaded package, whose tops can be compiled.
type Program struct {
	root, cacheDir string

	mu     sync.Mutex // lowering may read more source into loaded
	loaded *source.Program
}

// Load reads a package. It runs none of its code.
func Load(ctx context.Context, s Source) (*Program, error) {
	loaded, err := source.Load(ctx, source.Config{Dir: s.Dir, Pattern: s.Pattern, Overlay: s.Overlay, BuildFlags: s.BuildFlags, Env: s.Env})
	if err != nil {
		return nil, err
	}
	return &Program{root: s.Root, cacheDir: s.CacheDir, loaded: loaded}, nil
}

// lower runs the package's initialisation, and returns the IR of a top.
func (p *Program) lower(ctx context.Context, top layout.Top, l *layout.Layout) (*ir.Func, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return lower.Top(ctx, p.loaded, cmp.Or(top.Entry, top.Name), l, p.cacheDir)
}
