//go:build unix

package gocmd

import "golang.org/x/sys/unix"

// inForeground reports whether a terminal sends Ctrl-C to this process's group.
func inForeground() bool {
	own, _ := unix.Getpgid(0)
	for _, fd := range []int{unix.Stdin, unix.Stdout, unix.Stderr} {
		if group, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP); err == nil {
			return group == own
		}
	}
	return false
}
