package fuzz

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// mostStops bounds how often a watch stops a program, since each stop takes many packets.
const mostStops = 3

// directed is a case whose probes are armed.
type directed struct {
	compiled
	session *session.Session
	probes  map[int]program.Probe
	stops   int
}

// direct runs a case as a user would, through direction packets.
func (c compiled) direct(ctx context.Context, in instance.Instance) error {
	ctx, cancel := context.WithTimeout(ctx, 5*time.Minute)
	defer cancel()
	describe := func(uint64) (*session.Program, error) { return session.NewProgram(c.manifest, "", c.Case.Top) }
	session, err := session.Open(ctx, in, session.Options{Program: describe})
	if err != nil {
		return err
	}
	defer session.Close()
	d := &directed{compiled: c, session: session, probes: map[int]program.Probe{}}
	if err := d.arm(ctx); err != nil {
		return err
	}
	for i := range c.Inputs {
		if err := d.feed(ctx, i); err != nil {
			return err
		}
	}
	return d.compareProbes(ctx)
}

func (d *directed) arm(ctx context.Context) error {
	for _, probe := range program.Probes(d.Source) {
		id, err := d.session.FindProbe(layout.Kind(probe.Kind), probe.Name)
		if err != nil {
			return err
		}
		test, err := d.session.NewTest(id, session.All{})
		if err != nil {
			return err
		}
		d.probes[id] = probe
		if err := d.session.Arm(ctx, id, session.Settings{Test: test, Max: d.session.Limit(id), Every: 1, Ring: true}); err != nil {
			return err
		}
	}
	return nil
}

func (d *directed) feed(ctx context.Context, i int) (err error) {
	input := d.Inputs[i]
	if d.Frame {
		err = d.session.Send(ctx, []instance.Frame{{Data: input.Frame, Src: input.Src}})
	} else {
		err = d.session.Call(ctx, input.Args)
	}
	var frames value.List
	for err == nil {
		var state session.State
		if state, err = d.session.Finish(ctx); err != nil {
			break
		}
		if frames = append(frames, state.Frames...); state.Phase != session.Stopped {
			state.Frames = frames
			return d.Compare(i, d.outcome(i, state))
		}
		err = d.compareStop(ctx, state.Probe)
	}
	return err
}

func (d *directed) outcome(i int, state session.State) (o oracle.Outcome) {
	if state.Phase == session.Faulted {
		return oracle.Outcome{Faulted: true, Line: state.Pos.Line}
	}
	for k, result := range state.Results {
		o.Results = append(o.Results, raw(d.Design.Top.Results[k], result))
	}
	for _, frame := range state.Frames {
		// A director is not told the ports.
		o.Frame, o.Dst = append(o.Frame, frame.(value.Bytes)...), d.Want.Outcomes[i].Dst
	}
	return o
}

// raw returns the bits of an integer of type t.
func raw(t layout.Type, v value.Value) uint64 { return truncate(t, v.(value.Int).Bits()) }

func truncate(t layout.Type, x uint64) uint64 { return x & (1<<t.Bits - 1) }

// compareStop checks that a watch stopped the program just after the right write, and continues.
func (d *directed) compareStop(ctx context.Context, id int) error {
	probe, variable := d.probes[id], d.session.Probes[id].Var
	got, err := d.session.ReadVar(ctx, variable)
	if err != nil {
		return err
	}
	t, want := d.session.Vars[variable].Type, d.Want.Events[probe.Name]
	if d.stops >= len(want) || raw(t, got) != truncate(t, want[d.stops]) {
		return fmt.Errorf("stop %d for %v %w: got %#x, want one of %#x", d.stops, probe, errDiffers, raw(t, got), want)
	}
	if d.stops++; d.stops == mostStops {
		if err := d.session.Switch(ctx, id, false); err != nil {
			return err
		}
	}
	return d.session.Resume(ctx)
}

func (d *directed) compareProbes(ctx context.Context) (err error) {
	for id, probe := range d.probes {
		events := d.Want.Events[probe.Name]
		got, want := []uint64{uint64(d.stops)}, []uint64{uint64(min(len(events), mostStops))}
		switch layout.Kind(probe.Kind) {
		case layout.Trace:
			var trace session.Trace
			trace, err = d.session.Trace(ctx, id)
			got, want = trace.Raw, slices.Clone(events[max(0, len(events)-d.session.Probes[id].Depth):])
			for _, values := range [][]uint64{got, want} {
				for i, x := range values {
					values[i] = truncate(trace.Type, x)
				}
			}
		case layout.CountWrites, layout.CountCalls:
			want[0] = uint64(len(events))
			got[0], err = d.session.Counter(ctx, id, layout.Count)
		}
		if err != nil {
			return err
		}
		if !slices.Equal(got, want) {
			return fmt.Errorf("%v %w: got %#x, want %#x", probe, errDiffers, got, want)
		}
	}
	return nil
}
