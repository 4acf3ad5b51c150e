package serve

import (
	"fmt"
	"net"
	"os"
	"path/filepath"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// DefaultAddress returns a socket for a program in the user's cache, or failing
// that in a new private directory, and a function that removes what it made.
func DefaultAddress(program string) (address string, cleanup func(), err error) {
	if dir, err := cache.Dir("run"); err == nil {
		for _, name := range []string{program, fmt.Sprint(program, "-", os.Getpid())} {
			if path := filepath.Join(dir, name+".sock"); len(path) <= transport.MaxSocketPath && !inUse(path) {
				return "unix:" + path, func() {}, nil
			}
		}
	}
	dir, err := transport.PrivateDir()
	return "unix:" + filepath.Join(dir, transport.SocketFile), func() { os.RemoveAll(dir) }, err
}

func inUse(path string) bool {
	conn, err := net.Dial("unix", path)
	if err == nil {
		conn.Close()
	}
	return err == nil
}
