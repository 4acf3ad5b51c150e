package generate

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/build/gomod"
	"github.com/phd-hls/phd/internal/build/manifest"
)

// outDir is an output directory. It may hold the user's files too, and those are
// never replaced or removed.
type outDir struct {
	path string
	ours bool // it is called _phd, so any file in it may be replaced
}

// record lists what generate has written in a directory.
type record struct {
	Sources cache.Key `json:"sources"` // a hash of what all the files were made from; "" while they are being replaced
	Files   []string  `json:"files"`
}

const recordFile = ".generated.json"

// update writes files, and removes those that were generated from other sources. So a
// run that compiles no hardware keeps the Verilog of an earlier run, unless the source has changed.
func (d outDir) update(ctx context.Context, sources cache.Key, files map[string][]byte) error {
	unlock, err := cache.Lock(ctx, "output", cache.Sum(d.path))
	if err != nil {
		return err
	}
	defer unlock()

	old := d.readRecord()
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if err := d.checkFree(name, files[name], old); err != nil {
			return err
		}
	}
	// The new names are recorded before the files are written, so that the next run
	// may replace whatever an interrupted one left.
	all := slices.Compact(slices.Sorted(slices.Values(slices.Concat(old.Files, names))))
	if old.Sources == sources {
		return errors.Join(d.writeRecord(record{sources, all}), d.write(names, files))
	}
	if err := d.writeRecord(record{"", all}); err != nil {
		return err
	}
	if err := d.write(names, files); err != nil {
		return err
	}
	for _, name := range old.Files {
		if _, current := files[name]; !current {
			if err := d.remove(name); err != nil {
				return err
			}
		}
	}
	return d.writeRecord(record{sources, names})
}

// checkFree fails if writing data to name would replace a file of the user's.
func (d outDir) checkFree(name string, data []byte, old record) error {
	if d.ours || slices.Contains(old.Files, name) {
		return nil
	}
	path := filepath.Join(d.path, name)
	if _, err := os.Stat(path); err == nil && !atomicfile.Holds(path, data) {
		return fmt.Errorf("%s is in the way, and generate did not write it; remove it or choose another directory", Shorten(path))
	}
	return nil
}

// write writes the files. The manifest and the overlay's index go last, since they refer to the others.
func (d outDir) write(names []string, files map[string][]byte) error {
	last := []string{manifest.FileName, gomod.IndexFile}
	first := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return slices.Contains(last, name) })
	for _, name := range append(first, last...) {
		if err := atomicfile.Write(filepath.Join(d.path, name), files[name]); err != nil {
			return err
		}
	}
	return nil
}

// remove removes a file, and the directories that it leaves empty.
func (d outDir) remove(name string) error {
	if err := os.Remove(filepath.Join(d.path, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for dir := filepath.Dir(name); dir != "." && os.Remove(filepath.Join(d.path, dir)) == nil; {
		dir = filepath.Dir(dir)
	}
	return nil
}

// readRecord takes a missing or damaged record for an empty one.
func (d outDir) readRecord() record {
	var r record
	data, err := os.ReadFile(filepath.Join(d.path, recordFile))
	outside := func(name string) bool { return !filepath.IsLocal(name) }
	if err != nil || json.Unmarshal(data, &r) != nil || slices.ContainsFunc(r.Files, outside) {
		return record{}
	}
	return r
}

func (d outDir) writeRecord(r record) error {
	data, err := json.MarshalIndent(r, "", "\t")
	if err != nil {
		return err
	}
	return atomicfile.Write(filepath.Join(d.path, recordFile), append(data, '\n'))
}
