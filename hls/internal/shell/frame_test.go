package shell

import (
	"encoding/binary"
	"flag"
	"slices"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
)

var long = flag.Bool("long", false, "run every variant of the shell in Verilator, on far more frames")

// sume is the variant that the long tests run on, in Verilator.
var sume = variant{width: 256, slots: 8, directed: true}

// variantTest is a test of one shell. scale multiplies its inputs.
type variantTest func(g *rig, v variant, scale int)

// variants runs a test on shells of many widths and sizes: in Icarus, which also
// finds unknown values, or with -long in Verilator.
func variants(t *testing.T, test variantTest) {
	variantsWhere(t, func(variant) bool { return true }, test)
}

func variantsWhere(t *testing.T, wanted func(variant) bool, test variantTest) {
	list := []variant{
		{width: 64, slots: 16, directed: true}, {width: 256, slots: 8}, {width: 512, slots: 8}, {width: 1024, slots: 8, directed: true},
		{width: 256, slots: 8, directed: true, headerOnly: true}, {width: 512, slots: 8, directed: true, headerOnly: true},
	}
	simulator, scale := sim.Icarus, 1
	if *long {
		simulator, scale = sim.Verilator, 100
		list = append(list, variant{width: 128, slots: 2, directed: true}, variant{width: 256, slots: 64, directed: true},
			variant{width: 64, slots: 2, directed: true, headerOnly: true})
	}
	for _, v := range list {
		if wanted(v) {
			t.Run(v.String(), func(t *testing.T) { test(newRig(t, simulator, v.design(t)), v, scale) })
		}
	}
	t.Run(sume.String(), func(t *testing.T) { test(newSUME(t), sume, 20*min(scale, 5)) })
}

func newSUME(t *testing.T) *rig { return newRig(t, sim.Verilator, sume.design(t)) }

// stalls are the shares of the edges on which the input and the output stall.
var stalls = [][2]float64{{0, 0}, {0.3, 0.3}, {0, 0.7}, {0.6, 0}}

func TestRandomTraffic(t *testing.T) {
	variants(t, func(g *rig, v variant, scale int) {
		bad := uint32(0)
		for round, stall := range stalls {
			g.Stall(stall[0], stall[1], uint32(round))
			for range 12 * scale {
				size := 60 + g.r.IntN([]int{8, 100, 100, maxFrame - 59}[g.r.IntN(4)])
				o := randomOrder(g.r, size)
				o.flush, o.job, o.work = v.directed && g.r.IntN(6) == 0, g.r.IntN(8) == 0, o.work && !v.headerOnly
				g.send(o, size)
				switch g.r.IntN(10) {
				case 0:
					frame, _ := o.frame(g.r, size)
					g.must(g.SendClaiming(frame, size+1-2*g.r.IntN(2)))
					bad++
				case 1:
					if v.directed {
						g.direct(0, 3+g.r.IntN(100), g.r.IntN(3)*g.r.IntN(80))
					}
				}
			}
			g.settle()
		}
		g.register(dropped, bad)
	})
}

func TestEveryLength(t *testing.T) {
	g := newSUME(t)
	for _, n := range g.r.Perm(maxFrame - 60 + 1) {
		g.send(randomOrder(g.r, 60+n), 60+n)
		g.send(echo(60+n, 1), 60)
	}
	g.settle()
}

// interval returns the cycles that so many more frames add to a burst. The last
// frame of both bursts is sent, whatever the order.
func (g *rig) interval(o order, size, frames int) float64 {
	burst := func(n int) uint64 {
		first := g.Now()
		for range n {
			g.send(o, size)
		}
		g.send(echo(size, 1), size)
		return g.settle() - first
	}
	burst(1) // lets the core come out of reset
	short := burst(3)
	return float64(burst(3+frames)-short) / float64(frames)
}

