// Package scaffold writes the starter module of phdctl init: a top, its test and a script.
package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"go/token"
	"maps"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"text/template"

	"golang.org/x/mod/module"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/build/gomod"
)

//go:embed template
var templates embed.FS

const (
	// Script is the name of the new module's script.
	Script = "script.yaml"

	// copyDir holds what programs import from the PhD module, which is not
	// published, so that editors and plain go commands can find it.
	copyDir = "third_party/phd"
)

// Write makes dir a new module. It writes nothing if any of its files exists.
func Write(dir string) error {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	files, err := render(filepath.Base(abs))
	if err != nil {
		return err
	}
	names := slices.Sorted(maps.Keys(files))
	for _, name := range names {
		if _, err := os.Lstat(filepath.Join(dir, name)); err == nil {
			return fmt.Errorf("%s already exists; name a new directory", filepath.Join(dir, name))
		}
	}
	if others, _ := filepath.Glob(filepath.Join(dir, "*.go")); len(others) > 0 {
		return errors.New(dir + " already holds a Go package; name a new directory")
	}
	for _, name := range names {
		if err := atomicfile.Write(filepath.Join(dir, name), files[name]); err != nil {
			return err
		}
	}
	return nil
}

// render returns the files of a module in a directory of the given name.
func render(dirName string) (map[string][]byte, error) {
	runtime, err := gomod.RuntimeModule("sume")
	if err != nil {
		return nil, err
	}
	files := map[string][]byte{}
	for name, data := range runtime {
		files[path.Join(copyDir, name)] = data
	}

	name := packageName(dirName)
	values := map[string]string{"Module": "example.com/" + name, "Package": name, "Go": gomod.RuntimeGo, "PhD": gomod.Path, "Copy": copyDir}
	all, err := template.ParseFS(templates, "template/*.tmpl")
	if err != nil {
		return nil, err
	}
	for _, t := range all.Templates() {
		var text bytes.Buffer
		if err := t.Execute(&text, values); err != nil {
			return nil, err
		}
		files[strings.TrimSuffix(t.Name(), ".tmpl")] = text.Bytes()
	}
	return files, nil
}

var notInName = regexp.MustCompile(`[^a-z0-9]`)

// packageName turns a directory's name into one that is valid for both a package and a module.
func packageName(dirName string) string {
	name := notInName.ReplaceAllString(strings.ToLower(dirName), "")
	special := slices.Contains([]string{"main", "init", "internal", "vendor", "testdata", "documentation"}, name)
	if special || !token.IsIdentifier(name) || module.CheckPath("example.com/"+name) != nil {
		return "core"
	}
	return name
}
