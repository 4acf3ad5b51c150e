package software

import "syscall"

// attributes keep the terminal's Ctrl-C from the child, and end the child with
// phdctl even before it has connected.
func attributes() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setpgid: true, Pdeathsig: syscall.SIGKILL}
}
