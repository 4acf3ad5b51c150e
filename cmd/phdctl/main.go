// Phdctl directs Go programs that have //phd: directives, as software or as
// hardware. Run phdctl --help for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/base/interrupt"
	"github.com/phd-hls/phd/internal/base/version"
	"github.com/phd-hls/phd/internal/debugger/script"
)

// The exit statuses besides 0.
const (
	exitFailed = 1 // an expectation failed, or instances differ
	exitError  = 2
)

func main() {
	err := newRootCommand().ExecuteContext(context.Background())
	if err == nil {
		return
	}
	fmt.Fprintln(os.Stderr, "phdctl:", err)
	if _, failed := errors.AsType[*script.Failure](err); failed {
		os.Exit(exitFailed)
	}
	os.Exit(exitError)
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "phdctl",
		Short: "Direct a Go program, as software or as hardware",
		Long: `Phdctl is the debugger for Go programs that have //phd: directives. The same
commands work on the program as software, as Verilog in a simulator, and on a board.

Exit status: 0 if all held; 1 if an expectation failed or instances differ; 2 otherwise.`,
		Example: `  phdctl init demo && cd demo
  phdctl debug .
  phdctl run script.yaml --on software,verilator`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(newRunCommand(), newDebugCommand(), newAttachCommand(), newDAPCommand(), newServeCommand(), newMetricsCommand(), newInitCommand(), newKeygenCommand(), newReportCommand(), newVersionCommand())
	return root
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version",
		Args:  cobra.NoArgs,
		Run:   func(cmd *cobra.Command, _ []string) { fmt.Println("phdctl version", cmd.Root().Version) },
	}
}

// oneArgument accepts exactly one argument, and says what it should be.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes %s; usage: %s", cmd.Name(), what, cmd.UseLine())
		}
		return nil
	}
}

// untilSignal returns a context that ends at SIGTERM, SIGHUP or any signal in more, so that
// phdctl can end its instances before it exits. A second signal ends phdctl at once.
func untilSignal(ctx context.Context, more ...os.Signal) (context.Context, context.CancelFunc) {
	return interrupt.Context(ctx, exitError, append(more, syscall.SIGTERM, syscall.SIGHUP)...)
}
