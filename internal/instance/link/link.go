// Package link reaches an instance that runs elsewhere: over a Unix socket, over
// UDP, or over raw Ethernet. Only the socket carries inputs as well as direction.
package link

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/phd-hls/phd/internal/instance"
)

// Dial connects to unix:PATH, udp:HOST:PORT or eth:IFACE/MAC.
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
	}
	return nil, errors.New("write unix:PATH, udp:HOST:PORT or eth:IFACE/MAC")
}
