package generate

import (
	"context"
	"errors"
	"runtime"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/build/gomod"
)

// Subject returns the package in dir as [Build] would give it to the compiler, so that vet
// refuses what Build would. Unless initialise is true, vet runs none of the program.
func Subject(ctx context.Context, dir string, buildFlags []string, initialise bool) (hls.Subject, error) {
	module, err := gomod.Open(ctx, dir, buildFlags)
	if _, old := errors.AsType[gomod.OldGoError](err); old {
		return hls.Subject{}, err
	}
	if _, noCache := cache.Dir("hls"); err != nil || noCache != nil {
		// Nothing can be generated here, as in the module cache, but the source can still be read.
		return hls.Subject{Source: hls.Source{Dir: dir, Pattern: ".", BuildFlags: buildFlags}}, nil
	}
	r, err := build(ctx, Options{Dir: dir, BuildFlags: buildFlags, SkipHardware: true})
	if errors.Is(err, ErrFindings) {
		// Mistakes in the directives prevent rewriting, but need not hide those in the code.
		return hls.Subject{Source: hls.Source{Dir: dir, Pattern: ".", Overlay: module.Overlay, BuildFlags: module.Flags}}, nil
	} else if err != nil {
		return hls.Subject{}, err
	}
	source, err := r.source()
	native := module.Env.GOOS == runtime.GOOS && module.Env.GOARCH == runtime.GOARCH
	return hls.Subject{Source: source, Layout: &r.Manifest.Layout, Tops: r.Manifest.Tops, Initialise: initialise && native}, err
}

// source describes the rewritten program to the compiler.
func (r *Result) source() (hls.Source, error) {
	cacheDir, err := cache.Dir("hls")
	return hls.Source{Dir: r.Dir, Pattern: ".", Overlay: r.Overlay, BuildFlags: r.BuildFlags, Root: r.ModuleDir, CacheDir: cacheDir}, err
}
