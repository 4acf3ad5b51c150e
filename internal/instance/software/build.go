package software

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"go/parser"
	"go/token"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/gomod"
)

// build makes the executable in dir. The go command does not link again if the one there is up to date.
func build(ctx context.Context, r *generate.Result, dir string) (string, error) {
	files, target, err := withHost(r)
	if err != nil {
		return "", err
	}
	exe := filepath.Join(dir, "bin", filepath.Base(r.Dir))
	if runtime.GOOS == "windows" {
		exe += ".exe"
	}
	goflags, err := nativeFlags(ctx, r.Dir)
	if err != nil {
		return "", err
	}
	// With -cover the go command would ignore the overlay, and so the directives.
	args := append(append([]string{"build"}, r.BuildFlags...), "-cover=false")
	if !strings.Contains(goflags+strings.Join(r.BuildFlags, " "), "-ldflags") {
		args = append(args, "-ldflags=-w") // DWARF is a third of the time to link
	}
	return exe, files.With(func(overlay string) error {
		cmd := exec.CommandContext(ctx, "go", append(args, "-buildvcs=false", overlay, "-o", exe, target)...)
		cmd.Dir = r.Dir
		out, err := cmd.CombinedOutput()
		if err != nil && ctx.Err() == nil {
			return fmt.Errorf("building the software instance: %w\n%s", err, strings.TrimSpace(string(out)))
		}
		return ctx.Err()
	})
}

// nativeFlags returns GOFLAGS. It fails if the go command would build for another machine.
func nativeFlags(ctx context.Context, dir string) (string, error) {
	cmd := exec.CommandContext(ctx, "go", "env", "GOOS", "GOARCH", "GOFLAGS")
	cmd.Dir = dir
	out, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("go env: %w", err)
	}
	goos, rest, _ := strings.Cut(string(out), "\n")
	goarch, goflags, _ := strings.Cut(rest, "\n")
	if goos != runtime.GOOS || goarch != runtime.GOARCH {
		return "", fmt.Errorf("GOOS=%s GOARCH=%s names another machine, and a software instance runs on this one; unset GOOS and GOARCH", goos, goarch)
	}
	return goflags, nil
}

// hostSource is the file that connects the program to phdctl. It goes into the program's own
// package, so that it can name unexported tops. Its init runs last, and so can keep main from running.
const hostSource = `package %s

import _phdhost "github.com/phd-hls/phd/runtime/phd"

func init() { _phdhost.Host(%q%s) }
`

// mainSource is the main package for a program that is a library. It goes in a directory
// below the library, from which even an internal one can be imported.
const (
	mainDir    = "_phdhost"
	mainSource = "package main\n\nimport _ %q\n\nfunc main() {}\n"
)

// withHost returns r's overlay with the host added, and the package to build.
func withHost(r *generate.Result) (files gomod.Overlay, target string, err error) {
	m := r.Manifest
	files, target = gomod.Overlay{}, "."
	maps.Copy(files, r.Overlay)
	pkg := "main"
	if !m.Main {
		if pkg, err = packageName(filepath.Join(r.ModuleDir, m.Layout.Files[m.Tops[0].Pos.File])); err != nil {
			return nil, "", err
		}
		files[filepath.Join(r.Dir, mainDir, "main.go")] = fmt.Appendf(nil, mainSource, m.Package)
		target = "./" + mainDir
	}
	layoutJSON, err := json.Marshal(m.Layout)
	if err != nil {
		return nil, "", err
	}
	var tops []byte
	for _, top := range m.Tops {
		tops = fmt.Appendf(tops, ", _phdhost.Top(%q, %d, %d, %s)", top.Name, top.Pos.File, top.Pos.Line, cmp.Or(top.Entry, top.Name))
	}
	last, err := lastFile(r.Dir)
	files[last] = fmt.Appendf(nil, hostSource, pkg, layoutJSON, tops)
	return files, target, err
}

func packageName(file string) (string, error) {
	f, err := parser.ParseFile(token.NewFileSet(), file, nil, parser.PackageClauseOnly)
	if err != nil {
		return "", err
	}
	return f.Name.Name, nil
}

// lastFile returns a name that sorts after those of the Go files in dir, which
// is the order in which their init functions run.
func lastFile(dir string) (string, error) {
	entries, err := os.ReadDir(dir)
	name := "phd_host.go"
	for _, e := range entries {
		if stem, ok := strings.CutSuffix(e.Name(), ".go"); ok && e.Name() >= name {
			// The go command reads a suffix such as _windows, just before the first dot, as a
			// build constraint. The new name must not keep one there.
			stem, _, _ = strings.Cut(stem, ".")
			name = stem + "_phd_host.go"
		}
	}
	return filepath.Join(dir, name), err
}
