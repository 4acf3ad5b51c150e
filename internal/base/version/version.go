// Package version says which build of the PhD tools is running.
package version

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"strings"
)

// release is set by make dist, through the linker.
var release string

// String returns the version, and the Go release and platform of the build.
func String() string {
	return fmt.Sprintf("%s (%s, %s/%s)", number(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

func number() string {
	if release != "" {
		return release
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version
	}
	return "v0.1.0-devel"
}
