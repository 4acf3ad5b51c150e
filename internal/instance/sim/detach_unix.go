//go:build unix

package sim

import (
	"os/exec"
	"syscall"
)

// detach keeps a terminal's Ctrl-C, which is meant for the director, from cmd.
func detach(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
