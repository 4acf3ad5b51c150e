package tool

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"syscall"
	"time"
)

// Run runs a program to its end in dir and returns all that it printed. If it
// fails, the error holds the end of that.
func Run(ctx context.Context, dir, name string, args ...string) (string, error) {
	path, err := Find(name)
	if err != nil {
		return "", err
	}
	cmd := exec.CommandContext(ctx, path, args...)
	cmd.Dir = dir
	cmd.Cancel = func() error { return SignalTree(cmd.Process, syscall.SIGKILL) }
	cmd.WaitDelay = time.Second // its children may hold the pipe open
	out, err := cmd.CombinedOutput()
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	if err != nil {
		return "", fmt.Errorf("%s: %w\n%s", name, err, Tail(string(out)))
	}
	return string(out), nil
}

// Tail returns as much of the end of a program's output as suits a message.
func Tail(output string) string {
	const most = 30
	lines := strings.Split(strings.TrimSpace(output), "\n")
	return strings.Join(lines[max(0, len(lines)-most):], "\n")
}

// Stamp returns a text that changes when one of the programs is replaced. It
// belongs in the cache key of whatever is made with them.
func Stamp(names ...string) (string, error) {
	var stamp strings.Builder
	for _, name := range names {
		path, err := Find(name)
		if err != nil {
			return "", err
		}
		info, err := os.Stat(path)
		if err != nil {
			return "", err
		}
		fmt.Fprintln(&stamp, path, info.Size(), info.ModTime().UnixNano())
	}
	return stamp.String(), nil
}
