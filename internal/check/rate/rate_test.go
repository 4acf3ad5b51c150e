package rate

import (
	"flag"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/frames"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

var (
	packages = flag.String("packages", "", "measure these `directories`, separated by commas, and require nothing of them")
	period   = flag.Float64("period", 0, "the clock period for -packages")
)

const (
	programs = "../../../testdata/src/rate/"
	flows    = 64
	// Four 10G ports at 200 MHz bring a frame of 64 bytes every 3.52 cycles, and one of 1,500 every 61.
	smallLimit, largeLimit = 3.5, 50
)

// core is a program's hardware in Icarus, with its controller.
type core struct {
	*testing.T
	sim     *sim.Instance
	program *session.Program
	shell   *command.Shell
	verilog []byte
}

func start(t *testing.T, dir string, o hls.Options) *core {
	t.Helper()
	testenv.Need(t, "iverilog")
	o.Controller = true
	built, err := generate.Build(t.Context(), generate.Options{Dir: dir, HLS: o})
	check(t, err)
	c := &core{T: t, verilog: built.Designs["Handle"].Verilog}
	c.program, err = session.NewProgram(built.Manifest, built.ModuleDir, "")
	check(t, err)
	design := sim.Design{Verilog: c.verilog, Top: *c.program.Top, Directed: true}
	model, err := sim.Build(t.Context(), sim.BuildOptions{Simulator: sim.Icarus, Designs: []sim.Design{design}})
	check(t, err)
	c.sim, err = model.Start(t.Context(), 0)
	check(t, err)
	t.Cleanup(func() { c.sim.Close() })
	s, err := session.Open(t.Context(), c.sim, session.Options{Program: func(uint64) (*session.Program, error) { return c.program, nil }})
	check(t, err)
	c.shell = &command.Shell{Session: s, Out: io.Discard}
	return c
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (c *core) do(commands ...string) {
	c.Helper()
	for _, line := range commands {
		statement, err := command.Parse(line, c.program, ".")
		check(c.T, err)
		_, err = c.shell.Run(c.Context(), statement, command.DefaultLimit)
		check(c.T, err)
	}
}

// interval sends datagrams of some size back to back, drawn at random from the flows,
// and returns the mean cycles between the frames that come out.
func (c *core) interval(size int) float64 {
	c.Helper()
	n, random := 100, rand.New(rand.NewPCG(1, 1))
	if size > 64 {
		n = 12
	}
	for range n {
		flow := byte(random.IntN(flows))
		client := frames.Host{MAC: [6]byte{2, 0, 0, 1, 3 * flow, flow}, IP: netip.AddrFrom4([4]byte{10, 1, 5 * flow, flow})}
		frame, err := frames.UDP(client, frames.Server, 1024+17*uint16(flow), 7, make([]byte, size-42))
		check(c.T, err)
		check(c.T, c.sim.Send(instance.Frame{Data: frame, Src: 1}))
	}
	ends := c.collect(n)
	return math.Round(100*float64(ends[n-1]-ends[0])/float64(n-1)) / 100
}

// collect runs until n frames have come out, and returns the cycles at which they ended.
func (c *core) collect(n int) (ends []uint64) {
	c.Helper()
	for quiet := 0; len(ends) < n; quiet++ {
		events, err := c.sim.Run(c.Context(), 50)
		check(c.T, err)
		for _, e := range events {
			if e.Kind == instance.Sent {
				ends, quiet = append(ends, e.Cycles), 0
			}
		}
		if quiet > 100 {
			c.Fatalf("%d of %d frames came out", len(ends), n)
		}
	}
	return ends
}

func TestLineRate(t *testing.T) {
	type row struct {
		dir          string
		options      hls.Options
		small, large float64
	}
	rows := []row{
		{programs + "rewriter", hls.Options{}, 2, 47},
		{programs + "rewriter", hls.Options{Period: 3.5}, 2, 47},
		{programs + "rewriter", hls.Options{Width: 64}, 8, 188},
		{programs + "rewriter", hls.Options{Width: 512}, 1, 24},
		{programs + "rewriter", hls.Options{Width: 1024}, 1, 12},
		{programs + "vlan", hls.Options{}, 3, 47},
		{programs + "vlan", hls.Options{Period: 3.5}, 3, 47},
		{programs + "balancer", hls.Options{}, 3, 48},
		{programs + "bridge", hls.Options{}, smallLimit, largeLimit},
		{programs + "nat", hls.Options{}, smallLimit, largeLimit},
		{programs + "sketch", hls.Options{}, smallLimit, largeLimit},
		{programs + "routes", hls.Options{}, smallLimit, largeLimit},
		{programs + "firewall", hls.Options{}, smallLimit, largeLimit},
		{programs + "probedsearch", hls.Options{}, smallLimit, largeLimit},
	}
	if *packages != "" {
		rows = nil
		for dir := range strings.SplitSeq(*packages, ",") {
			rows = append(rows, row{dir, hls.Options{Period: *period}, math.Inf(1), math.Inf(1)})
		}
	}
	for _, r := range rows {
		t.Run(fmt.Sprintf("%s,period=%v,width=%v", strings.TrimPrefix(r.dir, programs), r.options.Period, r.options.Width), func(t *testing.T) {
			c := start(t, r.dir, r.options)
			small, large := c.interval(64), c.interval(1500)
			if t.Log(small, large); small > r.small || large > r.large {
				t.Errorf("the intervals are %v and %v cycles; want at most %v and %v", small, large, r.small, r.large)
			}
		})
	}
}

func TestArmedProbesCostNoRate(t *testing.T) {
	c := start(t, programs+"firewall", hls.Options{})
	idle := c.interval(64)
	for _, armed := range [][]string{
		{"count writes received", "trace start received ring", "watch dropped"},
		{"watch port if port == 9"},
		{"break pass if received == 77777"},
	} {
		c.do(armed...)
		interval := c.interval(64)
		if t.Log(armed, interval); interval > idle {
			t.Errorf("with %q armed too, the interval is %v cycles, and was %v", armed, interval, idle)
		}
	}
}

func TestManyArmedSitesCostNoRate(t *testing.T) {
	c := start(t, programs+"manyprobes", hls.Options{})
	c.do("count writes received", "watch octets if octets == 1", "watch ttl if received == 77777", "trace start sender ring",
		"break forward if ttl == 0", "count writes forwarded")
	if interval := c.interval(64); interval != 2 {
		t.Errorf("with six armed sites the interval is %v cycles, want 2", interval)
	}
	c.evaluates("received_writes_count", 100)
	c.evaluates("forwarded_writes_count", 100)

	// The frame changes this variable after the site, which must therefore be shown first.
	c.do("break forward if forwarded == 205")
	if interval := c.interval(64); interval > 3 {
		t.Errorf("with a condition on a later variable the interval is %v cycles, want at most 3", interval)
	}
	c.burst(12)
	for cell, want := range map[string]uint64{"received": 206, "forwarded": 205, "received_writes_count": 206, "forwarded_writes_count": 205} {
		c.evaluates(cell, want)
	}

	// A local is in scope at a later site of the same step, but not at this one.
	c.do("unbreak forward", "casp octets_watch_subject := 4; continue")
	c.burst(1)
	c.evaluates("phd_error", uint64(wire.OutOfScope))
	c.evaluates("received", 207)
}

// burst sends frames back to back, and gives them time to pass or to stop the core.
func (c *core) burst(n int) {
	c.Helper()
	frame, err := frames.UDP(frames.Client, frames.Server, 1, 7, nil)
	check(c.T, err)
	for range n {
		check(c.T, c.sim.Send(instance.Frame{Data: frame, Src: 1}))
	}
	_, err = c.sim.Run(c.Context(), 300)
	check(c.T, err)
}

// A local that is written in several stages is traced as a sequential run has it.
func TestALocalIsTracedAcrossStages(t *testing.T) {
	c := start(t, programs+"probedsearch", hls.Options{})
	c.do("trace start hash")
	var want []uint64
	for flow := range byte(12) {
		frame, err := frames.UDP(frames.Host{MAC: [6]byte{2}, IP: netip.AddrFrom4([4]byte{10, 0, 0, flow})}, frames.Server, 1, 7, nil)
		check(t, err)
		check(t, c.sim.Send(instance.Frame{Data: frame, Src: 1}))
		for hash, i := 10<<24|uint32(flow), 0; i < 4; hash, i = hash*0x9e3779b1^hash>>15, i+1 {
			want = append(want, uint64(hash))
		}
	}
	_, err := c.sim.Run(t.Context(), 300)
	check(t, err)
	probe := slices.IndexFunc(c.program.Probes, func(p layout.Probe) bool { return p.Kind == layout.Trace })
	got, err := c.shell.Session.Trace(t.Context(), probe)
	if check(t, err); !slices.Equal(got.Raw, want) {
		t.Errorf("the trace of %s is %v, want %v", got.Name, got.Raw, want)
	}
}
