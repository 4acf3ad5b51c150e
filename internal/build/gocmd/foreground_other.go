//go:build !unix

package gocmd

// inForeground is true, since a console sends Ctrl-C to all its processes.
func inForeground() bool { return true }
