package sim

import (
	"os/exec"
	"syscall"
)

// detach keeps a console's Ctrl-C, which is meant for the director, from cmd.
func detach(cmd *exec.Cmd) {
	cmd.SysProcAttr = &syscall.SysProcAttr{CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP}
}
