package security

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/link"
	"github.com/phd-hls/phd/internal/instance/serve"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/instance/software"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/transport"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// The ports of the core. Software has a Unix socket for the first, and UDP for the second.
const (
	hostPort   = 0x02
	authPort   = 0x01
	openPort   = 0x04
	closedPort = 0x10
)

var generated = sync.OnceValues(func() (*generate.Result, error) {
	return generate.Build(context.Background(), generate.Options{
		Pattern: "testdata/echo", HLS: hls.Options{Width: 64, Stages: 1, AuthPorts: authPort, DirectionPorts: openPort},
	})
})

func program(t *testing.T) *generate.Result {
	r, err := generated()
	check(t, err)
	return r
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// target is an instance under test.
type target interface {
	// ask sends a packet, and returns the reply, or nil once it is sure that there is none.
	ask(port uint8, packet []byte) []byte
}

// eachTarget runs a test for hardware and for software. Each call of start gives an
// instance as it is after loading, on which the test installs key.
func eachTarget(t *testing.T, test func(t *testing.T, start func(key *auth.Key) target)) {
	t.Run("hardware", func(t *testing.T) {
		test(t, func(key *auth.Key) target { return keyed(t, startCore(t), key) })
	})
	t.Run("software", func(t *testing.T) {
		test(t, func(key *auth.Key) target { return keyed(t, startServed(t, key), key) })
	})
}

func keyed(t *testing.T, in target, key *auth.Key) target {
	t.Helper()
	if status := statusOf(t, in.ask(hostPort, key.Install(encode(t, wire.Request{Kind: wire.Query})))); status != wire.OK {
		t.Fatalf("installing the key: %v", status)
	}
	return in
}

// core is the program in Icarus.
type core struct {
	*sim.Instance
	t *testing.T
}

func startCore(t *testing.T) *core {
	testenv.Need(t, "iverilog")
	r := program(t)
	design := sim.Design{Verilog: r.Designs["Handle"].Verilog, Top: r.Manifest.Tops[0], Directed: true}
	model, err := sim.Build(t.Context(), sim.BuildOptions{Simulator: sim.Icarus, Designs: []sim.Design{design}})
	check(t, err)
	in, err := model.Start(t.Context(), 0)
	check(t, err)
	t.Cleanup(func() { in.Close() })
	c := &core{in, t}
	c.drain()
	return c
}

const ethernetHeader = "\x02\x00\x00\x00\x00\x77\x02\x00\x00\x00\x00\x88\x88\xb5"

func (c *core) send(port uint8, packet []byte) {
	frame := slices.Concat([]byte(ethernetHeader), packet, make([]byte, max(0, 46-len(packet))))
	check(c.t, c.Send(instance.Frame{Data: frame, Src: port}))
}

func (c *core) run(edges int) []instance.Event {
	events, err := c.Run(c.t.Context(), edges)
	check(c.t, err)
	return events
}

// drain returns the frames that leave before the reply to a new request from the host.
func (c *core) drain() (frames []instance.Event) {
	check(c.t, c.Direct(encode(c.t, wire.Request{Kind: wire.Query})))
	for range 400 {
		for _, e := range c.run(50) {
			if e.Kind == instance.Reply {
				return frames
			}
			frames = append(frames, e)
		}
	}
	c.t.Fatal("the host got no reply")
	return nil
}

func (c *core) ask(port uint8, packet []byte) []byte {
	c.send(port, packet)
	// The host's next request would cut this one short, had the gate not taken it all.
	events := c.run(5*max(len(packet), 46) + 150)
	if len(events) == 0 {
		events = c.drain()
	}
	if len(events) == 0 {
		return nil
	}
	if len(events) > 1 || events[0].Frame.Dst != port {
		c.t.Fatalf("a packet from port %#x drew %+v", port, events)
	}
	return events[0].Frame.Data[len(ethernetHeader):]
}

// served is the program as software, behind phdctl serve.
type served struct {
	t    *testing.T
	key  *auth.Key
	host instance.Instance
	udp  net.Conn
}

func startServed(t *testing.T, key *auth.Key) *served {
	r := program(t)
	in, err := software.Start(t.Context(), r, "Handle", software.Options{})
	check(t, err)
	dir, err := transport.PrivateDir()
	check(t, err)
	socket := "unix:" + filepath.Join(dir, transport.SocketFile)
	log, logged := io.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		logged.CloseWithError(serve.Run(t.Context(), in, serve.Options{
			Layout: &r.Manifest.Layout, Top: r.Manifest.Tops[0], Listen: []string{"udp:127.0.0.1:0", socket}, Key: key, Log: logged,
		}))
	}()
	t.Cleanup(func() {
		<-done
		in.Close()
		os.RemoveAll(dir)
	})
	line, err := bufio.NewReader(log).ReadString('\n')
	check(t, err)
	go io.Copy(io.Discard, log)

	s := &served{t: t, key: key}
	_, address, _ := strings.Cut(strings.TrimSpace(line), "udp:")
	s.udp, err = net.Dial("udp", address)
	check(t, err)
	s.host, err = link.Dial(t.Context(), socket)
	check(t, err)
	t.Cleanup(func() {
		s.udp.Close()
		s.host.Close()
	})
	return s
}

func (s *served) ask(port uint8, packet []byte) (reply []byte) {
	if port == hostPort {
		check(s.t, s.host.Direct(packet))
		for start := time.Now(); time.Since(start) < time.Minute; {
			events, err := s.host.Poll(s.t.Context())
			if check(s.t, err); len(events) > 0 {
				return events[0].Packet
			}
		}
		s.t.Fatal("the host got no reply")
	}
	// Replies come in order, and a request from a new signer always draws one.
	marker := auth.NewSigner(s.key).Sign(encode(s.t, wire.Request{Kind: wire.Query, Seq: 0xfeedface}))
	s.udp.Write(packet)
	s.udp.Write(marker)
	s.udp.SetReadDeadline(time.Now().Add(time.Minute))
	for {
		buf := make([]byte, 2048)
		n, err := s.udp.Read(buf)
		if check(s.t, err); bytes.Equal(buf[4:8], marker[4:8]) {
			return reply
		}
		reply = buf[:n]
	}
}
