// Package testenv tells a test whether the machine has the tools that it needs.
package testenv

import (
	"os"
	"testing"

	"github.com/phd-hls/phd/internal/base/tool"
)

// Need skips the test unless every tool is installed. With CI set it fails the
// test instead, so that a green run has run everything.
func Need(t testing.TB, tools ...string) {
	t.Helper()
	for _, name := range tools {
		if _, err := tool.Find(name); err != nil {
			Skip(t, err.Error())
		}
	}
}

// Skip skips the test for a reason that lies in the machine, or fails it when
// CI is set.
func Skip(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("CI") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}
