package report

import (
	"context"
	"fmt"
	"math"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
)

const (
	burst     = 200     // requests sent back to back for an interval
	maxBurst  = 1 << 20 // edges after which a burst of slow requests is long enough
	maxEdges  = 1 << 24 // that a request may take
	restEdges = 128     // in which the longest frame leaves and the shell clears up
)

const noReply = "no reply"

// input is a call or a frame.
type input struct {
	frame *instance.Frame
	args  []uint64
}

// meter is a simulator that times each input as it is given, while the
// director waits and so sends nothing that could disturb the figure.
type meter struct {
	*sim.Instance
	ctx   context.Context
	build *Build

	inputs   []input
	requests []Request
	events   []instance.Event // that the director has yet to see

	repeat   int // the input to send in a burst, which ends the run
	repeated bool
	interval float64
}

// watched lists the signals that a meter follows: each state, with done in
// place of the idle one, and then stopped if there is a controller.
func watched(d *hls.Design, controlled bool) []string {
	signals := []string{"done"}
	for _, state := range d.States[1:] {
		signals = append(signals, "core."+state.Name)
	}
	if controlled {
		signals = append(signals, "stopped")
	}
	return signals
}

func (m *meter) Call(args []uint64) error        { return m.take(input{args: args}) }
func (m *meter) Send(frame instance.Frame) error { return m.take(input{frame: &frame}) }

func (m *meter) Poll(ctx context.Context) ([]instance.Event, error) {
	if events := m.events; len(events) > 0 {
		m.events = nil
		return events, nil
	}
	return m.Instance.Poll(ctx)
}

// label names the requests that have come since the last label.
func (m *meter) label(command string) {
	for i := len(m.requests) - 1; i >= 0 && m.requests[i].Command == ""; i-- {
		m.requests[i].Command = command
	}
}

func (m *meter) take(in input) error {
	if err := m.run(restEdges); err != nil {
		return err
	}
	m.ClearActivity()
	if len(m.inputs) == m.repeat {
		if err := m.burst(in); err != nil {
			return err
		}
		m.repeated = true
		return command.ErrQuit
	}

	seen := len(m.events)
	note, err := m.finish(in, 1)
	if err != nil {
		return err
	}
	r := Request{Note: note}
	if note == "" {
		r = Request{Note: noReply, Lines: m.build.profile(m.Activity())}
		for _, e := range m.events[seen:] {
			switch e.Kind {
			case instance.Sent:
				r.Duration, r.Note = e.Cycles-m.Taken()+1, ""
			case instance.Returned:
				r.Duration, r.Note = e.Cycles, ""
			case instance.Faulted:
				r.Duration, r.Note = e.Cycles, "faults"
			}
		}
	}
	m.inputs, m.requests = append(m.inputs, in), append(m.requests, r)
	return nil
}

func (m *meter) burst(in input) error {
	n := burst
	if duration := m.build.Requests[m.repeat].Duration; duration > 0 {
		n = min(n, max(3, int(maxBurst/duration)))
	}
	note, err := m.finish(in, n)
	if done := m.Activity()[0]; note == "" {
		m.interval = math.Round(100*float64(done.Last-done.First)/float64(n-1)) / 100
	}
	return err
}

// finish gives an input n times and runs until all are over, or says why not.
func (m *meter) finish(in input, n int) (note string, err error) {
	for range n {
		if in.frame != nil {
			err = m.Instance.Send(*in.frame)
		} else {
			err = m.Instance.Call(in.args)
		}
		if err != nil {
			return "", err
		}
	}
	for edges := 0; edges < n*maxEdges; edges += restEdges {
		if err := m.run(restEdges); err != nil {
			return "", err
		}
		activity := m.Activity()
		stopped := activity[len(m.build.design.States):]
		switch {
		case len(stopped) > 0 && stopped[0].Edges > 0:
			return "stops", nil
		case activity[0].Edges == uint64(n):
			return "", m.run(restEdges)
		}
	}
	return fmt.Sprintf("takes over %d cycles", maxEdges), nil
}

func (m *meter) run(edges int) error {
	events, err := m.Run(m.ctx, edges)
	m.events = append(m.events, events...)
	return err
}
