package sim_test

import (
	"context"
	"math/rand/v2"
	"reflect"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/instance/software"
)

// lastPort marks the frame that ends the traffic.
const lastPort = 0x80

// traffic is a frame of every length, with runts and giants, in random order.
func traffic(r *rand.Rand) []instance.Frame {
	var frames []instance.Frame
	for _, n := range r.Perm(1560) {
		data := make([]byte, n+1)
		for i := range data {
			data[i] = byte(r.Uint32())
		}
		frames = append(frames, instance.Frame{Data: data, Src: 1 << r.IntN(7)})
	}
	last := instance.Frame{Data: make([]byte, 60), Src: lastPort}
	last.Data[18] = 1
	return append(frames, last)
}

func replies(t *testing.T, in instance.Instance, frames []instance.Frame) (sent []instance.Frame) {
	ctx, cancel := context.WithTimeout(t.Context(), 5*time.Minute)
	defer cancel()
	for _, f := range frames {
		if err := in.Send(f); err != nil {
			t.Fatal(err)
		}
	}
	for len(sent) == 0 || sent[len(sent)-1].Src != lastPort {
		events, err := in.Poll(ctx)
		if err != nil {
			t.Fatalf("after %d frames: %v", len(sent), err)
		}
		for _, e := range events {
			if e.Kind == instance.Sent {
				sent = append(sent, e.Frame)
			}
		}
	}
	return sent
}

func TestCompiledCoreEqualsSoftware(t *testing.T) {
	testenv.Need(t, "verilator")
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, frames := t.Context(), traffic(rand.New(rand.NewPCG(1, 2)))
	program, err := generate.Build(ctx, generate.Options{Pattern: "./testdata/scramble"})
	must(err)
	soft, err := software.Start(ctx, program, "Handle", software.Options{})
	must(err)
	defer soft.Close()
	want := replies(t, soft, frames)
	if len(want) < 1200 {
		t.Fatalf("software sent only %d frames", len(want))
	}

	design := sim.Design{Verilog: program.Designs["Handle"].Verilog, Top: program.Manifest.Tops[0], Directed: true}
	model, err := sim.Build(ctx, sim.BuildOptions{Simulator: sim.Verilator, Designs: []sim.Design{design}})
	must(err)
	hard, err := model.Start(ctx, 0)
	must(err)
	defer hard.Close()

	// Reset strikes in the middle of frames, and must leave no mark.
	hard.Stall(0.3, 0.6, 1)
	for _, f := range frames[:50] {
		must(hard.Send(f))
	}
	_, err = hard.Run(ctx, 1234)
	must(err)
	must(hard.Reset(ctx, 1))

	got := replies(t, hard, frames)
	for i := range min(len(got), len(want)) {
		if !reflect.DeepEqual(got[i], want[i]) {
			t.Fatalf("frame %d:\nhardware %x\nsoftware %x", i, got[i], want[i])
		}
	}
}
