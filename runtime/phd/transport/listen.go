package transport

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"os"
	"strings"
)

// ErrRemote refuses an address that other machines could reach.
var ErrRemote = errors.New("not a loopback address, so other machines could reach the program")

// MaxSocketPath is the longest path of a Unix socket that every system takes.
const MaxSocketPath = 103

// Check reports why [Server.Listen] would refuse an address without trying it.
func Check(address string, remote bool) (err error) {
	switch scheme, rest, _ := strings.Cut(address, ":"); {
	case rest == "" || scheme != "unix" && scheme != "udp":
		err = errors.New("write unix:PATH or udp:HOST:PORT")
	case scheme == "udp":
		_, err = resolve(rest, remote)
	case rest[0] == '@':
		err = errors.New("any user can open an abstract socket; name a file")
	}
	return cannotListen(address, err)
}

func cannotListen(address string, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("cannot listen on %q: %w", address, err)
}

// Listen accepts directors at unix:PATH or udp:HOST:PORT, and returns the
// address with its port chosen. Only its owner can open the socket, and the
// host must be loopback unless remote is set.
func (s *Server) Listen(address string, remote bool) (string, error) {
	if err := Check(address, remote); err != nil {
		return "", err
	}
	if path, ok := strings.CutPrefix(address, "unix:"); ok {
		return address, s.listenUnix(path)
	}
	bound, err := s.listenUDP(strings.TrimPrefix(address, "udp:"), remote)
	return bound, cannotListen(address, err)
}

func resolve(hostPort string, remote bool) (*net.UDPAddr, error) {
	addr, err := net.ResolveUDPAddr("udp", hostPort)
	if err == nil && !remote && !addr.IP.IsLoopback() {
		return nil, ErrRemote
	}
	return addr, err
}

// ListenUDP opens a socket, which must be on loopback unless remote is set.
func ListenUDP(hostPort string, remote bool) (*net.UDPConn, error) {
	addr, err := resolve(hostPort, remote)
	if err != nil {
		return nil, err
	}
	return net.ListenUDP("udp", addr)
}

func (s *Server) listenUDP(hostPort string, remote bool) (string, error) {
	conn, err := ListenUDP(hostPort, remote)
	if err != nil {
		return "", err
	}
	s.addListener(conn)
	go s.receive(conn)
	return "udp:" + conn.LocalAddr().String(), nil
}

// ListenUnix opens a socket that only its owner can connect to, from the moment that it exists.
func ListenUnix(path string) (net.Listener, error) {
	address := "unix:" + path
	if err := Check(address, false); err != nil {
		return nil, err
	}
	if err := removeStale(path); err != nil {
		return nil, cannotListen(address, err)
	}
	l, err := listenPrivate(path)
	if err != nil && len(path) > MaxSocketPath {
		err = fmt.Errorf("%w; keep a socket's path within %d bytes", err, MaxSocketPath)
	}
	return l, cannotListen(address, err)
}

func (s *Server) listenUnix(path string) error {
	l, err := ListenUnix(path)
	if err != nil {
		return err
	}
	s.addListener(l)
	go s.accept(l)
	return nil
}

func (s *Server) addListener(l io.Closer) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.listeners = append(s.listeners, l)
}

// removeStale clears away the socket of an instance that was killed.
func removeStale(path string) error {
	info, err := os.Lstat(path)
	if err != nil {
		return nil // binding will say what is wrong, if anything
	}
	if info.Mode().Type() != fs.ModeSocket {
		return errors.New("the file exists and is not a socket")
	}
	conn, err := net.Dial("unix", path)
	if err == nil {
		conn.Close()
		return errors.New("another instance is listening there")
	}
	if !errors.Is(err, errRefused) {
		return err
	}
	return os.Remove(path)
}
