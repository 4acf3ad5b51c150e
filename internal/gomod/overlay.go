package gomod

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
)

// Overlay holds, by absolute path, files that the go command should see in place
// of what is on disk.
type Overlay map[string][]byte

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

	replace := map[string]string{}
	for path, data := range o {
		replace[path] = filepath.Join(dir, fmt.Sprint(len(replace), "-", filepath.Base(path)))
		if err := os.WriteFile(replace[path], data, 0o600); err != nil {
			return err
		}
	}
	index, err := Index(replace)
	if err != nil {
		return err
	}
	file := filepath.Join(dir, "overlay.json")
	if err := os.WriteFile(file, index, 0o600); err != nil {
		return err
	}
	return use("-overlay=" + file)
}
