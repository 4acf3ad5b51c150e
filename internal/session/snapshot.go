package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// snapshot is the controller's own cells at one moment.
type snapshot struct {
	state       uint64
	probe, site int // or layout.None
	err         wire.Status
	interrupt   bool

	// The director adds these to a stop.
	pos      layout.Pos
	function int          // that pos is in
	cause    layout.Cause // of the fault that comes next
	returned bool         // the innermost call has returned, so pos is in its caller
	change   *Change
	written  Written
	problem  string // with a condition that the director tests

	Totals
}

// taken counts the inputs that the instance is done with.
func (snap snapshot) taken() uint64 { return snap.Inputs + snap.Dropped }

// snapshot asks the instance where it stands.
func (s *Session) snapshot(ctx context.Context) (snapshot, error) {
	if err := s.collectResults(ctx); err != nil && !errors.Is(err, errExited) {
		return snapshot{}, err
	}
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
	} else if snap.LastFault, err = s.latestFault(ctx, snap.Faults, layout.Unpack(uint32(c[8]))); err != nil {
		return snapshot{}, err
	}
	if err := s.noteFaults(ctx, snap); err != nil {
		return snapshot{}, err
	}
	s.last = snap
	if snap, err = s.reviewStop(ctx, snap); err == nil {
		s.last = snap
	}
	return snap, err
}

// latestFault adds its cause to the position of the fault that brought the count to faults.
func (s *Session) latestFault(ctx context.Context, faults uint64, pos layout.Pos) (layout.Fault, error) {
	if faults == s.last.Faults && pos == s.last.LastFault.Pos {
		return s.last.LastFault, nil
	}
	c, err := s.counters(ctx, layout.None, layout.FaultPos, layout.FaultCause)
	if errors.Is(err, wire.NoCell) { // the core is older than that cell
		return layout.Fault{Pos: pos}, nil
	} else if err != nil {
		return layout.Fault{}, err
	}
	return layout.Fault{Pos: layout.Unpack(uint32(c[0])), Cause: layout.Cause(c[1])}, nil
}

// report returns the State for snap. If the program has finished its input, the State includes the
// input's outcome and the frames that have come out, and the session then forgets those.
func (s *Session) report(snap snapshot) State {
	st := State{Phase: Running, Func: layout.None, Probe: snap.probe, Error: snap.err, Totals: snap.Totals}
	switch {
	case snap.state == layout.Exited:
		st.Phase, st.Code = Exited, s.exitCode
	case snap.state == layout.Stopped:
		st.Phase, st.Pos, st.Cause, st.Change, st.Problem = Stopped, snap.pos, snap.cause, snap.change, snap.problem
		st.Func, st.Written = snap.function, snap.written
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
	case o.fault.Pos.Line > 0 && (idle || o.ours):
		st.Phase, st.Pos, st.Cause = Faulted, o.fault.Pos, o.fault.Cause
	case idle || o.ours:
		st.Phase = Idle
	default:
		return
	}
	if st.Phase == Idle || s.Top != nil && s.Top.Frame {
		st.Frames, st.Ports, st.Consumed = value.List{}, value.List{}, o.consumed
		for _, f := range s.unreported {
			st.Frames, st.Ports = append(st.Frames, value.Bytes(f.Data)), append(st.Ports, value.Unsigned(uint64(f.Dst)))
		}
		s.unreported = nil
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
