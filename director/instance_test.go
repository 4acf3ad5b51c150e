package director_test

import (
	"context"
	"log"
	"math/rand/v2"
	"net"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/phd-hls/phd/director"
	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/instance/serve"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// These are the addresses of a software instance of testdata/ledger.
var address, udpAddress string

// lines passes each line that serve prints to a channel.
type lines chan string

func (l lines) Write(line []byte) (int, error) {
	l <- strings.TrimSpace(string(line))
	return len(line), nil
}

func TestMain(m *testing.M) {
	ctx, stop := context.WithCancel(context.Background())
	defer stop()
	dir, err := transport.PrivateDir()
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	target, err := launch.Generate(ctx, launch.Options{Package: "./testdata/ledger"})
	if err != nil {
		log.Fatal(err)
	}
	inst, err := target.Start(ctx, launch.Software)
	if err != nil {
		log.Fatal(err)
	}
	defer inst.Close()
	address = "unix:" + filepath.Join(dir, "s")
	printed := make(lines, 2)
	var server sync.WaitGroup
	server.Go(func() {
		o := serve.Options{Layout: target.Program.Layout, Top: *target.Program.Top, Listen: []string{"udp:127.0.0.1:0", address}, Log: printed}
		if err := serve.Run(ctx, inst, o); err != nil {
			log.Fatal(err)
		}
	})
	_, udpAddress, _ = strings.Cut(<-printed, "attach ")
	m.Run()
	stop()
	server.Wait()
}

func attach(t *testing.T, address string) *director.Instance {
	t.Helper()
	in, err := director.Attach(t.Context(), address, director.Options{})
	must(t, err)
	t.Cleanup(func() { in.Close() })
	return in
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// relay stands between one director and the instance. It loses, and repeats, that
// share of the packets each way, and counts the requests that are not resent ones.
func relay(t *testing.T, mishaps float64) (address string, requests *atomic.Int64) {
	front, err := net.ListenPacket("udp", "127.0.0.1:0")
	must(t, err)
	back, err := net.Dial("udp", strings.TrimPrefix(udpAddress, "udp:"))
	must(t, err)
	t.Cleanup(func() {
		front.Close()
		back.Close()
	})
	copies := func(r *rand.Rand) int {
		if r.Float64() < mishaps {
			return 2 * r.IntN(2)
		}
		return 1
	}
	var client atomic.Pointer[net.Addr]
	requests = new(atomic.Int64)
	go func() {
		for r, packet, last := rand.New(rand.NewPCG(1, 1)), make([]byte, 2048), ""; ; {
			n, from, err := front.ReadFrom(packet)
			if err != nil {
				return
			}
			if client.Store(&from); string(packet[:n]) != last {
				requests.Add(1)
			}
			last = string(packet[:n])
			for range copies(r) {
				back.Write(packet[:n])
			}
		}
	}()
	go func() {
		for r, packet := rand.New(rand.NewPCG(2, 2)), make([]byte, 2048); ; {
			n, err := back.Read(packet)
			if err != nil {
				return
			}
			for range copies(r) {
				front.WriteTo(packet[:n], *client.Load())
			}
		}
	}()
	return "udp:" + front.LocalAddr().String(), requests
}
