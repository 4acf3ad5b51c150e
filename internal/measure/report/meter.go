package report

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
)

const (
	// An interval is the mean over burstLength requests, sent back to back. A burst of slow
	// requests is cut to about maxBurstEdges. Both trade precision against simulation time.
	burstLength   = 200
	maxBurstEdges = 1 << 20
	// maxEdges is the most clock edges that a request may take. It trades the slowest
	// request that can be measured against the wait for one that never ends.
	maxEdges = 1 << 24
	// pollEdges is the edges between two checks of the core. It trades round trips to the
	// simulator against edges that are simulated after a request has ended.
	pollEdges = 128
	// maxIdleEdges is how long the core may stay idle after a frame was sent, before the
	// meter concludes that the shell has kept the frame from it.
	maxIdleEdges = 1 << 13
)

const noReply = "no reply"

// input is a call or a frame.
type input struct {
	frame *instance.Frame
	args  []uint64
}

// meter wraps a simulator, and runs each input to its end as soon as it is given. The
// director is blocked meanwhile, so no direction packet can disturb the figure.
type meter struct {
	*sim.Instance
	ctx     context.Context
	build   *Build
	signals []string // the signals whose activity the simulator reports

	inputs   []input
	requests []Request
	events   []instance.Event // held for the director's next Poll

	repeat   int      // the number of the input to send as a burst, which ends the run, or -1
	repeated *Request // the figures of that burst
}

func (m *meter) activity() activity {
	a := activity{}
	for i, each := range m.Activity() {
		a[m.signals[i]] = each
	}
	return a
}

func (m *meter) Call(args []uint64) error        { return m.timeInput(input{args: args}) }
func (m *meter) Send(frame instance.Frame) error { return m.timeInput(input{frame: &frame}) }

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

// waitUntilIdle runs until the core has restored its memories after reset, and then clears the activity.
func (m *meter) waitUntilIdle() error {
	for edges := 0; edges < maxEdges; edges += pollEdges {
		m.ClearActivity()
		if err := m.run(pollEdges); err != nil {
			return err
		}
		if m.activity()[restoringSignal].Edges == 0 {
			break
		}
	}
	m.ClearActivity()
	return nil
}

// timeInput runs one input and records its duration, or sends it as a burst if it is the one to repeat.
func (m *meter) timeInput(in input) error {
	if len(m.inputs) == m.repeat {
		n := burstLength
		if duration := m.build.Requests[m.repeat].Duration; duration > 0 {
			n = min(n, max(3, int(maxBurstEdges/duration)))
		}
		r, err := m.burst(slices.Repeat([]input{in}, n))
		if err != nil {
			return err
		}
		m.repeated = &r
		return command.ErrQuit
	}
	if err := m.waitUntilIdle(); err != nil {
		return err
	}
	seen := len(m.events)
	note, err := m.runInputs([]input{in})
	if err != nil {
		return err
	}
	r := Request{Note: note}
	if note == "" {
		r = Request{Note: noReply, Lines: m.build.profile(m.activity())}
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

// burst gives inputs back to back, and returns their interval and rate, or a note.
func (m *meter) burst(inputs []input) (Request, error) {
	if err := m.waitUntilIdle(); err != nil {
		return Request{}, err
	}
	seen := len(m.events)
	if note, err := m.runInputs(inputs); note != "" || err != nil {
		return Request{Note: note}, err
	}
	r := burstResult{activity: m.activity(), frames: float64(len(inputs))}
	beats := func(frame []byte) float64 {
		return math.Ceil(float64(8*len(frame))/float64(m.build.options.Width)) / r.frames
	}
	var sent []uint64
	for _, e := range m.events[seen:] {
		if e.Kind == instance.Sent {
			sent, r.beatsOut = append(sent, e.Cycles), r.beatsOut+beats(e.Frame.Data)
		}
	}
	// The core may finish frames faster than the shell sends them, until the shell's ring is
	// full. So the span is the longer of the core's and the output's.
	span := r.activity[doneSignal].Last - r.activity[doneSignal].First
	if len(sent) > 0 {
		span = max(span, sent[len(sent)-1]-sent[0])
	}
	r.interval = round(float64(span) / (r.frames - 1))
	if inputs[0].frame == nil {
		return Request{Interval: r.interval}, nil
	}
	for _, in := range inputs {
		r.bytes, r.beatsIn = r.bytes+float64(len(in.frame.Data))/r.frames, r.beatsIn+beats(in.frame.Data)
	}
	return Request{Interval: r.interval, Rate: m.build.rate(r)}, nil
}

// runInputs gives inputs and runs until all have ended. If they do not, the note says why.
func (m *meter) runInputs(inputs []input) (note string, err error) {
	for _, in := range inputs {
		if in.frame != nil {
			err = m.Instance.Send(*in.frame)
		} else {
			err = m.Instance.Call(in.args)
		}
		if err != nil {
			return "", err
		}
	}
	var done uint64
	for waited := 0; waited < maxEdges; {
		if err := m.run(pollEdges); err != nil {
			return "", err
		}
		a := m.activity()
		if waited += pollEdges; a[doneSignal].Edges > done {
			done, waited = a[doneSignal].Edges, 0
		}
		switch {
		case a[stoppedSignal].Edges > 0:
			return "stops", nil
		case done >= uint64(len(inputs)):
			return "", m.drain()
		case inputs[0].frame != nil && waited > maxIdleEdges && m.isIdle():
			return "the shell keeps it from the core", nil
		}
	}
	return fmt.Sprintf("takes over %d cycles", maxEdges), nil
}

// isIdle reports whether every stage was empty on the latest edge.
func (m *meter) isIdle() bool {
	a := m.activity()
	return !slices.ContainsFunc(m.build.design.Stages, func(s hls.Stage) bool { return a["core."+s.Idle].Last < m.Now() })
}

// drain runs until the shell has sent the frames that it holds.
func (m *meter) drain() error {
	longest := 8*maxFrame/m.build.options.Width + pollEdges
	for seen := -1; seen < len(m.events); {
		seen = len(m.events)
		if err := m.run(longest); err != nil {
			return err
		}
	}
	return nil
}

func (m *meter) run(edges int) error {
	events, err := m.Run(m.ctx, edges)
	m.events = append(m.events, events...)
	return err
}
