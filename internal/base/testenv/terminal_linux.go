package testenv

import (
	"fmt"
	"os"
	"testing"

	"golang.org/x/sys/unix"
)

// SerialPort makes a pseudo-terminal. It returns the far end of the line, and the
// path at which a program can open the near end as often as it likes.
func SerialPort(t testing.TB) (far *os.File, path string) {
	t.Helper()
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_NONBLOCK|unix.O_CLOEXEC, 0)
	must(err)
	far = os.NewFile(uintptr(fd), "far end")
	t.Cleanup(func() { far.Close() })
	must(unix.IoctlSetPointerInt(fd, unix.TIOCSPTLCK, 0))
	n, err := unix.IoctlGetInt(fd, unix.TIOCGPTN)
	must(err)
	path = fmt.Sprint("/dev/pts/", n)

	// While nobody has the near end open, reading the far one fails.
	near, err := os.OpenFile(path, os.O_RDWR|unix.O_NOCTTY, 0)
	must(err)
	t.Cleanup(func() { near.Close() })
	return far, path
}
