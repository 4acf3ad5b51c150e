package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Invoke starts a call of a //phd:call function, as [Session.Call] does for the top.
func (s *Session) Invoke(ctx context.Context, inv Invocation) error {
	snap, err := s.prepareCall(ctx)
	if err != nil {
		return err
	}
	b := &Batch{Calls: []Invocation{inv}}
	for !b.running() {
		progress, err := s.Proceed(ctx, b)
		if err == nil && !progress {
			err = s.awaitMailbox(ctx, b)
		}
		if err != nil {
			s.Abandon(b)
			return err
		}
	}
	s.pending, s.outcome = &pendingInput{taken: snap.taken(), awaited: true, batch: b}, outcome{ours: true}
	return nil
}

// awaitMailbox pauses while another director's call is in the way.
func (s *Session) awaitMailbox(ctx context.Context, b *Batch) error {
	snap, err := s.snapshot(ctx)
	if err == nil && snap.state == layout.Stopped && b.otherTicket == 0 {
		if free, err := s.peek(ctx, b); err != nil || free || b.otherTicket != 0 {
			return err
		}
		return errors.New("another director's call waits for the program, which is stopped; continue first")
	}
	if err != nil {
		return err
	}
	return s.pause(ctx)
}

// pause lets the instance run for a moment.
func (s *Session) pause(ctx context.Context) error {
	_, err := s.client.poll(ctx)
	return err
}

// collectResults records how the call that Invoke started has ended, if it has.
func (s *Session) collectResults(ctx context.Context) error {
	f := s.pending
	if f == nil || f.batch == nil || !f.awaited {
		return nil
	}
	f.batch.waiting = true
	switch _, err := s.Proceed(ctx, f.batch); {
	case errors.Is(err, errResultsLost):
		s.pending, s.outcome = nil, outcome{}
		return err
	case errors.Is(err, ErrCallFaulted):
		f.awaited = false
	case err != nil:
		return err
	case f.batch.Done():
		f.awaited, s.outcome.returned, s.outcome.results = false, true, f.batch.Results[0]
	}
	return nil
}

// Advance moves the program's clock on, which may make its timers due. It does nothing to a
// program that has no clock.
func (s *Session) Advance(ctx context.Context, d time.Duration) error {
	snap, err := s.prepareInput(ctx)
	if err != nil || s.Layout.Clock == nil {
		return err
	}
	n, err := s.client.run(ctx, 0, instance.AdvanceProgram(s.Layout, d))
	if err == nil && n.Neg {
		return fmt.Errorf("the clock cannot be moved on by more than %v in all", layout.MaxTime)
	}
	if err == nil && s.pending == nil && snap.state != layout.Stopped {
		s.pending, s.outcome.ours = &pendingInput{taken: noInput}, true
	}
	return err
}

// noInput is the pendingInput.taken of an advance, which is over once the program is idle, even if no timer has run.
const noInput = 1<<64 - 1
