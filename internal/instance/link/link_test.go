package link

import (
	"errors"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// serve runs a function top that echoes packets, and ends its oldest call,
// returning the arguments, whenever it gets one.
func serve(t *testing.T, address string) (*transport.Server, string) {
	type call struct {
		from transport.Peer
		args []byte
	}
	calls := make(chan call, 8)
	var s *transport.Server
	s = transport.NewServer(layout.Top{Name: "F"}, func(from transport.Peer, m transport.Message) {
		switch {
		case m.Kind == transport.Call:
			calls <- call{from, m.Data}
			return
		case string(m.Data) == "finish":
			c := <-calls
			s.Announce(transport.Message{Kind: transport.Returned, Data: c.args}, c.from)
		}
		from.Send(transport.Message{Kind: transport.Reply, Data: m.Data})
	})
	t.Cleanup(s.Close)
	bound, err := s.Listen(address, false)
	check(t, err)
	return s, bound
}

func socket(t *testing.T) string {
	dir, err := transport.PrivateDir()
	check(t, err)
	t.Cleanup(func() { os.RemoveAll(dir) })
	return "unix:" + filepath.Join(dir, transport.SocketFile)
}

func attach(t *testing.T, address string) instance.Instance {
	inst, err := Dial(t.Context(), address)
	check(t, err)
	t.Cleanup(func() { inst.Close() })
	return inst
}

// result is what a call returned, and whether the call was another director's.
type result struct {
	value   uint64
	foreign bool
}

// exchange sends a packet, and returns the results that came before its echo.
func exchange(t *testing.T, inst instance.Instance, packet string) (results []result) {
	check(t, inst.Direct([]byte(packet)))
	for {
		events, err := inst.Poll(t.Context())
		check(t, err)
		for _, e := range events {
			for _, value := range e.Results {
				results = append(results, result{value, e.Foreign})
			}
			if string(e.Packet) == packet {
				return results
			}
		}
	}
}

func TestUDPCarriesOnlyDirection(t *testing.T) {
	_, address := serve(t, "udp:127.0.0.1:0")
	inst := attach(t, address)
	if exchange(t, inst, "ping"); !errors.Is(inst.Call(nil), instance.ErrNoInput) {
		t.Error("a call is accepted")
	}
}

func TestEachDirectorGetsItsOwnResult(t *testing.T) {
	server, address := serve(t, socket(t))
	first, second, onlooker := attach(t, address), attach(t, address), attach(t, address)
	for i, inst := range []instance.Instance{first, second} {
		check(t, inst.Call([]uint64{uint64(i)}))
		exchange(t, inst, "ping")
	}
	got := slices.Concat(exchange(t, onlooker, "finish"), exchange(t, onlooker, "finish"))
	if !slices.Equal(got, []result{{0, true}, {1, true}}) {
		t.Errorf("the director that resumed the calls saw %v", got)
	}
	if got := exchange(t, second, "ping"); !slices.Equal(got, []result{{0, true}, {1, false}}) {
		t.Errorf("the second caller saw %v", got)
	}
	if !errors.Is(first.Send(instance.Frame{}), instance.ErrNoInput) {
		t.Error("a function top accepts a frame")
	}
	server.Close()
	for {
		if _, err := first.Poll(t.Context()); errors.Is(err, ErrClosed) {
			break
		}
	}
}

func TestStrangersAreRefused(t *testing.T) {
	for greeting, want := range map[string]string{
		"SSH-2.0-OpenSSH_9.2\r\n": "not a PhD instance",
		string(transport.Message{Kind: transport.Hello, Number: transport.Version + 1}.Append(nil)): "version 2",
	} {
		ours, theirs := net.Pipe()
		go theirs.Write([]byte(greeting))
		if _, err := Open(ours); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", greeting, err, want)
		}
	}
	if _, err := Dial(t.Context(), "localhost:9"); err == nil || !strings.Contains(err.Error(), "unix:PATH") {
		t.Errorf("a bad address: %v", err)
	}
}

func TestAnAnswerGivesBackItsRoom(t *testing.T) {
	b := newInbox()
	kept := func(e instance.Event) int {
		for range maxUnsolicited + 10 {
			b.put(e)
		}
		events, err := b.Poll(t.Context())
		check(t, err)
		return len(events) - maxUnsolicited
	}
	b.expect()
	foreign, own := instance.Event{Kind: instance.Returned, Foreign: true}, instance.Event{Kind: instance.Returned}
	if got := []int{kept(foreign), kept(own), kept(own)}; !slices.Equal(got, []int{1, 1, 0}) {
		t.Errorf("the room beyond the limit was %v", got)
	}
}
