//go:build !linux

package link

import "errors"

func dialEthernet(string) (*packets, error) {
	return nil, errors.New("raw Ethernet works only on Linux")
}
