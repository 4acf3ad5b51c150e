//go:build !unix

package transport

import (
	"net"
	"syscall"
)

var errRefused error = syscall.Errno(10061) // WSAECONNREFUSED

// listenPrivate relies on the access control list that the socket inherits from its directory.
func listenPrivate(path string) (net.Listener, error) { return net.Listen("unix", path) }
