package manifest

import (
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/mod/modfile"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/base/cache"
)

// sourceFile lies beside a remembered manifest and names its module's directory.
const sourceFile = "source"

// Find returns the manifest of the instance that reports hash, and the
// directory that Layout.Files are relative to, or "" if that is unknown.
// A path, which names a manifest, an output directory or a package's directory,
// is the only place tried. Without one, Find tries ./_phd and then every
// manifest that this user has generated.
func Find(hash uint64, path string) (m *Manifest, moduleDir string, err error) {
	if path != "" {
		return readMatching(hash, resolve(path))
	}
	local := filepath.Join(DirName, FileName)
	m, moduleDir, localErr := readMatching(hash, local)
	if localErr == nil {
		return m, moduleDir, nil
	}
	dir, err := rememberedDir(hash)
	if err != nil {
		return nil, "", err
	}
	if m, _, err := readMatching(hash, filepath.Join(dir, FileName)); err == nil {
		source, _ := os.ReadFile(filepath.Join(dir, sourceFile))
		return m, m.moduleAround(string(source)), nil
	}
	if !os.IsNotExist(localErr) {
		return nil, "", localErr
	}
	return nil, "", fmt.Errorf("no manifest has the instance's hash %016x (tried %s and the cache); "+
		"run phdvet generate on the instance's source, or name its manifest with --manifest", hash, local)
}

// Remember leaves a copy of m where Find looks last. Copies are never trimmed:
// a core may run for years after its source has changed.
func (m *Manifest) Remember(moduleDir string) error {
	dir, err := rememberedDir(m.Layout.Hash)
	if err != nil {
		return err
	}
	if err := atomicfile.Write(filepath.Join(dir, sourceFile), []byte(moduleDir)); err != nil {
		return err
	}
	return m.Write(filepath.Join(dir, FileName))
}

func rememberedDir(hash uint64) (string, error) {
	dir, err := cache.Dir("manifest")
	return filepath.Join(dir, fmt.Sprintf("%016x", hash)), err
}

// resolve turns a directory into the manifest that it holds.
func resolve(path string) string {
	for _, file := range []string{filepath.Join(path, FileName), filepath.Join(path, DirName, FileName)} {
		if _, err := os.Stat(file); err == nil {
			return file
		}
	}
	return path
}

func readMatching(hash uint64, path string) (*Manifest, string, error) {
	m, err := Read(path)
	if err != nil {
		return nil, "", err
	}
	if m.Layout.Hash != hash {
		return nil, "", fmt.Errorf("the manifest %s does not match the instance: its hash is %016x and the instance's is %016x; "+
			"name the manifest that the instance was built with, using --manifest", path, m.Layout.Hash, hash)
	}
	if dir := m.moduleAround(filepath.Dir(path)); dir != "" {
		return m, dir, nil
	}
	return m, m.moduleAround("."), nil
}

// moduleAround returns the root of m's module if dir lies in it, else "".
func (m *Manifest) moduleAround(dir string) string {
	dir, err := filepath.Abs(dir)
	if err != nil {
		return ""
	}
	for {
		if data, err := os.ReadFile(filepath.Join(dir, "go.mod")); err == nil && modfile.ModulePath(data) == m.Module {
			return dir
		}
		parent := filepath.Dir(dir)
		if parent == dir {
			return ""
		}
		dir = parent
	}
}
