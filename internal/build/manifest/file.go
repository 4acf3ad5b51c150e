package manifest

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/phd-hls/phd/internal/base/atomicfile"
)

const (
	// DirName is the directory beside a package that generate writes by default.
	DirName = "_phd"
	// FileName is the manifest's name there.
	FileName = "manifest.json"

	maxSize = 64 << 20
)

// Read reads and validates the manifest at path.
func Read(path string) (*Manifest, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	data, err := io.ReadAll(io.LimitReader(f, maxSize+1))
	if err != nil {
		return nil, err
	}
	m, err := Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return m, nil
}

// Decode parses a manifest of this version or an earlier one. Every ID in the
// result is in range, so callers may index with them.
func Decode(data []byte) (*Manifest, error) {
	if len(data) > maxSize {
		return nil, fmt.Errorf("not a manifest: larger than %d MiB", maxSize>>20)
	}
	data = bytes.TrimPrefix(data, []byte("\ufeff"))

	// The version comes first because a later format may change all the rest.
	var head struct{ Version int }
	switch err := json.Unmarshal(data, &head); {
	case err != nil:
		return nil, fmt.Errorf("not a manifest: %w", err)
	case head.Version < 1:
		return nil, errors.New("not a manifest: it has no version")
	case head.Version > Version:
		return nil, fmt.Errorf("the manifest has version %d, and this release reads up to %d; install a newer phdctl", head.Version, Version)
	}
	m := new(Manifest)
	err := json.Unmarshal(data, m)
	if err == nil {
		err = m.Validate()
	}
	if err != nil {
		return nil, fmt.Errorf("damaged manifest: %w; run phdvet generate again", err)
	}
	return m, nil
}

// Encode returns the text of m, which depends on nothing but m.
func (m *Manifest) Encode() ([]byte, error) {
	data, err := json.MarshalIndent(m, "", "\t")
	return append(data, '\n'), err
}

// Write replaces the file at path with m, atomically.
func (m *Manifest) Write(path string) error {
	data, err := m.Encode()
	if err != nil {
		return err
	}
	return atomicfile.Write(path, data)
}
