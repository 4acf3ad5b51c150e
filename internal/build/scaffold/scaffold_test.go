package scaffold

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestPackageName(t *testing.T) {
	for dir, want := range map[string]string{
		"meter": "meter", "My Core-2": "mycore2", "001": "core", "go": "core", "main": "core", "v1": "core", "con": "core", "é": "core",
	} {
		if got := packageName(dir); got != want {
			t.Errorf("packageName(%q) = %q, want %q", dir, got, want)
		}
	}
}

func TestWriteLeavesOtherWorkAlone(t *testing.T) {
	for _, name := range []string{"go.mod", Script, "main.go"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, name), nil, 0o666); err != nil {
			t.Fatal(err)
		}
		err := Write(dir)
		if entries, _ := os.ReadDir(dir); err == nil || !strings.Contains(err.Error(), "already") || len(entries) != 1 {
			t.Errorf("with %s present: error %v, files %v", name, err, entries)
		}
	}
}
