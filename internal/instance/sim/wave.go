package sim

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/phd-hls/phd/internal/base/atomicfile"
)

// waveDirFor makes the directory in which a simulator writes its wave until it is
// complete. If path is a regular file, the directory is made beside it. The wave then uses
// the disk that the user chose, and a bad path is found before the simulation starts.
func waveDirFor(path string) (string, error) {
	info, statErr := os.Stat(path)
	if statErr == nil && info.IsDir() {
		return "", fmt.Errorf("cannot write %s: it is a directory", path)
	}
	if statErr != nil || info.Mode().IsRegular() {
		dir, err := os.MkdirTemp(filepath.Dir(path), ".wave-")
		if err == nil {
			return dir, nil
		} else if statErr != nil {
			return "", fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
		}
	}
	return os.MkdirTemp("", "phd-wave-")
}

// saveWave moves the finished wave from dir to path.
func saveWave(dir, path string) error {
	defer os.RemoveAll(dir)
	wave, err := os.Open(filepath.Join(dir, "wave.vcd"))
	if err == nil {
		err = errors.Join(atomicfile.Save(context.Background(), path, wave), wave.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
