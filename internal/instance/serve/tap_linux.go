package serve

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"golang.org/x/sys/unix"
)

const tunDevice = "/dev/net/tun"

// openTap returns the interface, which is up, and the name that it got.
func openTap(name string) (io.ReadWriteCloser, string, error) {
	req, err := unix.NewIfreq(name)
	if err != nil {
		return nil, "", fmt.Errorf("an interface's name has at most %d bytes", unix.IFNAMSIZ-1)
	}
	fd, err := unix.Open(tunDevice, unix.O_RDWR|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, "", explain(fmt.Errorf("%s: %w", tunDevice, err))
	}
	req.SetUint16(unix.IFF_TAP | unix.IFF_NO_PI)
	if err = unix.IoctlIfreq(fd, unix.TUNSETIFF, req); err == nil {
		err = bringUp(req)
	}
	if err != nil {
		unix.Close(fd)
		return nil, "", explain(err)
	}
	return os.NewFile(uintptr(fd), tunDevice), req.Name(), nil
}

func bringUp(req *unix.Ifreq) error {
	fd, err := unix.Socket(unix.AF_INET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0)
	if err != nil {
		return err
	}
	defer unix.Close(fd)
	if err := unix.IoctlIfreq(fd, unix.SIOCGIFFLAGS, req); err != nil || req.Uint16()&unix.IFF_UP != 0 {
		return err
	}
	req.SetUint16(req.Uint16() | unix.IFF_UP)
	return unix.IoctlIfreq(fd, unix.SIOCSIFFLAGS, req)
}

func explain(err error) error {
	switch {
	case errors.Is(err, fs.ErrPermission):
		return fmt.Errorf("%w; a tap needs root or CAP_NET_ADMIN, and --udp needs neither", err)
	case errors.Is(err, unix.EINVAL):
		return errors.New("the name is not valid, or belongs to an interface that is not a tap")
	}
	return err
}
