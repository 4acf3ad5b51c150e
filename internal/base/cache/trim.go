package cache

import (
	"os"
	"path/filepath"
	"regexp"
	"time"
)

const (
	maxIdle       = 30 * 24 * time.Hour // an entry unused for this long is removed
	touchInterval = time.Hour
)

// ours matches the names that this package gives, since the user may have
// pointed the cache at a directory that holds other things.
var ours = regexp.MustCompile(`^([0-9a-f]{32}(\.lock)?|tmp-[0-9]+)$`)

// use reports whether an entry exists, and marks it as recently used.
func use(dir string) bool {
	info, err := os.Stat(dir)
	if err != nil {
		return false
	}
	if now := time.Now(); now.Sub(info.ModTime()) > touchInterval {
		os.Chtimes(dir, now, now) // on failure the entry is only trimmed sooner
	}
	return true
}

// trim removes the idle entries of one kind, as far as it can.
func trim(parent string) {
	entries, _ := os.ReadDir(parent)
	for _, e := range entries {
		info, err := e.Info()
		if err != nil || !ours.MatchString(e.Name()) || time.Since(info.ModTime()) < maxIdle {
			continue
		}
		// Renaming first means that nobody finds half an entry.
		doomed := filepath.Join(parent, "tmp-0")
		os.RemoveAll(doomed)
		if os.Rename(filepath.Join(parent, e.Name()), doomed) == nil {
			os.RemoveAll(doomed)
		}
	}
}
