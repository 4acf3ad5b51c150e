package gomod

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/phd-hls/phd/internal/base/cache"
)

// Overlay holds, by absolute path, files that the go command should see in place
// of what is on disk.
type Overlay map[string][]byte

// IndexFile is the name that an [Index] is given.
const IndexFile = "overlay.json"

// Index returns the file for the go command's -overlay flag, given where each
// file's content has been put.
func Index(replace map[string]string) ([]byte, error) {
	data, err := json.MarshalIndent(struct{ Replace map[string]string }{replace}, "", "\t")
	return append(data, '\n'), err
}

// With writes o to a temporary directory, and calls use with the flag that
// applies it.
func (o Overlay) With(use func(flag string) error) error {
	dir, err := os.MkdirTemp("", "phd-overlay-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if err := o.write(dir, dir); err != nil {
		return err
	}
	return use(flagFor(dir))
}

// Keep writes o to the cache, for a caller that cannot clean up after itself, and
// returns the flag that applies it.
func (o Overlay) Keep(ctx context.Context) (flag string, err error) {
	const kind = "overlay"
	parent, err := cache.Dir(kind)
	if err != nil {
		return "", err
	}
	key := sum(o, parent)
	dir, err := cache.Entry(ctx, kind, key, func(dir string) error { return o.write(dir, filepath.Join(parent, string(key))) })
	return flagFor(dir), err
}

func flagFor(dir string) string { return "-overlay=" + filepath.Join(dir, IndexFile) }

// write puts o's files and their index in dir. The index names the files by the path
// final, which dir will have been renamed to when the go command reads it.
func (o Overlay) write(dir, final string) error {
	replace := map[string]string{}
	for path, data := range o {
		name := fmt.Sprint(len(replace), "-", filepath.Base(path))
		replace[path] = filepath.Join(final, name)
		if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
			return err
		}
	}
	index, err := Index(replace)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, IndexFile), index, 0o600)
}

// sum returns a cache key that covers the files' names and contents, and the place where they will lie.
func sum(files map[string][]byte, place string) cache.Key {
	inputs := []string{place}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		inputs = append(inputs, name, string(files[name]))
	}
	return cache.Sum(inputs...)
}
