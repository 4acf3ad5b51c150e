// Package link reaches an instance that runs elsewhere: over a Unix socket, UDP, raw
// Ethernet or a serial line. Only the socket carries inputs as well as direction.
package link

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/phd-hls/phd/internal/instance"
)

// Dial connects to unix:PATH, udp:HOST:PORT, eth:IFACE/MAC or serial:PATH[@BAUD].
func Dial(ctx context.Context, address string) (instance.Instance, error) {
	inst, err := dial(ctx, address)
	if err != nil {
		return nil, fmt.Errorf("cannot attach to %q: %w", address, err)
	}
	return inst, nil
}

func dial(ctx context.Context, address string) (instance.Instance, error) {
	switch scheme, rest, _ := strings.Cut(address, ":"); {
	case rest == "":
	case scheme == "unix":
		return dialUnix(ctx, rest)
	case scheme == "udp":
		return dialUDP(ctx, rest)
	case scheme == "eth":
		return dialEthernet(rest)
	case scheme == "serial":
		return dialSerial(rest)
	}
	return nil, errors.New("write unix:PATH, udp:HOST:PORT, eth:IFACE/MAC or serial:PATH")
}

// IsSerial reports whether an address names a serial line.
func IsSerial(address string) bool { return strings.HasPrefix(address, "serial:") }
