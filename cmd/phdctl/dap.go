package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/debugger/dap"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

func newDAPCommand() *cobra.Command {
	var address string
	cmd := &cobra.Command{
		Use:   "dap",
		Short: "Serve an editor by the Debug Adapter Protocol",
		Long: `Dap is the debug adapter that an editor starts. It speaks on standard input and
output unless it is told to listen. A client can launch any program as you, so it
listens only on loopback.`,
		Example: `  phdctl dap
  phdctl dap --listen 127.0.0.1:4711`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			ctx, stop := untilSignal(cmd.Context(), os.Interrupt)
			defer stop()
			if address == "" {
				return dap.Serve(ctx, os.Stdin, os.Stdout)
			}
			listener, err := listenOnLoopback(address)
			if err != nil {
				return fmt.Errorf("--listen: %w", err)
			}
			fmt.Println("listening for editors on", listener.Addr())
			return serveEditors(ctx, listener)
		},
	}
	cmd.Flags().StringVar(&address, "listen", "", "take editors at this `address`: HOST:PORT or :PORT on loopback, or unix:PATH")
	return cmd
}

func listenOnLoopback(address string) (net.Listener, error) {
	if path, ok := strings.CutPrefix(address, "unix:"); ok {
		return transport.ListenUnix(path)
	}
	tcp, err := net.ResolveTCPAddr("tcp", strings.TrimPrefix(address, "tcp:"))
	switch {
	case err != nil:
		return nil, err
	case tcp.IP == nil:
		tcp.IP = net.IPv4(127, 0, 0, 1)
	case !tcp.IP.IsLoopback():
		return nil, fmt.Errorf("%s is not on loopback, and whoever connects can run programs; forward a port with ssh", address)
	}
	return net.ListenTCP("tcp", tcp)
}

// serveEditors gives each connection an adapter of its own, until ctx ends.
func serveEditors(ctx context.Context, listener net.Listener) error {
	context.AfterFunc(ctx, func() { listener.Close() })
	var adapters sync.WaitGroup
	defer adapters.Wait()
	for {
		conn, err := listener.Accept()
		if errors.Is(err, net.ErrClosed) {
			return nil
		} else if err != nil {
			return err
		}
		adapters.Go(func() {
			defer conn.Close()
			if err := dap.Serve(ctx, conn, conn); err != nil {
				fmt.Fprintln(os.Stderr, "phdctl:", err)
			}
		})
	}
}
