package main

import (
	"cmp"
	"fmt"
	"log"
	"net"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/debugger/metrics"
	"github.com/phd-hls/phd/internal/instance/link"
	"github.com/phd-hls/phd/internal/session"
)

type metricsFlags struct {
	listen   string
	remote   session.Remote
	counters []string
}

func newMetricsCommand() *cobra.Command {
	var f metricsFlags
	cmd := &cobra.Command{
		Use:   "metrics ADDR...",
		Short: "Offer the numbers of running instances to Prometheus",
		Long: `Metrics serves /metrics over HTTP until Ctrl-C. For each instance it gives the
totals of inputs, drops and faults, every count, and every package-level boolean
and integer that has a directive. ADDR is as for attach.

It changes nothing and never stops a program, so a count rises only once it is
armed, by "on" in its directive or by a director. An instance that does not answer
has phd_up 0, and is attached to again when it does.`,
		Example: `  phdctl metrics unix:/tmp/dns.sock eth:nf0/02:00:00:00:00:0a --counter queries
  curl http://127.0.0.1:9477/metrics`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return fmt.Errorf("metrics takes the address of each instance; usage: %s", cmd.UseLine())
			}
			return nil
		},
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              f.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&f.listen, "listen", "127.0.0.1:9477", "serve HTTP at `HOST:PORT`; with no HOST, on loopback")
	flags.StringVar(&f.remote.Manifest, "manifest", "", "the manifest `file` of every instance, if it is not among those that you have generated")
	flags.StringArrayVar(&f.counters, "counter", nil, "also give this unsigned `variable` as a counter, which keeps rising when it wraps (repeatable)")
	keyFlag(cmd, &f.remote.Key, signingUsage)
	return cmd
}

func (f *metricsFlags) run(cmd *cobra.Command, addresses []string) error {
	ctx, stop := untilSignal(cmd.Context(), os.Interrupt)
	defer stop()
	o := metrics.Options{Counters: f.counters, Log: log.New(os.Stderr, "phdctl: ", 0)}
	for i, address := range addresses {
		if slices.Contains(addresses[:i], address) {
			return fmt.Errorf("%s is named twice", address)
		}
		if err := link.Check(address); err != nil {
			return err
		}
		f.remote.Address = address
		o.Remotes = append(o.Remotes, f.remote)
	}
	if f.remote.Manifest != "" {
		if _, err := os.Stat(f.remote.Manifest); err != nil {
			return fmt.Errorf("--manifest: %w", err)
		}
	}
	host, port, err := net.SplitHostPort(strings.TrimPrefix(f.listen, "tcp:"))
	if err != nil {
		return fmt.Errorf("--listen takes HOST:PORT, as in 127.0.0.1:9477, not %q", f.listen)
	}
	l, err := net.Listen("tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	if err != nil {
		return err
	}
	fmt.Printf("serving metrics on http://%s/metrics\n", l.Addr())
	return metrics.Serve(ctx, l, o)
}
