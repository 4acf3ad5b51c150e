package security

import (
	"bufio"
	"context"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/phd-hls/phd/internal/build/gocmd"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// lossyRelay passes datagrams between one client and a server, and loses a fifth
// of them each way. It returns its address.
func lossyRelay(t *testing.T, server string) string {
	near, err := net.ListenPacket("udp", "127.0.0.1:0")
	check(t, err)
	far, err := net.Dial("udp", server)
	check(t, err)
	context.AfterFunc(t.Context(), func() {
		near.Close()
		far.Close()
	})
	var client atomic.Pointer[net.Addr]
	go func() {
		for buf, random := make([]byte, 2048), rand.New(rand.NewPCG(1, 1)); ; {
			n, from, err := near.ReadFrom(buf)
			if err != nil {
				return
			}
			if client.Store(&from); random.IntN(5) > 0 {
				far.Write(buf[:n])
			}
		}
	}()
	go func() {
		for buf, random := make([]byte, 2048), rand.New(rand.NewPCG(2, 2)); ; {
			n, err := far.Read(buf)
			if err != nil {
				return
			}
			if random.IntN(5) > 0 {
				near.WriteTo(buf[:n], *client.Load())
			}
		}
	}()
	return near.LocalAddr().String()
}

// Here the directors are phdctl's own sessions, and the program is a user's.
func TestAProgramWithPHDKey(t *testing.T) {
	key, keyFile := newKey(t)
	dir := t.TempDir()
	check(t, os.CopyFS(dir, os.DirFS("testdata/idle")))
	check(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module idle\ngo 1.26\n"), 0o666))
	t.Chdir(dir)
	check(t, gocmd.Run(t.Context(), []string{"build", "-o", "idle.exe"}))
	cmd := exec.CommandContext(t.Context(), "./idle.exe")
	cmd.Env = append(os.Environ(), "PHD_LISTEN=udp:127.0.0.1:0", "PHD_KEY="+keyFile, "PHD_WAIT=1")
	stderr, err := cmd.StderrPipe()
	check(t, err)
	check(t, cmd.Start())
	t.Cleanup(func() { cmd.Wait() })
	line, err := bufio.NewReader(stderr).ReadString('\n')
	check(t, err)
	_, address, _ := strings.Cut(strings.TrimSpace(line), "udp:")

	stranger, err := net.Dial("udp", address)
	check(t, err)
	defer stranger.Close()
	unsigned, _ := wire.Request{Kind: wire.Attach}.Encode()
	stranger.Write(unsigned)

	const directors, each = 3, 20
	increment, err := casp.Parse("inc total")
	check(t, err)
	sessions, errs := make([]*session.Session, directors), make(chan error, directors)
	for i := range sessions {
		sessions[i], err = session.Attach(t.Context(), session.Remote{Address: "udp:" + lossyRelay(t, address), Key: key})
		check(t, err)
		defer sessions[i].Close()
	}
	for _, s := range sessions {
		go func() {
			var err error
			for n := 0; n < each && err == nil; n++ {
				_, err = s.Run(t.Context(), increment)
			}
			errs <- err
		}()
	}
	for range sessions {
		check(t, <-errs)
	}
	for name, want := range map[string]uint64{"total": directors * each, "phd_dropped": 1} {
		program, err := casp.Parse(name)
		check(t, err)
		if got, err := sessions[0].Run(t.Context(), program); err != nil || got.Abs != want {
			t.Errorf("%s is %d, %v; want %d", name, got.Abs, err, want)
		}
	}
}
