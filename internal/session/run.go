package session

import (
	"context"
	"errors"
	"time"

	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// eagerPolls is how many snapshots a session takes back to back, before it lets the instance run
// undisturbed between them. Most inputs end within these, and more would only slow a long one.
const eagerPolls = 3

// until feeds the program its frames until it stops, exits, or done says so.
func (s *Session) until(ctx context.Context, done func(snapshot) bool) (snapshot, error) {
	for polls := 0; ; polls++ {
		snap, err := s.snapshot(ctx)
		if err != nil {
			return snap, err
		}
		if s.noteFinished(snap); s.pending == nil && len(s.queue) > 0 {
			polls = 0
		}
		if err := s.feed(ctx, snap); err != nil {
			return snap, err
		}
		if snap.state == layout.Stopped || snap.state == layout.Exited || done(snap) {
			return snap, nil
		}
		if polls >= eagerPolls && s.WhileWaiting != nil {
			s.WhileWaiting(ctx)
		}
		if polls >= eagerPolls {
			if _, err := s.client.poll(ctx); err != nil && !errors.Is(err, errExited) {
				return snap, err
			}
		}
	}
}

func (s *Session) reportWhen(ctx context.Context, done func(snapshot) bool) (State, error) {
	snap, err := s.until(ctx, done)
	if err != nil {
		return State{}, err
	}
	s.reported = snap
	return s.report(snap), nil
}

// Finish returns when the program has stopped or has finished its input.
func (s *Session) Finish(ctx context.Context) (State, error) {
	current := &pendingInput{taken: s.last.taken()}
	return s.reportWhen(ctx, func(snap snapshot) bool {
		return !s.busy() && (s.outcome.ours || snap.state == layout.Idle || s.finished(current, snap))
	})
}

// Wait is like Finish, except that where only others give the program its
// inputs, it waits for a stop however many of them finish.
func (s *Session) Wait(ctx context.Context) (State, error) {
	if !s.shared || s.outcome.ours {
		return s.Finish(ctx)
	}
	return s.reportWhen(ctx, func(snapshot) bool { return false })
}

// Status returns the state now. It is Faulted for as long as the latest input
// is one that faulted.
func (s *Session) Status(ctx context.Context) (State, error) {
	snap, err := s.until(ctx, func(snapshot) bool { return true })
	if err != nil {
		return State{}, err
	}
	if !s.outcome.ours {
		s.outcome = outcome{}
	}
	s.reported = snap
	st := s.report(snap)
	if st.Phase == Idle && s.lastFaulted {
		st.Phase, st.Pos, st.Cause = Faulted, snap.LastFault.Pos, snap.LastFault.Cause
	}
	return st, nil
}

// PollChange returns the state if the program has stopped, exited, or finished an
// input that the session gave it, and that has not been reported.
func (s *Session) PollChange(ctx context.Context) (st State, ok bool, err error) {
	if s.Clock == Cycles && (!s.busy() || s.reported.state == layout.Stopped) {
		return State{}, false, nil // asking would only make the simulator's clock run
	}
	snap, err := s.until(ctx, func(snapshot) bool { return true })
	if err != nil {
		return State{}, false, err
	}
	if snap.state == layout.Stopped || snap.state == layout.Exited {
		s.reported.Dropped = snap.Dropped
		ok = snap != s.reported
	} else {
		ok = s.outcome.ours && !s.busy()
	}
	if s.reported = snap; ok {
		st = s.report(snap)
	}
	return st, ok, nil
}

// Resume lets a stopped program go on, and returns at once.
func (s *Session) Resume(ctx context.Context) error {
	_, err := s.resume(ctx)
	return err
}

// resume runs the programs in first and, if the program is stopped, continues it in the same
// request. It reports whether the program was stopped.
func (s *Session) resume(ctx context.Context, first ...casp.Program) (bool, error) {
	snap, err := s.snapshot(ctx)
	if err != nil || snap.state == layout.Exited {
		return false, err
	}
	if !s.outcome.ours {
		s.outcome = outcome{}
	}
	// A stop that comes after the snapshot has not been seen, and must stand.
	if snap.state == layout.Stopped {
		if err := s.renewWatches(ctx); err != nil {
			return false, err
		}
		first = append(first, casp.Continue{})
		s.reported = snapshot{}
	}
	if len(first) > 0 {
		err = s.do(ctx, first...)
	}
	if errors.Is(err, errExited) {
		err = nil // it ran to its end before it could answer
	}
	return snap.state == layout.Stopped, err
}

// Interrupt stops the program at its next site, or between inputs. If ctx ends
// first, the request stands.
func (s *Session) Interrupt(ctx context.Context) (State, error) {
	if err := s.RequestStop(ctx); err != nil {
		return State{}, err
	}
	return s.reportWhen(ctx, func(snapshot) bool { return false })
}

// RequestStop is [Session.Interrupt] without the wait.
func (s *Session) RequestStop(ctx context.Context) error {
	s.interrupting = s.lastRaw.state != layout.Stopped
	return ignore(s.do(ctx, casp.Break{}), errExited)
}

// holdWait is how long a program has to reach a site before it counts as blocked. A longer wait
// suits programs with few sites, but delays each command that must hold a blocked one.
const holdWait = 500 * time.Millisecond

// whileHeld runs f with the program stopped, and lets the program go on afterwards unless
// a probe has stopped it. If the program is blocked, f runs with the interrupt pending, so
// that the program stops at its first site should it wake.
func (s *Session) whileHeld(ctx context.Context, f func() error) error {
	before, err := s.snapshot(ctx)
	if err != nil {
		return err
	}
	if before.state == layout.Stopped || before.state == layout.Exited || before.interrupt {
		return f()
	}
	if err := s.do(ctx, casp.Break{}); err != nil {
		return err
	}
	s.interrupting = true
	defer func() { s.interrupting = false }()
	start := time.Now()
	if _, err = s.until(ctx, func(snapshot) bool { return time.Since(start) > holdWait }); err == nil {
		err = f()
	}
	release := casp.If{Cond: casp.Compare{Op: casp.Eq, X: s.ref(layout.None, layout.StopProbe), Y: casp.Uint(0)}, Then: casp.Continue{}}
	return errors.Join(err, s.do(context.WithoutCancel(ctx), s.assign(layout.None, layout.Interrupt, 0), release))
}
