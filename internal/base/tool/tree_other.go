//go:build !linux

package tool

import (
	"os"
	"runtime"
	"syscall"
)

// SignalTree sends a signal to a process. Only on Linux does it also reach those
// that descend from it.
func SignalTree(p *os.Process, sig syscall.Signal) error {
	if runtime.GOOS == "windows" {
		return p.Kill()
	}
	return p.Signal(sig)
}