func TestFramesTakeOnlyTheirBeats(t *testing.T) {
	variantsWhere(t, func(v variant) bool { return v.slots >= 8 }, func(g *rig, v variant, scale int) {
		beats := func(size int) float64 { return float64((8*size + v.width - 1) / v.width) }
		sizes := []int{64}
		if scale > 1 {
			sizes = append(sizes, 60, 65, 1500)
		}
		for _, size := range sizes {
			for name, o := range map[string]order{
				"patched": {length: size, dst: 1, patches: 0xff},
				"unsent":  {length: size},
				"faulted": {length: size, dst: 1, fault: true},
				"pushed":  {length: size + 4, dst: 1, shift: 4, splice: span{16, size - 12}},
				"popped":  {length: size - 33, dst: 1, shift: -33, splice: span{14, size - 47}},
			} {
				if got, want := g.interval(o, size, 10*min(scale, 4)), beats(max(size, o.length)); got != want {
					g.Errorf("%s frames of %d bytes take %v cycles, want %v", name, size, got, want)
				}
			}
		}
	})
}

func TestLatency(t *testing.T) {
	variants(t, func(g *rig, v variant, _ int) {
		const worker, shell = 2, 3
		for range 2 { // straight after reset, and later
			g.send(echo(64, 1), 64)
			beats := uint64(max(512/v.width, 1))
			if got := g.settle() - g.Taken() + 1; got != 2*beats+worker+shell {
				g.Errorf("a frame of %d beats takes %d cycles", beats, got)
			}
		}
	})
}

func TestSumLatency(t *testing.T) {
	g := newSUME(t)
	duration := func(o order) uint64 {
		g.send(o, 256)
		return g.settle() - g.Taken()
	}
	const steps = 4 + 3 // the worker's, before its first sum and from its first result
	idle := duration(echo(64, 1))
	for rows := 1; rows <= 3; rows++ {
		s := span{0, 32 * rows}
		got := duration(order{length: 64, dst: 1, work: true, sums: [2]span{s, s}}) - idle
		if want := uint64(steps + SumLatency(sume.width, workerPeriod) + 3*(rows-1)); got != want {
			t.Errorf("three sums of %d rows take %d cycles, want %d", rows, got, want)
		}
	}
}

func TestMalformedFrames(t *testing.T) {
	variants(t, func(g *rig, _ variant, scale int) {
		g.Stall(0.2, 0.2, 1)
		cases := [][2]int{{100, 0}, {100, 100 + 2048}, {64, 128}, {128, 64}, {256, 128}, {32, 64}, {59, 59}, {0, 0}, {1537, 1537}}
		if scale > 1 {
			cases = append(cases, [][2]int{{1536, 1535}, {9000, 1500}, {9000, 9000 % 2048}, {2112, 64}}...)
			for size := range 60 {
				cases = append(cases, [][2]int{{size, size}, {1537 + size, 1537 + size}, {96, 97 + size}, {60 + size, 120}}...)
			}
		}
		for _, c := range cases {
			bad, _ := echo(100, 1).frame(g.r, c[0])
			g.must(g.SendClaiming(bad, c[1]))
			g.send(echo(200, 1), 60) // would show what the bad frame left
		}
		g.settle()
		g.register(dropped, uint32(len(cases)))
		g.register(received, uint32(2*len(cases)))
		g.register(sent, uint32(len(cases)))
	})
}

func TestResetAtAnyEdge(t *testing.T) {
	g := newSUME(t)
	for edges := 1; edges < 400; edges++ {
		g.direct(0, 20, 40)
		for range 4 {
			o := randomOrder(g.r, 700)
			o.flush, o.job = true, true
			g.send(o, 700)
		}
		_, err := g.Instance.Run(g.Context(), edges)
		g.must(err)
		g.must(g.Reset(g.Context(), 1+edges%3))
		g.frames, g.replies = nil, nil
		g.send(echo(maxFrame, 1), 60)
		g.send(randomOrder(g.r, 60), 60)
		g.direct(0, 4, 4)
		g.settle()
	}
	if g.jobs != 0 {
		t.Errorf("%d jobs outlived a reset", g.jobs)
	}
}

func TestRegisters(t *testing.T) {
	g := newSUME(t)
	g.send(order{length: 60, dst: 1, fault: true, flush: true}, 60)
	g.send(order{length: 60}, 60)
	g.send(echo(60, 1), 60)
	g.settle()
	for _, address := range []uint32{identity, received, 0xffc} {
		g.must(g.WriteRegister(g.Context(), address, 99))
	}
	for address, want := range map[uint32]uint32{identity: 0x50684401, received: 3, sent: 1, dropped: 0, faulted: 1, 4: 0, 0x110: 0, 0xffc: 0} {
		g.register(address, want)
	}
}

