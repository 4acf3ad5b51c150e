package generate

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/build/gomod"
	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/build/vivado"
)

// ErrReadOnly matches the error of [Result.Write] in a tree that it may not change.
var ErrReadOnly = errors.New("the output directory is read-only")

// Write brings the output directory up to date.
func (r *Result) Write(ctx context.Context) error {
	files, err := r.softwareFiles()
	if err != nil {
		return err
	}
	maps.Copy(files, r.Extra)
	r.Verilog = map[string]string{}
	for _, top := range r.Manifest.Tops {
		design, name := r.Designs[top.Name], top.Name+".v"
		if design == nil {
			continue
		}
		files[name], r.Verilog[top.Name] = design.Verilog, filepath.Join(r.OutDir, name)
		if top.Frame {
			files[top.Name+".tcl"] = vivado.Script(top.Name, name)
		}
	}
	dir := outDir{path: r.OutDir, ours: filepath.Base(r.OutDir) == manifest.DirName}
	if dir.ours {
		files[".gitignore"] = []byte("*\n")
	}
	err = dir.update(ctx, r.sources, files)
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		return fmt.Errorf("%w: %w; name another directory with -o", ErrReadOnly, err)
	}
	return err
}

// softwareFiles returns the overlay, its index and the manifest, by their names in
// the output directory.
func (r *Result) softwareFiles() (map[string][]byte, error) {
	files, replace := map[string][]byte{}, map[string]string{}
	for path, data := range r.Overlay {
		name := r.outputName(path)
		files[name], replace[path] = data, filepath.Join(r.OutDir, name)
	}
	var err error
	if files[gomod.IndexFile], err = gomod.Index(replace); err != nil {
		return nil, err
	}
	files[manifest.FileName], err = r.Manifest.Encode()
	return files, err
}

// outputName returns the name in the output directory of a file of the overlay. The file
// goes in a directory that begins with "_", so that the go command does not take it for
// part of a package or a module.
func (r *Result) outputName(path string) string {
	if filepath.Dir(path) == r.Dir && filepath.Ext(path) == ".go" && strings.HasPrefix(filepath.Base(r.OutDir), "_") {
		return filepath.Base(path)
	}
	rel, err := filepath.Rel(r.ModuleDir, path)
	if err != nil || !filepath.IsLocal(rel) {
		// It is a workspace's go.work, or in its vendor directory.
		rel = filepath.Join("_workspace", string(cache.Sum(rel)), filepath.Base(path))
	}
	if filepath.Ext(rel) != ".go" {
		rel += ".txt"
	}
	return filepath.Join("_module", rel)
}
