package session

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
)

// The probes of the test program.
const (
	watchX = iota
	traceX
)

const depth = 1000

func testManifest() *manifest.Manifest {
	at := layout.Pos{Line: 7}
	return &manifest.Manifest{Layout: layout.Layout{
		Hash: 0x1234, Files: []string{"x.go"}, Funcs: []layout.Func{{Name: "main", Pos: layout.Pos{Line: 5}, End: 9}},
		Vars: []layout.Var{
			{Name: "x", Func: layout.None, Type: layout.Type{Bits: 32, Signed: true}, Settable: true},
			{Name: "hits", Func: layout.None, Type: layout.Type{Bits: 64}, Settable: true},
			{Name: "small", Func: layout.None, Type: layout.Type{Bits: 8, Signed: true}},
		},
		Probes: []layout.Probe{
			{Kind: layout.Watch, Var: 0, Func: layout.None},
			{Kind: layout.Trace, Var: 0, Func: layout.None, Depth: depth},
		},
		Sites: []layout.Site{{Pos: at, Probes: []int{watchX, traceX}}},
	}}
}

// host is the real software controller around the program
//
//	for { x++ }
//
// which runs for burst turns after each packet.
type host struct {
	mu      sync.Mutex
	machine *machine.Machine
	vars    [3]uint64
	burst   int
	packets int
}

func newHost(burst int) *host {
	h, l := &host{burst: burst}, &testManifest().Layout
	h.machine = machine.New(l, h, make([]uint64, machine.Words(l)))
	h.machine.SetRunning(true)
	return h
}

func (h *host) InScope(int) bool                      { return true }
func (h *host) Read(c *layout.Cell, _ int) uint64     { return h.vars[c.Owner] }
func (h *host) Write(c *layout.Cell, _ int, v uint64) { h.vars[c.Owner] = v }
func (h *host) Caller(int) int                        { return layout.None }
func (h *host) Now() uint64                           { return 0 }
func (h *host) Elapsed() uint64                       { return 0 }

func (h *host) answer(packet []byte) []byte {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.packets++
	reply := h.machine.Answer(packet, func(execute func()) { execute() })
	for i := 0; i < h.burst && !h.machine.Stopped(); i++ {
		h.vars[0]++
		h.machine.Pass(0, nil)
	}
	return reply
}

// network is one director's link to a host. In each direction it loses, repeats
// and delays that share of the packets.
type network struct {
	host              *host
	share             float64
	random            *rand.Rand
	requests, replies [][]byte
}

func (n *network) carry(queue *[][]byte, packet []byte) {
	if n.random.Float64() >= n.share {
		*queue = append(*queue, packet)
	}
	if n.random.Float64() < n.share {
		*queue = append(*queue, packet)
	}
}

// deliver empties a queue, but for the packets that are delayed. Those come out
// only once later ones have passed them.
func (n *network) deliver(queue *[][]byte) (out [][]byte) {
	*queue = slices.DeleteFunc(*queue, func(packet []byte) bool {
		due := n.random.Float64() >= n.share
		if due {
			out = append(out, packet)
		}
		return due
	})
	if n.share > 0 {
		slices.Reverse(out)
	}
	return out
}

func (n *network) Direct(packet []byte) error {
	n.carry(&n.requests, packet)
	return nil
}

func (n *network) Poll(ctx context.Context) (events []instance.Event, err error) {
	for _, request := range n.deliver(&n.requests) {
		n.carry(&n.replies, n.host.answer(request))
	}
	for _, reply := range n.deliver(&n.replies) {
		events = append(events, instance.Event{Kind: instance.Reply, Packet: reply})
	}
	if len(events) == 0 {
		time.Sleep(time.Millisecond)
	}
	return events, ctx.Err()
}

func (n *network) Call([]uint64) error       { return instance.ErrNoInput }
func (n *network) Send(instance.Frame) error { return instance.ErrNoInput }
func (n *network) Close() error              { return nil }

func (h *host) open(ctx context.Context, m *manifest.Manifest, share float64, seed uint64) (*Session, error) {
	link := &network{host: h, share: share, random: rand.New(rand.NewPCG(seed, 0))}
	return Open(ctx, link, Options{Shared: true, Program: func(uint64) (*Program, error) { return NewProgram(m, "", "") }})
}

func (h *host) attach(t *testing.T, share float64, seed uint64) *Session {
	t.Helper()
	s, err := h.open(t.Context(), testManifest(), share, seed)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// must ends the test at an error.
func must[T any](v T, err error) func(*testing.T) T {
	return func(t *testing.T) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func arm(t *testing.T, s *Session, probe int, c Condition, set Settings) {
	t.Helper()
	set.Test, set.Every = must(s.NewTest(probe, c))(t), 1
	if err := s.Arm(t.Context(), probe, set); err != nil {
		t.Fatal(err)
	}
}
