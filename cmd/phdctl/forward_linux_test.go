package main

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"runtime"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/phd-hls/phd/director"
	"github.com/phd-hls/phd/internal/base/testenv"
)

// station is a network namespace, which lasts as long as the thread that is in it.
// Sockets and processes that the thread makes are in it too.
type station struct{ work chan func() }

// newStation moves a tap to a new namespace, and gives it an address and a gateway.
func newStation(t *testing.T, tap, address, gateway string) station {
	s, thread := station{make(chan func())}, make(chan int)
	t.Cleanup(func() { close(s.work) })
	go func() {
		defer close(thread)
		runtime.LockOSThread() // for good, so that the thread ends with the goroutine
		if unix.Unshare(unix.CLONE_NEWNET) != nil {
			return
		}
		thread <- unix.Gettid()
		for f := range s.work {
			f()
		}
	}()
	id, ok := <-thread
	if !ok {
		t.Fatal("cannot make a network namespace")
	}
	expectOutput(t, "", "ip", "link", "set", tap, "netns", fmt.Sprint(id))
	s.run(t, "", "ip addr add "+address+" dev "+tap)
	s.run(t, "", "ip link set "+tap+" up")
	if gateway != "" {
		s.run(t, "", "ip route add default via "+gateway)
	}
	return s
}

func (s station) do(f func()) {
	done := make(chan struct{})
	s.work <- func() {
		defer close(done)
		f()
	}
	<-done
}

func (s station) run(t *testing.T, pattern, command string) {
	t.Helper()
	s.do(func() { expectOutput(t, pattern, strings.Fields(command)...) })
}

// awaitNonzero waits for a counter of the program to rise.
func awaitNonzero(t *testing.T, address, counter string) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	core, err := director.Attach(ctx, address, director.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer core.Close()
	for n := 0; n == 0; time.Sleep(10 * time.Millisecond) {
		if err := core.Get(ctx, counter, &n); err != nil {
			t.Fatalf("waiting for %s: %v", counter, err)
		}
	}
}

func TestPingCrossesTheRouter(t *testing.T) {
	testenv.Need(t, "ip", "ping", "verilator")
	if !inOwnNetwork(t) {
		return
	}
	onBoth(t, func(t *testing.T, on string) {
		const example = "../../examples/router"
		s := startServer(t, example, 1, "--on", on, "--tap", "left"+on+"=0x01", "--tap", "right"+on+"=0x04")
		left, right := newStation(t, "left"+on, "10.1.0.2/24", "10.1.0.1"), newStation(t, "right"+on, "10.2.0.2/24", "10.2.0.1")
		right.run(t, "", "ip link set lo up")
		right.run(t, "", "ip addr add 198.51.100.7/32 dev lo")
		expectOutput(t, "loaded 2 interfaces and 3 routes", "go", "run", example+"/load", s.addresses[0], example+"/example.conf")

		// The first ping is spent on ARP, so these wait for replies and not for a number of requests.
		left.run(t, "ttl=63", "ping -c 1 -i 0.2 -w 120 10.2.0.2")
		left.run(t, "1408 bytes from 198.51.100.7.* ttl=63", "ping -c 3 -i 0.2 -w 120 -s 1400 198.51.100.7")
		left.run(t, "RR:", "ping -c 1 -w 120 -R 198.51.100.7") // with IP options

		attach(t, s.addresses[0], "{do: call DeleteRoute 198.51.100.0/24, expect: {results: [true]}}", "{do: print stats.unrouted, expect: 0}",
			`{do: "print interfaces[1]", expect: {MAC: "02:00:00:00:01:0a", IP: 10.2.0.1}}`)
		left.do(func() {
			if conn, err := net.Dial("udp", "198.51.100.7:9"); err == nil {
				conn.Write(nil)
				conn.Close()
			}
		})
		awaitNonzero(t, s.addresses[0], "stats.unrouted")
		attach(t, s.addresses[0], "{do: status, expect: {faults: 0}}")
	})
}

func TestTCPCrossesTheNAT(t *testing.T) {
	testenv.Need(t, "ip", "verilator")
	if !inOwnNetwork(t) {
		return
	}
	onBoth(t, func(t *testing.T, on string) {
		s := startServer(t, "../../examples/nat", 1, "--on", on, "--tap", "in"+on+"=0x01", "--tap", "out"+on+"=0x04")
		inside, outside := newStation(t, "in"+on, "192.168.0.2/24", "192.168.0.1"), newStation(t, "out"+on, "203.0.113.1/24", "")

		// Only the NAT's timer finds the gateway, so this also needs serve's clock to run.
		var listener net.Listener
		var client net.Conn
		var err error
		if outside.do(func() { listener, err = net.Listen("tcp", "203.0.113.1:80") }); err != nil {
			t.Fatal(err)
		}
		defer listener.Close()
		if inside.do(func() { client, err = net.DialTimeout("tcp", "203.0.113.1:80", 2*time.Minute) }); err != nil {
			t.Fatal(err)
		}
		defer client.Close()
		server, err := listener.Accept()
		if err != nil {
			t.Fatal(err)
		}
		defer server.Close()
		if from := server.RemoteAddr().String(); from != "203.0.113.2:61440" {
			t.Errorf("the connection came from %s", from)
		}

		sent, got := make([]byte, 256<<10), make([]byte, 256<<10)
		rand.NewChaCha8([32]byte{}).Read(sent)
		go io.Copy(server, server)
		go client.Write(sent)
		client.SetDeadline(time.Now().Add(2 * time.Minute))
		if _, err := io.ReadFull(client, got); err != nil || !bytes.Equal(got, sent) {
			t.Fatalf("what was sent did not come back: %v", err)
		}

		// Once the flow has aged, nothing from outside reaches it.
		inside.run(t, "", "ip link set in"+on+" down")
		attach(t, s.addresses[0], "{do: print stats, expect: {opened: 1, unsolicited: 0}}", "advance 5m")
		server.Write([]byte("late"))
		awaitNonzero(t, s.addresses[0], "stats.unsolicited")
	})
}
