package gocmd

import (
	"context"
	"errors"
	"os"
	"os/exec"
	"syscall"

	"github.com/phd-hls/phd/internal/base/interrupt"
	"github.com/phd-hls/phd/internal/base/tool"
)

// execute runs the go command. A signal is passed on to it and to the program
// that it runs, which then decides for itself when to end.
func execute(ctx context.Context, args []string) error {
	defer interrupt.Protect()()
	cmd := exec.CommandContext(ctx, "go", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = os.Stdin, os.Stdout, os.Stderr
	cmd.Cancel = func() error {
		switch cause, _ := errors.AsType[interrupt.Signal](context.Cause(ctx)); {
		case cause.Signal != os.Interrupt:
			return tool.SignalTree(cmd.Process, syscall.SIGTERM)
		case inForeground():
			return nil // Ctrl-C has reached them all
		}
		return tool.SignalTree(cmd.Process, syscall.SIGINT)
	}
	return cmd.Run()
}
