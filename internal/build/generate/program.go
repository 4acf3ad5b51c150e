package generate

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/go/packages"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/build/gomod"
)

// program is a package and what it imports, listed but not yet parsed.
type program struct {
	dir    string
	files  []string // set only if the package was named by a list of files
	tests  bool
	module *gomod.Module

	root *packages.Package
	// imports holds the IDs of the module's other packages in the program.
	// Directives count there too.
	imports []string

	key      cache.Key // a hash of every file that the go command reads to build it
	settings string    // the go command's environment and flags
	volatile bool      // its initialisation may read other inputs, so its designs are not cached
}

func open(ctx context.Context, o Options) (_ *program, err error) {
	p := &program{tests: o.Tests}
	if err := p.locate(ctx, o); err != nil {
		return nil, err
	}
	if p.module, err = gomod.Open(ctx, p.dir, o.BuildFlags); err != nil {
		return nil, err
	}
	const mode = packages.NeedName | packages.NeedFiles | packages.NeedEmbedFiles | packages.NeedImports | packages.NeedDeps | packages.NeedModule
	roots, err := p.load(ctx, mode, p.patterns())
	if err != nil {
		return nil, err
	}
	p.root = roots[0]
	if i := slices.IndexFunc(roots, func(pkg *packages.Package) bool { return pkg.ID == p.root.PkgPath+".test" }); i >= 0 {
		// The test binary holds the package as compiled with its test files.
		roots = roots[i : i+1]
		p.root = cmp.Or(roots[0].Imports[p.root.PkgPath], roots[0].Imports[p.root.PkgPath+"_test"])
	}
	if len(p.root.GoFiles) == 0 && !p.tests {
		return nil, fmt.Errorf("%s holds only tests; name a package with Go files", p.dir)
	}
	return p, p.hashInputs(roots)
}

// locate finds the package's directory. All go commands run there, so the package
// may lie in another module than Dir.
func (p *program) locate(ctx context.Context, o Options) error {
	base, err := filepath.Abs(o.Dir)
	if err != nil {
		return err
	}
	abs := func(path string) string {
		if filepath.IsAbs(path) {
			return filepath.Clean(path)
		}
		return filepath.Join(base, path)
	}
	for _, file := range o.Files {
		p.files = append(p.files, abs(file))
		p.dir = filepath.Dir(abs(file))
	}
	if p.files != nil {
		return nil
	}

	pattern := cmp.Or(o.Pattern, ".")
	switch info, err := os.Stat(abs(pattern)); {
	case err == nil && info.IsDir():
		p.dir = abs(pattern)
		return nil
	case err == nil && filepath.Ext(pattern) == ".go":
		p.dir = filepath.Dir(abs(pattern))
		return nil
	case err == nil:
		return fmt.Errorf("%s is not a package; name a directory of Go files", pattern)
	case (filepath.IsAbs(pattern) || strings.HasPrefix(pattern, ".")) && !strings.Contains(pattern, "..."):
		return fmt.Errorf("no package at %s: %w", pattern, err)
	}
	matches, err := gomod.Match(ctx, base, o.BuildFlags, pattern)
	if err != nil {
		return err
	}
	if len(matches) > 1 {
		return fmt.Errorf("%s matches %d packages; name one", pattern, len(matches))
	}
	p.dir = matches[0].Dir
	return nil
}

func (p *program) patterns() []string {
	if p.files != nil {
		return p.files
	}
	return []string{"."}
}

// load loads packages, and fails if any has errors.
func (p *program) load(ctx context.Context, mode packages.LoadMode, patterns []string) (pkgs []*packages.Package, err error) {
	// Config.Overlay would have every dependency type-checked from source.
	err = p.module.Overlay.With(func(overlay string) error {
		config := &packages.Config{Context: ctx, Mode: mode, Dir: p.dir, Tests: p.tests, BuildFlags: append(slices.Clip(p.module.Flags), overlay)}
		pkgs, err = packages.Load(config, patterns...)
		return err
	})
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err != nil:
		return nil, err
	case len(pkgs) == 0:
		return nil, fmt.Errorf("no package in %s", p.dir)
	}
	return pkgs, loadErrors(pkgs)
}

// impurePackages holds the packages through which an initialiser could get a
// value that is not in its source.
var impurePackages = []string{"os", "os/exec", "io/ioutil", "path/filepath", "syscall", "net", "net/http", "time", "C"}

// hashInputs sets the fields that say when a cached result is stale, and p.imports.
func (p *program) hashInputs(roots []*packages.Package) error {
	var inputs []string
	for pkg := range packages.Postorder(roots) {
		mod := pkg.Module
		if mod == nil && p.files != nil && pkg.Dir == p.dir {
			mod = &packages.Module{Dir: p.module.Dir}
		}
		if mod == nil || p.tests && pkg.Name == "main" && strings.HasSuffix(pkg.ID, ".test") {
			continue // a test's generated main, or the standard library, whose version is in p.settings
		}
		inputs = append(inputs, pkg.PkgPath, pkg.Dir, mod.GoVersion)
		if mod.Version != "" && mod.Replace == nil && mod.Dir != "" {
			continue // in the module cache, which does not change
		}
		for _, file := range slices.Concat(pkg.GoFiles, pkg.OtherFiles, pkg.EmbedFiles) {
			data, err := os.ReadFile(file)
			if err != nil {
				return err
			}
			inputs = append(inputs, file, string(cache.Sum(data)))
		}

		if pkg.PkgPath == gomod.Runtime || strings.HasPrefix(pkg.PkgPath, gomod.Runtime+"/") {
			continue
		}
		p.volatile = p.volatile || slices.ContainsFunc(impurePackages, func(path string) bool { return pkg.Imports[path] != nil })
		if pkg != p.root && mod.Dir == p.module.Dir {
			p.imports = append(p.imports, pkg.ID)
		}
	}
	p.key, p.settings = cache.Sum(inputs...), fmt.Sprint(p.module.Env, p.module.Flags)
	return nil
}
