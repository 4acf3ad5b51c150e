package software_test

import (
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// TestStoppedTopDropsAsHardwareDoes floods a top that stops, and directs it by frames.
func TestStoppedTopDropsAsHardwareDoes(t *testing.T) {
	testenv.Need(t, "iverilog")
	target := must(launch.Generate(t.Context(), launch.Options{Package: tops, Top: "echo"}))(t)
	const flood, queued = 80, 128/2 + 1 // frames of two beats
	for _, stop := range []string{"break", "arrived_break_on := 1"} {
		for _, on := range []string{launch.Software, sim.Icarus} {
			t.Run(stop+" on "+on, func(t *testing.T) {
				d := &frameDirector{t: t, target: target, inst: must(target.Start(t.Context(), on))(t)}
				defer d.inst.Close()
				d.send(0x01, "continue") // a 10G port may not direct
				d.inst.Send(instance.Frame{Data: make([]byte, 59), Src: 1})
				d.run(stop)
				for range flood {
					d.inst.Send(instance.Frame{Data: make([]byte, 64), Src: 1})
				}
				for d.run("phd_state") != 2 {
				}
				// One more frame is in the handler's buffer.
				if got, want := d.run("phd_dropped"), uint64(2+flood-queued-1); got != want {
					t.Errorf("%d frames were dropped, want %d", got, want)
				}
			})
		}
	}
}

// frameDirector speaks as the host of a board does, in slot 0.
type frameDirector struct {
	t      *testing.T
	target *launch.Target
	inst   instance.Instance
	seq    uint32
}

func (d *frameDirector) send(port uint8, text string) {
	l := &d.target.Generated.Manifest.Layout
	code := must(casp.Compile(must(casp.Parse(text))(d.t), l))(d.t)
	packet := must(wire.Request{Kind: wire.Run, Seq: d.seq + 1, Hash: l.Hash, Program: code}.Encode())(d.t)
	frame := append([]byte("serverclient\x88\xb5"), packet...)
	d.inst.Send(instance.Frame{Data: append(frame, make([]byte, 60)...), Src: port})
}

func (d *frameDirector) run(text string) uint64 {
	const port = 0x08
	d.send(port, text)
	d.seq++
	var events []instance.Event
	for len(events) == 0 {
		events = must(d.inst.Poll(d.t.Context()))(d.t)
	}
	f := events[0].Frame
	reply := must(wire.DecodeReply(f.Data[14:]))(d.t)
	if reply.Status != wire.OK || f.Src != port || f.Dst != port || len(f.Data) != 60 || string(f.Data[:12]) != "clientserver" {
		d.t.Fatalf("%s: the reply is %+v in %+v", text, reply, f)
	}
	return reply.Value().Bits
}
