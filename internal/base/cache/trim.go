package cache

import (
	"os"
	"path/filepath"
	"regexp"
	"time"
)

const (
	// maxIdle is how long an unused entry is kept. It trades disk space against rebuilding.
	maxIdle = 30 * 24 * time.Hour
	// touchInterval is how old an entry's time must be before a use updates it. It trades
	// the accuracy of that time against a write to the disk on every use.
	touchInterval = time.Hour
)

// entryName matches the names that this package gives, since the user may have
// pointed the cache at a directory that holds other things.
var entryName = regexp.MustCompile(`^([0-9a-f]{32}(\.lock)?|tmp-[0-9]+)$`)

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
		if err != nil || !entryName.MatchString(e.Name()) || time.Since(info.ModTime()) < maxIdle {
			continue
		}
		// Renaming first means that nobody finds half an entry.
		trash := filepath.Join(parent, "tmp-0")
		os.RemoveAll(trash)
		if os.Rename(filepath.Join(parent, e.Name()), trash) == nil {
			os.RemoveAll(trash)
		}
	}
}
