package gomod

import (
	"context"
	"fmt"
	"io/fs"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/runtime"
)

const (
	// Path is this module's path.
	Path = "github.com/phd-hls/phd"
	// Runtime is the package that rewritten code imports.
	Runtime = Path + "/runtime/phd"

	// oldestGo is the first version of the language that can call the runtime.
	oldestGo = "1.18"
	// RuntimeGo is the version that the runtime is written in.
	RuntimeGo = "1.26"
)

// RuntimeModule returns, by slash-separated path, the files of a module that
// holds the packages in one directory of runtime, or in "." for all of them.
//
// A module may not require one with a later go line, and raising the user's would
// change what their loops mean. So this module's go line is an old version, and a
// build constraint in each file raises that file's language version to [RuntimeGo].
func RuntimeModule(dir string) (map[string][]byte, error) {
	files := map[string][]byte{"go.mod": fmt.Appendf(nil, "module %s\n\ngo %s\n", Path, oldestGo)}
	err := fs.WalkDir(runtime.Source, dir, func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.Name() == "testdata":
			return fs.SkipDir
		case entry.IsDir() || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		data, err := runtime.Source.ReadFile(name)
		if path.Ext(name) == ".go" {
			data = pinLanguage(data)
		}
		files["runtime/"+name] = data
		return err
	})
	return files, err
}

var constraint = regexp.MustCompile(`^//go:build ([^\r\n]*)`)

// pinLanguage adds [RuntimeGo] to a file's build constraint.
func pinLanguage(src []byte) []byte {
	if constraint.Match(src) {
		return constraint.ReplaceAll(src, []byte("//go:build go"+RuntimeGo+" && ($1)"))
	}
	return slices.Concat([]byte("//go:build go"+RuntimeGo+"\n\n"), src)
}

// unpackRuntime returns the directory, in the cache, of the whole runtime.
func unpackRuntime(ctx context.Context) (string, error) {
	files, err := RuntimeModule(".")
	if err != nil {
		return "", err
	}
	return cache.Entry(ctx, "runtime", sum(files, Path), func(dir string) error {
		for name, data := range files {
			if err := atomicfile.Write(filepath.Join(dir, name), data); err != nil {
				return err
			}
		}
		return nil
	})
}
