package tool

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"strconv"
	"syscall"
)

// SignalTree sends a signal to a process and to all that descend from it. Giving
// the process a group of its own would do too, but would cut it off from the
// terminal, and from whoever kills this process's group.
func SignalTree(p *os.Process, sig syscall.Signal) error {
	// Each process is stopped as it is found, so that it cannot start a child that the search misses.
	if err := p.Signal(syscall.SIGSTOP); err != nil {
		return err
	}
	tree := []int{p.Pid}
	for known := 0; known < len(tree); {
		known = len(tree)
		entries, _ := os.ReadDir("/proc")
		for _, entry := range entries {
			if pid, err := strconv.Atoi(entry.Name()); err == nil && !slices.Contains(tree, pid) && slices.Contains(tree, parentOf(pid)) {
				syscall.Kill(pid, syscall.SIGSTOP)
				tree = append(tree, pid)
			}
		}
	}
	for _, pid := range slices.Backward(tree) {
		syscall.Kill(pid, sig) // it may have ended already
		syscall.Kill(pid, syscall.SIGCONT)
	}
	return nil
}

// parentOf returns the ID of a process's parent, or 0 if the process has gone.
func parentOf(pid int) (parent int) {
	stat, _ := os.ReadFile(fmt.Sprintf("/proc/%d/stat", pid))
	afterName := stat[bytes.LastIndexByte(stat, ')')+1:]
	var state string
	fmt.Sscan(string(afterName), &state, &parent)
	return parent
}
