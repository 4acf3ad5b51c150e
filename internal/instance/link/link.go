// Package link reaches an instance that runs elsewhere: over a Unix socket, UDP, raw
// Ethernet or a serial line. Only the socket carries inputs as well as direction.
package link

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/instance"
)

// Check reports an address that is not unix:PATH, udp:HOST:PORT, eth:IFACE/MAC
// or serial:PATH[@BAUD], going by its scheme alone.
func Check(address string) error {
	scheme, rest, _ := strings.Cut(address, ":")
	if rest == "" || !slices.Contains([]string{"unix", "udp", "eth", "serial"}, scheme) {
		return fmt.Errorf("cannot attach to %q: write unix:PATH, udp:HOST:PORT, eth:IFACE/MAC or serial:PATH", address)
	}
	return nil
}

// Dial connects to an address that [Check] accepts.
func Dial(ctx context.Context, address string) (instance.Instance, error) {
	if err := Check(address); err != nil {
		return nil, err
	}
	inst, err := dial(ctx, address)
	if err != nil {
		return nil, fmt.Errorf("cannot attach to %q: %w", address, err)
	}
	return inst, nil
}

func dial(ctx context.Context, address string) (instance.Instance, error) {
	switch scheme, rest, _ := strings.Cut(address, ":"); scheme {
	case "unix":
		return dialUnix(ctx, rest)
	case "udp":
		return dialUDP(ctx, rest)
	case "eth":
		return dialEthernet(rest)
	default:
		return dialSerial(rest)
	}
}

// IsSerial reports whether an address names a serial line.
func IsSerial(address string) bool { return strings.HasPrefix(address, "serial:") }
