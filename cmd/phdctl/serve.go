package main

import (
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/instance/frames"
	"github.com/phd-hls/phd/internal/instance/serve"
)

type serveFlags struct {
	instanceFlags
	udp, taps []string
	ip, mac   string
	serve     serve.Options
}

func newServeCommand() *cobra.Command {
	var f serveFlags
	cmd := &cobra.Command{
		Use:   "serve [PKG] [-- ARG...]",
		Short: "Run an instance for real clients and other directors",
		Long: `Serve starts an instance and keeps it running until Ctrl-C. It prints the address
at which any number of directors can attach: unless --listen names another, a
socket that only you can open.

For a frame top, --udp wraps datagrams as frames to a UDP port of the program,
which needs no privilege. --tap, on Linux, connects the program's first host port
to a network interface, which carries ARP, ping and direction frames too.
With =PORT it connects that port instead, so a router can have a tap for each.

The time of a program that reads it follows this machine's clock.

A main package with no top starts stopped before main, until a director continues it.`,
		Example: `  phdctl serve ./examples/dns --on verilator --udp 127.0.0.1:5353=53
  dig @127.0.0.1 -p 5353 www.example.com

  sudo phdctl serve ./examples/dns --tap phd0
  sudo ip addr add 192.0.2.1/24 dev phd0 && ping 192.0.2.10`,
		ValidArgsFunction: cobra.FixedCompletions(nil, cobra.ShellCompDirectiveFilterDirs),
		RunE:              f.run,
	}
	f.register(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&f.serve.Listen, "listen", nil, "take directors at `ADDR`, unix:PATH or udp:HOST:PORT (repeatable)")
	flags.StringArrayVar(&f.udp, "udp", nil, "carry datagrams from `HOST:PORT=PORT` to that port of the program (repeatable)")
	flags.StringArrayVar(&f.taps, "tap", nil, "connect a port of the program to a tap interface: `NAME[=PORT]`, such as phd1=0x04 (repeatable)")
	flags.BoolVar(&f.serve.AllowRemote, "allow-remote", false, "let --listen and --udp name hosts other than loopback; without --key, anyone can then direct")
	keyFlag(cmd, &f.serve.Key, "at udp: addresses, obey only requests signed with the key in this `file`")
	flags.StringVar(&f.ip, "ip", frames.Server.IP.String(), "the program's IPv4 `address`, to which --udp sends")
	flags.StringVar(&f.mac, "mac", net.HardwareAddr(frames.Server.MAC[:]).String(), "the program's Ethernet `address`, likewise")
	return cmd
}

func (f *serveFlags) run(cmd *cobra.Command, args []string) error {
	ctx, stop := untilSignal(cmd.Context(), os.Interrupt)
	defer stop()
	if err := f.parse(); err != nil {
		return err
	}
	target, kind, err := f.generate(ctx, cmd, args)
	if err != nil {
		return err
	}
	if err := target.Check(kind); err != nil {
		return err
	}
	o := f.serve
	o.Layout = &target.Generated.Manifest.Layout
	if top := target.Program.Top; top != nil {
		o.Top = *top
	}
	if len(o.Listen) == 0 {
		address, cleanup, err := serve.DefaultAddress(filepath.Base(target.Generated.Dir))
		if err != nil {
			return err
		}
		defer cleanup()
		o.Listen = []string{address}
	}
	if err := o.Check(); err != nil {
		return err // before a simulator takes its time to build
	}
	inst, err := target.Start(ctx, kind)
	if err != nil {
		return err
	}
	o.Log = os.Stdout
	return errors.Join(serve.Run(ctx, inst, o), inst.Close())
}

func (f *serveFlags) parse() error {
	for _, text := range f.udp {
		b, err := serve.ParseBridge(text)
		if err != nil {
			return fmt.Errorf("--udp: %w", err)
		}
		f.serve.UDP = append(f.serve.UDP, b)
	}
	for _, text := range f.taps {
		t, err := serve.ParseTap(text)
		if err != nil {
			return fmt.Errorf("--tap: %w", err)
		}
		f.serve.Taps = append(f.serve.Taps, t)
	}
	ip, err := netip.ParseAddr(f.ip)
	if err != nil || !ip.Is4() {
		return fmt.Errorf("--ip takes an IPv4 address, not %q", f.ip)
	}
	mac, err := net.ParseMAC(f.mac)
	if err != nil || len(mac) != len(frames.Server.MAC) {
		return fmt.Errorf("--mac takes six bytes, as in 02:00:00:00:00:0a, not %q", f.mac)
	}
	f.serve.Program = frames.Host{MAC: [6]byte(mac), IP: ip}
	return nil
}
