package director

import (
	"context"
	"errors"
	"fmt"

	"github.com/phd-hls/phd/internal/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Phase is what a program is doing, or how its input ended.
type Phase string

// The phases.
const (
	Idle     Phase = "idle"
	Running  Phase = "running"
	Stopped  Phase = "stopped"
	Returned Phase = "returned"
	Faulted  Phase = "faulted"
	Exited   Phase = "exited"
)

// State is the answer to a command that lets the program run. It holds only
// what is the same on every instance.
type State struct {
	Phase Phase
	Pos   layout.Pos // of a stop at a site, or a fault; otherwise its Line is 0

	Probe int         // that stopped the program, or layout.None for an interrupt
	Error wire.Status // of a stored procedure that failed

	Results value.List
	Frames  value.List // nil where the state does not report frames
	Code    int

	Totals Totals
}

// Totals count from reset.
type Totals struct {
	Inputs, Faults, Dropped uint64
	LastFault               layout.Pos
}

// Reason returns the word for why a program stopped.
func (p *Program) Reason(st State) string {
	if st.Probe == layout.None {
		return "interrupt"
	}
	switch kind := p.Probes[st.Probe].Kind; {
	case IsCount(kind):
		return "count"
	case kind == layout.Watchdog:
		return "hang"
	default:
		return string(kind)
	}
}

// StateValue returns st as scripts see it.
func (p *Program) StateValue(st State) value.Map {
	m := value.Map{}.With("state", value.Text(st.Phase))
	switch st.Phase {
	case Stopped:
		m = append(m, p.stopValue(st)...)
	case Returned:
		m = m.With("results", st.Results)
	case Exited:
		m = m.With("code", value.Signed(st.Code))
	}
	if st.Pos.Line > 0 {
		m = append(m, p.posValue(st.Pos)...)
	}
	if st.Frames != nil {
		m = m.With("frames", st.Frames)
	}
	return m
}

// StatusValue returns st with its totals.
func (p *Program) StatusValue(st State) value.Map {
	m := p.StateValue(st)
	if len(p.Tops) == 0 {
		return m
	}
	t := st.Totals
	m = m.With("inputs", value.Unsigned(t.Inputs)).With("dropped", value.Unsigned(t.Dropped)).With("faults", value.Unsigned(t.Faults))
	if t.LastFault.Line > 0 {
		m = m.With("last_fault", p.posValue(t.LastFault))
	}
	return m
}

func (p *Program) stopValue(st State) value.Map {
	m := value.Map{}.With("reason", value.Text(p.Reason(st)))
	if st.Probe != layout.None {
		switch subject := value.Text(p.Subject(st.Probe)); {
		case p.Probes[st.Probe].Label != "":
			m = m.With("label", subject)
		case p.Probes[st.Probe].Var != layout.None:
			m = m.With("variable", subject)
		case p.Probes[st.Probe].Kind == layout.CountCalls:
			m = m.With("function", subject)
		}
	}
	if st.Error != wire.OK {
		m = m.With("error", value.Text(st.Error.Error()))
	}
	return m
}

func (p *Program) posValue(pos layout.Pos) value.Map {
	return value.Map{}.With("line", value.Signed(pos.Line)).With("file", value.Text(p.File(pos)))
}

// snapshot is the controller's own cells at one moment.
type snapshot struct {
	state       uint64
	probe, site int // or layout.None
	err         wire.Status
	interrupt   bool
	Totals
}

// taken counts the inputs that the instance is done with.
func (snap snapshot) taken() uint64 { return snap.Inputs + snap.Dropped }

// snapshot asks the instance where it stands.
func (s *Session) snapshot(ctx context.Context) (snapshot, error) {
	c, err := s.counters(ctx, layout.None, layout.State, layout.StopProbe, layout.StopSite, layout.StopError,
		layout.Interrupt, layout.Inputs, layout.Faults, layout.Dropped, layout.FaultPos)
	if errors.Is(err, errExited) {
		s.last = snapshot{state: layout.Exited, probe: layout.None, site: layout.None, Totals: s.last.Totals}
		return s.last, nil
	}
	if err != nil {
		return snapshot{}, err
	}
	if c[1] > uint64(len(s.Probes)) || c[2] > uint64(len(s.Sites)) {
		return snapshot{}, fmt.Errorf("the instance reports probe %d at site %d, which its manifest does not have", c[1], c[2])
	}
	snap := snapshot{
		state: c[0], probe: int(c[1]) - 1, site: int(c[2]) - 1, err: wire.Status(c[3]), interrupt: c[4] != 0,
		Totals: Totals{Inputs: c[5], Faults: c[6], Dropped: c[7]},
	}
	if snap.state == layout.Exited {
		s.exitCode = int(int32(c[8]))
	} else {
		snap.LastFault = layout.Unpack(uint32(c[8]))
	}
	s.noteFaults(snap)
	s.last = snap
	return snap, nil
}

func (s *Session) noteFaults(snap snapshot) {
	faults, inputs := uint32(snap.Faults-s.last.Faults), uint32(snap.Inputs-s.last.Inputs)
	if faults > 0 && s.outcome.fault.Line == 0 {
		s.outcome.fault = snap.LastFault
	}
	if inputs > 0 {
		s.lastFaulted = faults == inputs
	}
}

// report describes snap. Once the program is done with its input, that takes
// the input's outcome and the frames that have not been reported.
func (s *Session) report(snap snapshot) State {
	st := State{Phase: Running, Probe: snap.probe, Error: snap.err, Totals: snap.Totals}
	switch {
	case snap.state == layout.Exited:
		st.Phase, st.Code = Exited, s.exitCode
	case snap.state == layout.Stopped:
		if st.Phase = Stopped; snap.site != layout.None {
			st.Pos = s.Sites[snap.site].Pos
		}
	case !s.busy():
		s.conclude(&st, snap.state == layout.Idle)
	}
	return st
}

func (s *Session) conclude(st *State, idle bool) {
	o := s.outcome
	switch {
	case o.returned:
		st.Phase, st.Results = Returned, o.results
	case o.fault.Line > 0 && (idle || o.ours):
		st.Phase, st.Pos = Faulted, o.fault
	case idle || o.ours:
		st.Phase = Idle
	default:
		return
	}
	if st.Phase == Idle || s.Top != nil && s.Top.Frame {
		st.Frames, s.unreported = append(value.List{}, s.unreported...), nil
	}
	s.outcome = outcome{}
}

// Stop returns the state if the program is stopped, and otherwise the zero
// State. Unlike Status, it reports no input's outcome.
func (s *Session) Stop(ctx context.Context) (State, error) {
	snap, err := s.snapshot(ctx)
	if err != nil || snap.state != layout.Stopped {
		return State{}, err
	}
	return s.report(snap), nil
}
