package shell

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// rig sends inputs to a worker, and remembers what must come of them.
type rig struct {
	*testing.T
	*sim.Instance
	r       *rand.Rand
	frames  []instance.Frame
	replies [][]byte
	jobs    int // how many have sent their frames
}

func newRig(t *testing.T, simulator string, d sim.Design) *rig {
	t.Helper()
	testenv.Need(t, map[string]string{sim.Verilator: "verilator", sim.Icarus: "iverilog"}[simulator])
	model, err := sim.Build(t.Context(), sim.BuildOptions{Simulator: simulator, Designs: []sim.Design{d}})
	if err != nil {
		t.Fatal(err)
	}
	in, err := model.Start(t.Context(), 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { in.Close() })
	return &rig{T: t, Instance: in, r: rand.New(rand.NewPCG(1, 2))}
}

func (g *rig) must(err error) {
	g.Helper()
	if err != nil {
		g.Fatal(err)
	}
}

func (g *rig) send(o order, size int) {
	in, out := o.frame(g.r, size)
	g.must(g.Send(in))
	g.frames = append(g.frames, out...)
}

// direct sends a request of some size, which asks for a reply of some size.
func (g *rig) direct(stop byte, size, replySize int) {
	request := []byte{stop, byte(replySize), byte(replySize >> 8)}
	for range size - 3 {
		request = append(request, byte(g.r.Uint32()))
	}
	g.must(g.Direct(request))
	if replySize == 0 {
		return
	}
	const leastPayload = 46
	hash := byte(0)
	for _, b := range append(request, make([]byte, max(leastPayload-size, 0))...) {
		hash = 3*hash + b
	}
	reply := make([]byte, max(replySize, leastPayload))
	for i := range replySize {
		reply[i] = hash + byte(i)
	}
	g.replies = append(g.replies, reply)
}

// settle runs until all that is due has come, in order, and nothing else has.
// It returns the edge that took the last frame's last beat.
func (g *rig) settle() (edge uint64) {
	g.Helper()
	for quiet := 0; quiet < 2 || len(g.frames)+len(g.replies) > 0; quiet++ {
		if quiet > 1500 {
			g.Fatalf("%d frames and %d replies never came", len(g.frames), len(g.replies))
		}
		events, err := g.Instance.Run(g.Context(), 100)
		g.must(err)
		for _, e := range events {
			g.check(e)
			quiet, edge = 0, max(edge, e.Cycles)
		}
	}
	if g.SentStrayBytes() {
		g.Fatal("a byte that m_axis_tkeep masks was not zero")
	}
	return edge
}

func (g *rig) check(e instance.Event) {
	g.Helper()
	switch {
	case e.Kind == instance.Reply && len(g.replies) > 0 && bytes.Equal(e.Packet, g.replies[0]):
		g.replies = g.replies[1:]
	case e.Kind == instance.Sent && len(g.frames) > 0 && reflect.DeepEqual(e.Frame, g.frames[0]):
		g.frames = g.frames[1:]
	case e.Kind == instance.Sent && reflect.DeepEqual(e.Frame, jobFrame):
		g.jobs++
	default:
		g.Fatalf("got %+v\nwant the frame %x\nor the reply %x", e, g.frames[:min(1, len(g.frames))], g.replies[:min(1, len(g.replies))])
	}
}

// The addresses of the registers.
const (
	identity = 0x00
	received = 0x10
	sent     = 0x14
	dropped  = 0x18
	faulted  = 0x1c
)

func (g *rig) register(address, want uint32) {
	g.Helper()
	got, err := g.ReadRegister(g.Context(), address)
	g.must(err)
	if got != want {
		g.Errorf("register %#x is %d, want %d", address, got, want)
	}
}
