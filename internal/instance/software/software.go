// Package software builds a generated program with go and runs it as an instance.
package software

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Options are the program's command line and output. Nil discards an output.
type Options struct {
	Args           []string
	Stdout, Stderr io.Writer
}

const cacheKind = "software"

// Start runs a top, which is idle on return. With no top it runs a main
// package, which is stopped before main, or wherever its initialisation stopped.
//
// The instance goes on answering direction packets after its process has ended.
// The context bounds only the start.
func Start(ctx context.Context, r *generate.Result, top string, o Options) (instance.Instance, error) {
	m := r.Manifest
	if top == "" && !m.Main {
		return nil, fmt.Errorf("%s is not a main package, so it needs a top: put //phd:top on the function to run", m.Package)
	}
	if top != "" && !slices.ContainsFunc(m.Tops, func(t layout.Top) bool { return t.Name == top }) {
		return nil, fmt.Errorf("%s has no top %s", m.Package, top)
	}
	c, err := buildAndSpawn(ctx, r, top, o)
	if err != nil {
		return nil, err
	}
	p := &process{child: c, layout: &m.Layout, top: top}
	if err := p.connect(ctx); err != nil {
		return nil, errors.Join(err, p.Close())
	}
	return p, nil
}

// buildAndSpawn holds the package's lock until the executable is running, as
// another phdctl may be about to replace it.
func buildAndSpawn(ctx context.Context, r *generate.Result, top string, o Options) (*child, error) {
	key := cache.Sum(r.Dir)
	dir, err := cache.Entry(ctx, cacheKind, key, func(string) error { return nil })
	if err != nil {
		return nil, err
	}
	unlock, err := cache.Lock(ctx, cacheKind, key)
	if err != nil {
		return nil, err
	}
	defer unlock()
	exe, err := build(ctx, r, dir)
	if err != nil {
		return nil, err
	}
	workDir := ""
	if top != "" {
		workDir = r.Dir // initialisation reads the files that it reads for hardware
	}
	return spawn(exe, workDir, top, o)
}
