//go:build !linux

package serve

import (
	"errors"
	"io"
)

func openTap(string) (io.ReadWriteCloser, string, error) {
	return nil, "", errors.New("taps work only on Linux; use --udp")
}
