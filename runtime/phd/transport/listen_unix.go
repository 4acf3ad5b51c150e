//go:build unix

package transport

import (
	"net"
	"os"
	"path/filepath"
	"syscall"
)

var errRefused error = syscall.ECONNREFUSED

// listenPrivate narrows the socket's mode between bind and listen, when nobody
// can connect yet. The umask would do too, but belongs to the host program.
func listenPrivate(path string) (net.Listener, error) {
	abs, err := filepath.Abs(path) // the program may change directory before it ends
	if err != nil {
		return nil, err
	}
	syscall.ForkLock.RLock()
	fd, err := syscall.Socket(syscall.AF_UNIX, syscall.SOCK_STREAM, 0)
	if err == nil {
		syscall.CloseOnExec(fd)
	}
	syscall.ForkLock.RUnlock()
	if err != nil {
		return nil, err
	}
	socket := os.NewFile(uintptr(fd), path)
	defer socket.Close()
	if err := syscall.Bind(fd, &syscall.SockaddrUnix{Name: path}); err != nil {
		return nil, err
	}
	l, err := listenBound(socket, abs)
	if err != nil {
		os.Remove(abs)
	}
	return l, err
}

func listenBound(socket *os.File, path string) (net.Listener, error) {
	if err := os.Chmod(path, 0o600); err != nil {
		return nil, err
	}
	if err := syscall.Listen(int(socket.Fd()), syscall.SOMAXCONN); err != nil {
		return nil, err
	}
	l, err := net.FileListener(socket)
	if err != nil {
		return nil, err
	}
	return unlinkingListener{l, path}, nil
}

type unlinkingListener struct {
	net.Listener
	path string
}

func (l unlinkingListener) Close() error {
	os.Remove(l.path)
	return l.Listener.Close()
}
