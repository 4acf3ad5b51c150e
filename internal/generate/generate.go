// Package generate is the compile-time pipeline: it loads a package, checks its
// directives, rewrites it, compiles its tops, and writes the results beside it.
package generate

import "github.com/phd-hls/phd/internal/manifest"

// Result is a generated program.
type Result struct {
	Manifest  *manifest.Manifest
	Dir       string // the package's directory
	ModuleDir string // what Layout.Files are relative to
	OutDir    string

	// Overlay holds, by absolute path, the files that make the software instance:
	// rewritten and added sources and, where the module cannot find the runtime
	// by itself, a go.mod that can. Build with it and BuildFlags, in Dir.
	Overlay    map[string][]byte
	BuildFlags []string
}
