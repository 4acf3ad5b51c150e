// Package generate is the compile-time pipeline: it loads a package, checks its
// directives, rewrites it, compiles its tops, and writes the results beside it.
// Each slow stage is cached under a hash of all that it reads.
package generate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"strings"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/rewrite"
)

// Options says what to generate.
type Options struct {
	// Pattern names one package, by its import path, or by its directory or one of
	// its files relative to Dir. Both default to ".".
	Dir, Pattern string
	// Files, if set, replaces Pattern by the program that go run would make of them.
	Files      []string
	Tests      bool     // the program is the package's test binary
	BuildFlags []string // in the form -name=value

	OutDir string // "" for _phd beside the package
	Plain  bool   // ignore every directive but top and every
	Debug  bool   // act as if every function of the module had //phd:debug
	Force  bool   // compile the tops even if nothing has changed

	// CallTops lets a director call each function top in direction packets. A link that
	// carries nothing else, such as a serial line, needs that.
	CallTops bool

	SkipHardware bool
	Top          string // the only top to compile; "" for all
	HLS          hls.Options
}

// Result is a generated program.
type Result struct {
	Manifest  *manifest.Manifest
	Dir       string // the package's directory
	ModuleDir string // what Layout.Files are relative to
	OutDir    string

	// Overlay holds, by absolute path, the files that make the software instance:
	// rewritten and added sources and, where the module cannot find the runtime
	// by itself, a go.mod that can. Build with it and BuildFlags, in Dir.
	Overlay    map[string][]byte
	BuildFlags []string

	Designs map[string]*hls.Design // by top
	Verilog map[string]string      // the file that holds each design, once written

	Extra map[string][]byte // more files for Write, by name, that were made from the designs

	options Options
	sources cache.Key // a hash of the source, and of the options that affect the manifest
}

// Build generates a package, and writes nothing outside the cache.
func Build(ctx context.Context, o Options) (*Result, error) {
	r, err := build(ctx, o)
	if err != nil {
		return nil, err
	}
	return r, r.Manifest.Remember(r.ModuleDir)
}

// build is Build, but keeps no copy of the manifest for directors.
func build(ctx context.Context, o Options) (*Result, error) {
	p, err := open(ctx, o)
	if err != nil {
		return nil, err
	}
	rewriting := rewrite.Options{Plain: o.Plain, Debug: o.Debug, CallTops: o.CallTops}
	r := &Result{
		Dir: p.dir, ModuleDir: p.module.Dir, OutDir: filepath.Join(p.dir, manifest.DirName), BuildFlags: p.module.Flags,
		options: o, sources: cache.Sum(string(p.key), fmt.Sprint(rewriting, o.HLS.Baseline)),
	}
	if o.OutDir != "" {
		if r.OutDir, err = filepath.Abs(o.OutDir); err != nil {
			return nil, err
		}
	}
	software, err := cached(ctx, "rewrite", cache.Sum(string(r.sources), p.settings), func() (*rewritten, error) { return p.rewrite(ctx, rewriting, o.HLS.Baseline) })
	if err != nil {
		return nil, err
	}
	r.Manifest, r.Overlay = software.Manifest, maps.Clone(p.module.Overlay)
	maps.Copy(r.Overlay, software.Files)
	if err := r.checkTop(o.Top); err != nil {
		return nil, err
	}
	if !o.SkipHardware {
		if r.Designs, err = p.compile(ctx, r, o); err != nil {
			return nil, err
		}
	}
	return r, nil
}

func (r *Result) checkTop(name string) error {
	var names []string
	for _, top := range r.Manifest.Tops {
		if top.Name == name {
			return nil
		}
		names = append(names, top.Name)
	}
	switch {
	case name == "":
		return nil
	case names == nil:
		return errors.New(r.Manifest.Package + " has no top; put //phd:top on a function")
	}
	return fmt.Errorf("%s has no top %s, only %s", r.Manifest.Package, name, strings.Join(names, ", "))
}