func TestEachJobRunsOnce(t *testing.T) {
	variants(t, func(g *rig, v variant, _ int) {
		for round := range 3 {
			g.send(order{length: 60, dst: 1, job: true}, 60)
			for range 4 * round {
				g.send(order{length: 60, dst: 1, flush: v.directed, cycles: 9}, 100)
			}
			if g.settle(); g.jobs != round+1 {
				g.Fatalf("%d jobs ran, not %d", g.jobs, round+1)
			}
		}
		g.register(received, 15)
	})
}

// A frame's stamp is the time of its first beat, however long it waits and
// however often it is offered.
func TestTimeStamps(t *testing.T) {
	for _, v := range []variant{{width: 256, slots: 8, timed: true}, {width: 256, slots: 2, timed: true, directed: true}} {
		g := newRig(t, sim.Icarus, v.design(t))
		g.settle()
		const frames = 8
		for i := range frames {
			o := order{length: 60, dst: 1, time: true}
			if v.directed {
				o.flush, o.cycles = i%3 == 0, 10
			}
			g.send(o, 64)
		}
		events, err := g.Instance.Run(t.Context(), 250)
		if g.must(err); len(events) != frames {
			t.Fatalf("%v: %d frames came out", v, len(events))
		}
		stamp := func(i int) uint32 { return binary.LittleEndian.Uint32(events[i].Frame.Data[digestAt:]) }
		for i := 1; i < frames; i++ {
			if got := stamp(i) - stamp(i-1); got != 10 {
				t.Errorf("%v: frame %d is stamped %d ns after the one before, which came two cycles earlier", v, i, got)
			}
		}
	}
}

func TestEmptyLastBeat(t *testing.T) {
	g := newSUME(t)
	for i := range 300 {
		size := []int{64, 64, 64, 96, 256, maxFrame}[g.r.IntN(6)]
		o := randomOrder(g.r, size)
		o.flush = i%7 == 0
		in, out := o.frame(g.r, size)
		g.must(g.SendWithEmptyBeat(in))
		g.frames = append(g.frames, out...)
	}
	g.settle()
}

func TestPacketSizes(t *testing.T) {
	g := newSUME(t)
	g.Stall(0.1, 0.3, 1)
	for n := range 130 {
		g.direct(0, 3+n, n)
	}
	g.direct(0, 1500, 1500)
	g.direct(0, maxFrame-14, maxFrame-14)
	g.settle()
}

func TestStoppedCoreHearsDirector(t *testing.T) {
	variantsWhere(t, func(v variant) bool { return v.directed }, func(g *rig, v variant, _ int) {
		g.direct(1, 3, 1)
		g.settle()
		const frames, kept = 60, 44 // the oldest, and 129 blocks of 32 bytes
		for i := range frames {
			g.send(echo(60, 1), 96)
			if i%25 == 0 {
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
	})
}

func TestHungCoreHearsDirector(t *testing.T) {
	g := newSUME(t)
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
	g := newSUME(t)
	for range 2 {
		g.send(echo(60, 60_000), 60)
	}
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

// A request for a reply of one byte, and that reply, whose byte is the request's hash.
var (
	request = slices.Concat([]byte("\x02AAAAA\x02BBBBB\x88\xb5\x00\x01"), make([]byte, 44))
	reply   = slices.Concat([]byte("\x02BBBBB\x02AAAAA\x88\xb5\x71"), make([]byte, 45))
)

func TestDirectionPorts(t *testing.T) {
	try := func(g *rig, obeyed uint8, ports ...uint8) {
		refused := uint32(0)
		for _, port := range ports {
			g.must(g.Send(instance.Frame{Data: request, Src: port}))
			if port != 0 && port&^obeyed == 0 {
				g.frames = append(g.frames, instance.Frame{Data: reply, Src: port, Dst: port})
			} else {
				refused++
			}
			g.must(g.SendClaiming(instance.Frame{Data: request, Src: 2}, 61))
			refused++
		}
		g.settle()
		g.register(dropped, refused)
	}
	try(newSUME(t), 0xaa, 0, 1, 2, 3, 4, 8, 16, 32, 64, 128)
	try(newRig(t, sim.Icarus, variant{width: 64, slots: 2, directed: true, openPorts: 4}.design(t)), 0xae, 1, 2, 4)
}
