package gomod

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"golang.org/x/tools/txtar"
)

const program = `
-- m/main.go --
package main

import (
	_ "github.com/phd-hls/phd/runtime/phd"
	_ "github.com/phd-hls/phd/runtime/sume/inet"
)

func main() {}
`

func TestEveryModuleFindsTheRuntime(t *testing.T) {
	checkout, err := filepath.Abs("../../..")
	if err != nil {
		t.Fatal(err)
	}
	const requires = "module m\ngo 1.26.0\nrequire " + Path + " v0.0.0\n"
	for name, c := range map[string]struct {
		files    string
		supplied bool
	}{
		"plain":        {"-- m/go.mod --\nmodule m\ngo 1.26\n", true},
		"old":          {"-- m/go.mod --\nmodule m\ngo 1.19\n", true},
		"no go line":   {"-- m/go.mod --\nmodule m\n", true},
		"checkout":     {"-- m/go.mod --\n" + requires + "replace " + Path + " => \"" + filepath.ToSlash(checkout) + "\"\n", false},
		"partial copy": {"-- m/go.mod --\n" + requires + "replace " + Path + " v0.0.0 => ./copy\n-- m/copy/go.mod --\nmodule " + Path + "\n", true},
		"workspace": {"-- go.work --\ngo 1.26.0\nuse ./m\nuse ./n\n-- m/go.mod --\nmodule m\ngo 1.22\n" +
			"-- n/go.mod --\nmodule n\ngo 1.22\nreplace " + Path + " => ./copy\n-- n/copy/go.mod --\nmodule " + Path + "\n", true},
		"vendor": {"-- m/go.mod --\nmodule m\ngo 1.22\nrequire example.com/lib v1.0.0\n" +
			"-- m/vendor/modules.txt --\n# example.com/lib v1.0.0\n## explicit; go 1.22\nexample.com/lib\n" +
			"-- m/vendor/example.com/lib/lib.go --\npackage lib\nfunc init() { for range 3 {} }\n" +
			"-- m/use.go --\npackage main\nimport _ \"example.com/lib\"\n", true},
	} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("GOPROXY", "off")
			root := filepath.Join(t.TempDir(), "a space")
			files, err := txtar.FS(txtar.Parse([]byte(program + c.files)))
			if err == nil {
				err = os.CopyFS(root, files)
			}
			if err != nil {
				t.Fatal(err)
			}
			m, err := Open(t.Context(), filepath.Join(root, "m"), nil)
			if err != nil {
				t.Fatal(err)
			}
			if supplied := len(m.Overlay) > 0; supplied != c.supplied {
				t.Errorf("the overlay holds %q", slices.Collect(maps.Keys(m.Overlay)))
			}
			err = m.Overlay.With(func(overlay string) error {
				_, err := run(t.Context(), m.Dir, slices.Concat([]string{"list", "-export", overlay}, m.Flags)...)
				return err
			})
			if err != nil {
				t.Error(err)
			}
		})
	}
}

func TestOutsideAModule(t *testing.T) {
	if _, err := Open(t.Context(), t.TempDir(), nil); err == nil || !strings.Contains(err.Error(), "go mod init") {
		t.Errorf("got %v", err)
	}
}
