//go:build unix && !linux

package software

import "syscall"

// attributes keep the terminal's Ctrl-C from the child.
func attributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
