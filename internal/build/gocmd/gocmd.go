// Package gocmd is phdvet go: it generates the packages that a go command names,
// and runs the command with their overlay.
package gocmd

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/gomod"
)

// Run carries out the arguments of a go command, such as "test -race ./...".
// If the command itself fails, the error is an [*exec.ExitError].
func Run(ctx context.Context, args []string) error {
	c, err := parse(args)
	if err != nil {
		return err
	}
	if dir := c.take("C"); dir != "" {
		if err := os.Chdir(dir); err != nil {
			return err
		}
	}
	module, err := gomod.Open(ctx, ".", c.loadingFlags())
	if err == nil {
		err = c.refuse(module.Env)
	}
	if err != nil {
		return err
	}
	jobs, err := c.plan(ctx, module)
	if err != nil {
		return err
	}
	var failure error
	for _, j := range jobs {
		if ctx.Err() != nil {
			return cmp.Or(failure, context.Cause(ctx))
		}
		if j.mistakes != nil {
			failure = cmp.Or(failure, c.report(j))
			continue
		}
		failure = cmp.Or(failure, j.overlay.With(func(overlay string) error {
			return execute(ctx, slices.Concat([]string{c.verb, overlay}, c.flags, module.Flags, j.args, c.rest))
		}))
	}
	return failure
}

// refuse rejects the flags with which the go command would build something else
// than the rewritten program.
func (c *command) refuse(env gomod.Env) error {
	if _, ok := env.Flag(c.flags, "overlay"); ok {
		return errors.New("the go command takes only one -overlay, and phdvet go supplies it")
	}
	for _, name := range []string{"cover", "covermode", "coverpkg", "coverprofile"} {
		if value, ok := env.Flag(c.flags, name); ok && value != "false" {
			return fmt.Errorf("with -%s the go command ignores overlays, and so would ignore the directives; measure coverage with plain go", name)
		}
	}
	return nil
}

// job is one run of the go command, or one package that cannot be built.
type job struct {
	overlay  gomod.Overlay
	args     []string
	mistakes error // in the package that args names
}

// ErrFailed is returned once the packages that cannot be built have been reported.
var ErrFailed = errors.New("not every package was built")

// report tells of a package with mistakes as the go command would.
func (c *command) report(j job) error {
	pkg := j.args[0]
	fmt.Fprintf(os.Stderr, "# %s\n%v\n", pkg, j.mistakes)
	if c.verb != "test" {
		return ErrFailed
	}
	line := fmt.Sprintf("FAIL\t%s [build failed]\n", pkg)
	if value, ok := (gomod.Env{}).Flag(c.flags, "json"); !ok || value == "false" {
		fmt.Print(line)
		return ErrFailed
	}
	type event struct {
		Action, Package string
		Output          string `json:",omitempty"`
	}
	for _, e := range []event{{"start", pkg, ""}, {"output", pkg, line}, {"fail", pkg, ""}} {
		json.NewEncoder(os.Stdout).Encode(e)
	}
	return ErrFailed
}

// plan gives each directed program a job of its own, because a package that two of
// them import is rewritten differently for each. The packages that are not directed share one job.
func (c *command) plan(ctx context.Context, m *gomod.Module) ([]job, error) {
	if c.hasFiles() {
		j, err := c.planFiles(ctx)
		return []job{j}, err
	}
	var pkgs []gomod.Package
	err := m.Overlay.With(func(overlay string) (err error) {
		pkgs, err = gomod.Match(ctx, ".", append(slices.Clip(m.Flags), overlay, "-e"), c.packages...)
		return err
	})
	if err != nil {
		return nil, err
	}
	pkgs, extra, err := c.applySeveralPackagesRules(m, pkgs)
	if err != nil {
		return nil, err
	}

	var jobs []job
	var plain []string
	for _, pkg := range pkgs {
		if pkg.Error != nil {
			jobs = append(jobs, job{args: []string{pkg.ImportPath}, mistakes: errors.New(pkg.Error.Err)})
			continue
		}
		if len(pkg.GoFiles) == 0 && c.verb != "test" {
			continue
		}
		r, err := c.generate(ctx, generate.Options{Pattern: pkg.Dir})
		if errors.Is(err, generate.ErrFindings) {
			jobs = append(jobs, job{args: []string{pkg.ImportPath}, mistakes: err})
			continue
		} else if err != nil {
			return nil, err
		}
		if r.Manifest.Layout.Directed() {
			overlay := maps.Clone(m.Overlay)
			maps.Copy(overlay, r.Overlay)
			jobs = append(jobs, job{overlay: overlay, args: append(slices.Clip(extra), pkg.ImportPath)})
		} else {
			plain = append(plain, pkg.ImportPath)
		}
	}
	if plain != nil {
		jobs = append(jobs, job{overlay: m.Overlay, args: slices.Concat(extra, plain)})
	}
	return jobs, nil
}

// applySeveralPackagesRules applies the go command's rules for a list of several packages, such as
// that build then discards its output. The command itself will see only one of them in each run.
func (c *command) applySeveralPackagesRules(m *gomod.Module, pkgs []gomod.Package) (wanted []gomod.Package, extraFlags []string, err error) {
	mains := slices.DeleteFunc(slices.Clone(pkgs), func(p gomod.Package) bool { return p.Name != "main" })
	output, hasOutput := m.Env.Flag(c.flags, "o")
	info, statErr := os.Stat(output)
	toDirectory := statErr == nil && info.IsDir() || strings.HasSuffix(filepath.ToSlash(output), "/")
	switch {
	case len(pkgs) == 1 || output == os.DevNull:
	case hasOutput && !toDirectory:
		return nil, nil, fmt.Errorf("cannot write several packages to %s, which is not a directory", output)
	case c.verb == "run" && len(mains) != 1:
		return nil, nil, fmt.Errorf("%s matches %d main packages; name one", c.packages[0], len(mains))
	case c.verb == "run" || c.verb == "build" && hasOutput && len(mains) > 0:
		return mains, nil, nil
	case c.verb == "build" && !hasOutput:
		return pkgs, []string{"-o=" + os.DevNull}, nil
	}
	return pkgs, nil, nil
}

// planFiles adds, to the files that the command lists, those that generate adds.
func (c *command) planFiles(ctx context.Context) (job, error) {
	r, err := c.generate(ctx, generate.Options{Files: c.packages})
	if err != nil {
		return job{}, err
	}
	files := slices.Clone(c.packages)
	for path := range r.Overlay {
		if _, err := os.Stat(path); err != nil && filepath.Dir(path) == r.Dir && filepath.Ext(path) == ".go" {
			files = append(files, filepath.Join(filepath.Dir(files[0]), filepath.Base(path)))
		}
	}
	return job{overlay: r.Overlay, args: files}, nil
}

func (c *command) generate(ctx context.Context, o generate.Options) (*generate.Result, error) {
	o.BuildFlags, o.Tests, o.SkipHardware = c.loadingFlags(), c.verb == "test", true
	r, err := generate.Build(ctx, o)
	if err != nil || !r.Annotated() || o.Tests || o.Files != nil {
		return r, err // _phd describes the package itself, and not a test binary or a list of files
	}
	// The build needs nothing from _phd, and a director also finds the manifest in the cache.
	if err := r.Write(ctx); !errors.Is(err, generate.ErrReadOnly) {
		return r, err
	}
	return r, nil
}
