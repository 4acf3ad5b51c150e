package main

import (
	"context"
	"errors"
	"os"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/debugger/prompt"
	"github.com/phd-hls/phd/internal/session"
)

func newDebugCommand() *cobra.Command {
	var flags instanceFlags
	cmd := &cobra.Command{
		Use:   "debug [PKG] [-- ARG...]",
		Short: "Open a prompt on a fresh instance",
		Long: `Debug builds a package, starts an instance of it and opens a prompt, where help
lists the commands. A top starts idle, waiting for call or send. A main package
with no top starts stopped before main, and takes the arguments after --.`,
		Example: `  phdctl debug ./examples/gcd
  phdctl debug ./examples/dns --on verilator --wave dns.vcd
  phdctl debug . -- -n 5 input.txt`,
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE: func(cmd *cobra.Command, args []string) error {
			return interact(cmd.Context(), func(ctx context.Context) (*session.Session, error) {
				target, kind, err := flags.generate(ctx, cmd, args)
				if err != nil {
					return nil, err
				}
				return target.Direct(ctx, kind)
			})
		},
	}
	flags.register(cmd)
	return cmd
}

func newAttachCommand() *cobra.Command {
	var remote launch.Remote
	cmd := &cobra.Command{
		Use:   "attach ADDR",
		Short: "Open a prompt on a running instance",
		Long: `Attach opens a prompt on an instance of phdctl serve, on a program started with
PHD_LISTEN, or on a board. ADDR is unix:PATH, udp:HOST:PORT, eth:IFACE/MAC or
serial:PATH[@BAUD].

The instance says which manifest it was built with. Attach looks for that in
./_phd, then among all that you have generated. When you leave, a stopped program
stays stopped and probes stay armed, except those that need phdctl: a probe whose
condition phdctl tests, and a watch with no directive.`,
		Example: `  phdctl attach unix:/tmp/dns.sock
  phdctl attach eth:nf0/02:00:00:00:00:0a --manifest _phd/manifest.json`,
		Args:              oneArgument("one address"),
		ValidArgsFunction: cobra.FixedCompletions([]string{"unix:", "udp:", "eth:", "serial:"}, cobra.ShellCompDirectiveNoSpace),
		RunE: func(cmd *cobra.Command, args []string) error {
			remote.Address = args[0]
			return interact(cmd.Context(), func(ctx context.Context) (*session.Session, error) { return launch.Attach(ctx, remote) })
		},
	}
	cmd.Flags().StringVar(&remote.Manifest, "manifest", "", "the instance's manifest `file`")
	keyFlag(cmd, &remote.Key, signingUsage)
	cmd.Flags().StringVar(&remote.Top, "top", "", "the `function` that the instance runs, where the program has several tops")
	return cmd
}

// interact runs the prompt on the session that open makes. Ctrl-C ends phdctl while the
// session is being opened. After that the prompt takes Ctrl-C, to interrupt the program.
func interact(ctx context.Context, open func(context.Context) (*session.Session, error)) error {
	ctx, stop := untilSignal(ctx)
	defer stop()
	opening, opened := untilSignal(ctx, os.Interrupt)
	session, err := open(opening)
	if opened(); err != nil {
		return err
	}
	return errors.Join(prompt.Run(ctx, session, os.Stdin, os.Stdout, os.Stderr), session.Close())
}
