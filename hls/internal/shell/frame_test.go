package shell

import (
	"bytes"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// rig sends inputs to a mover, and remembers what must come of them.
type rig struct {
	*testing.T
	*sim.Instance
	r       *rand.Rand
	frames  []instance.Frame
	replies [][]byte
}

func newRig(t *testing.T, simulator string, directed bool) *rig {
	return &rig{T: t, Instance: start(t, simulator, mover(t, directed, Options{})), r: rand.New(rand.NewPCG(1, 2))}
}

// both runs a test on the plain shell and on the directed one.
func both(t *testing.T, simulator string, test func(g *rig, directed bool)) {
	t.Run(simulator+"/plain", func(t *testing.T) { test(newRig(t, simulator, false), false) })
	t.Run(simulator+"/directed", func(t *testing.T) { test(newRig(t, simulator, true), true) })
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
	request := append([]byte{stop, byte(replySize), byte(replySize >> 8)}, bytes.Repeat([]byte{7}, size-3)...)
	g.must(g.Direct(request))
	if replySize == 0 {
		return
	}
	reply := make([]byte, max(replySize, 46))
	for i := range replySize {
		reply[i] = request[0] + request[1] + request[2] + byte(7*(size-3)+i)
	}
	g.replies = append(g.replies, reply)
}

// settle runs until all that is due has come, in order, and nothing else has.
// It returns the edge that took the last frame's last beat.
func (g *rig) settle() (edge uint64) {
	g.Helper()
	for quiet := 0; quiet < 2 || len(g.frames)+len(g.replies) > 0; quiet++ {
		if quiet > 1000 {
			g.Fatalf("%d frames and %d replies never came", len(g.frames), len(g.replies))
		}
		events, err := g.Instance.Run(g.Context(), 150)
		g.must(err)
		for _, e := range events {
			g.check(e)
			quiet, edge = 0, max(edge, e.Cycles)
		}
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
	default:
		g.Fatalf("got %x\nwant the frame %x\nor the reply %x", e, g.frames[:min(1, len(g.frames))], g.replies[:min(1, len(g.replies))])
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

func TestEveryLength(t *testing.T) {
	both(t, sim.Verilator, func(g *rig, directed bool) {
		for round, stalls := range [][2]float64{{0, 0}, {0.3, 0.3}, {0, 0.8}, {0.7, 0}} {
			g.Stall(stalls[0], stalls[1], uint32(round))
			for _, n := range g.r.Perm(1536 - 60 + 1) {
				g.send(randomOrder(g.r, 60+n), 60+n)
				if size := 60 + g.r.IntN(70); n%3 == 0 {
					g.send(randomOrder(g.r, size), size)
				}
				if directed && n%16 == 0 {
					g.direct(0, 3+g.r.IntN(200), g.r.IntN(4)*g.r.IntN(100))
				}
			}
			g.settle()
		}
		g.register(dropped, 0)
	})
}

func TestNoUnknowns(t *testing.T) {
	both(t, sim.Icarus, func(g *rig, directed bool) {
		g.Stall(0.2, 0.2, 1)
		for size := 60; size < 260; size += 17 {
			g.send(randomOrder(g.r, size), size)
		}
		if directed {
			g.direct(0, 50, 70)
		}
		g.settle()
		g.register(dropped, 0)
	})
}

func TestCycles(t *testing.T) {
	both(t, sim.Verilator, func(g *rig, _ bool) {
		const core = 10
		for range 2 { // straight after reset, and later
			g.send(echo(91, core), 75)
			if duration := g.settle() - g.Taken() + 1; duration != core+7 {
				g.Errorf("duration is the core's cycles + %d", duration-core)
			}
		}
		g.send(echo(91, core), 75)
		alone := g.settle() - g.Taken()
		first := g.Now() + 1
		for range 201 {
			g.send(echo(91, core), 75)
		}
		if total := g.settle() - first - alone; total != 200*(core+4) {
			g.Errorf("200 intervals take %d cycles", total)
		}
	})
}

func TestMalformedFrames(t *testing.T) {
	both(t, sim.Verilator, func(g *rig, _ bool) {
		g.Stall(0.2, 0.2, 1)
		cases := [][2]int{{100, 0}, {100, 100 + 2048}, {64, 96}, {96, 64}, {1536, 1535}, {9000, 1500}, {9000, 9000 % 2048}, {2112, 64}, {32, 64}}
		for size := range 60 {
			cases = append(cases, [2]int{size, size}, [2]int{1537 + size, 1537 + size}, [2]int{96, 97 + size}, [2]int{60 + size, 120})
		}
		for _, c := range cases {
			bad, _ := echo(100, 1).frame(g.r, c[0])
			g.must(g.SendClaiming(bad, c[1]))
			g.send(echo(1536, 1), 60) // would show what the bad frame left
		}
		g.settle()
		g.register(dropped, uint32(len(cases)))
		g.register(received, uint32(2*len(cases)))
		g.register(sent, uint32(len(cases)))
	})
}

func TestResetAtAnyEdge(t *testing.T) {
	both(t, sim.Verilator, func(g *rig, directed bool) {
		for edges := 1; edges < 250; edges++ {
			if directed {
				g.direct(0, 20, 40)
			}
			for range 3 {
				g.send(order{length: 900, to: 1500, mask: 0xff, dst: 4, cycles: 3}, 700)
			}
			_, err := g.Instance.Run(g.Context(), edges)
			g.must(err)
			g.must(g.Reset(g.Context(), 1+edges%3))
			g.frames, g.replies = nil, nil
			g.send(echo(1536, 1), 60)
			if directed {
				g.direct(0, 4, 4)
			}
			g.settle()
		}
	})
}

func TestRegisters(t *testing.T) {
	both(t, sim.Verilator, func(g *rig, _ bool) {
		g.send(order{length: 60, dst: 1, fault: true}, 60)
		g.send(order{length: 60}, 60)
		g.send(echo(60, 1), 60)
		g.settle()
		for _, address := range []uint32{identity, received, 0xffc} {
			g.must(g.WriteRegister(g.Context(), address, 99))
		}
		for address, want := range map[uint32]uint32{identity: 0x50684401, received: 3, sent: 1, dropped: 0, faulted: 1, 4: 0, 0x110: 0, 0xffc: 0} {
			g.register(address, want)
		}
	})
}

func TestPacketSizes(t *testing.T) {
	g := newRig(t, sim.Verilator, true)
	g.Stall(0.1, 0.3, 1)
	for n := range 130 {
		g.direct(0, 3+n, n)
	}
	g.direct(0, 1500, 1500)
	g.settle()
}

func TestStoppedCoreHearsDirector(t *testing.T) {
	g := newRig(t, sim.Verilator, true)
	g.direct(1, 3, 1)
	g.settle()
	const frames, kept = 300, 44 // one in the frame buffer, and 129 beats
	for i := range frames {
		g.send(echo(96, 1), 96)
		if i%50 == 0 {
			g.direct(1, 3, 1)
		}
	}
	waiting := g.frames[:kept]
	g.frames = nil
	g.direct(1, 3, 1)
	g.settle()
	g.register(dropped, frames-kept)

	g.frames = waiting
	g.direct(0, 3, 1)
	g.settle()
}

func TestHungCoreHearsDirector(t *testing.T) {
	g := newRig(t, sim.Verilator, true)
	g.send(echo(60, 1<<24-1), 60)
	for range 20 {
		g.send(echo(1514, 1), 1514)
	}
	g.frames = nil
	g.direct(0, 3, 1)
	g.settle()
	g.register(dropped, 17)
}

func TestSlowCoreLosesNothing(t *testing.T) {
	g := newRig(t, sim.Verilator, true)
	g.send(echo(60, 60_000), 60)
	for range 20 {
		g.send(echo(1514, 1), 1514)
	}
	g.settle()

	g.Stall(0, 1, 1)
	for range 20 {
		g.send(echo(1514, 1), 1514)
	}
	_, err := g.Instance.Run(t.Context(), 70_000)
	g.must(err)
	g.Stall(0, 0, 1)
	g.settle()
}

func TestDirectionPorts(t *testing.T) {
	header := []byte("\x02AAAAA\x02BBBBB\x88\xb5")
	request := slices.Concat(header, []byte{0, 1}, make([]byte, 44))
	reply := slices.Concat([]byte("\x02BBBBB\x02AAAAA\x88\xb5\x01"), make([]byte, 45))
	try := func(g *rig, obeyed uint8, ports ...uint8) {
		refused := uint32(0)
		for _, port := range ports {
			g.must(g.Send(instance.Frame{Data: request, Src: port}))
			if port != 0 && port&^obeyed == 0 {
				g.frames = append(g.frames, instance.Frame{Data: reply, Src: port, Dst: port})
			} else {
				refused++
			}
		}
		g.must(g.SendClaiming(instance.Frame{Data: request, Src: 2}, 61))
		g.settle()
		g.register(dropped, refused+1)
	}
	try(newRig(t, sim.Verilator, true), 0xaa, 0, 1, 2, 3, 4, 8, 16, 32, 64, 128)
	try(&rig{T: t, Instance: start(t, sim.Icarus, mover(t, true, Options{DirectionPorts: 4}))}, 0xae, 1, 2, 4)
}
