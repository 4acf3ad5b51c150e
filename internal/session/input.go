package session

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// MaxFrames is the most output frames that a session holds for its next report, and half of the
// most that it holds for a capture. Older ones are forgotten, so a long session's memory is bounded.
const MaxFrames = 1 << 17

// traffic is a session's record of the inputs that it gave, and what came of them.
type traffic struct {
	queue       []instance.Frame // not yet handed over
	pending     *pendingInput    // handed over and not finished
	outcome     outcome
	lastFaulted bool // the latest input to finish did so by a fault
	unreported  []instance.Frame
	captured    []Captured

	faultsCleared uint64 // the count of faults when FaultHeld was last cleared
}

// pendingInput is an input, or a burst of frames, that the instance has been given and has not finished.
type pendingInput struct {
	taken   uint64    // how many inputs the instance was done with before it
	awaited bool      // it is a call whose result has not come
	frames  int       // how many were handed over together
	answers int       // the frames that have come out since
	batch   *Batch    // of a call by direction packets
	since   time.Time // when it was first seen finished while the program stayed busy
}

// outcome is how the inputs since the last report ended.
type outcome struct {
	ours     bool // this session gave them
	returned bool
	results  value.List
	fault    layout.Fault // the first
	consumed int          // frames after which none was sent
}

// Captured is a frame that went into the program or came out of it.
type Captured struct {
	Time time.Time
	Data []byte
}

func (t *traffic) busy() bool { return t.pending != nil || len(t.queue) > 0 }

func (t *traffic) capture(data []byte) {
	t.captured = append(t.captured[max(len(t.captured)+1-2*MaxFrames, 0):], Captured{time.Now(), data})
}

func (s *Session) observe(e instance.Event) {
	switch e.Kind {
	case instance.Exited:
		s.exitCode = e.Code
	case instance.Sent:
		s.unreported = append(s.unreported[max(len(s.unreported)+1-MaxFrames, 0):], e.Frame)
		if s.pending != nil {
			s.pending.answers++
		}
		s.capture(e.Frame.Data)
	case instance.Returned, instance.Faulted:
		s.callEnded(e)
	}
}

func (s *Session) callEnded(e instance.Event) {
	if s.Program == nil || s.Top == nil || s.Top.Frame {
		return
	}
	if e.Foreign && (s.pending != nil || s.outcome.ours) {
		return
	}
	if s.pending != nil {
		s.pending.awaited = false
	}
	s.outcome.returned, s.outcome.results = e.Kind == instance.Returned, value.List{}
	for i, raw := range e.Results[:min(len(e.Results), len(s.Top.Results))] {
		s.outcome.results = append(s.outcome.results, value.Scalar(s.Top.Results[i], raw))
	}
}

// Call starts a call of the top. At a stop between inputs, it starts when the
// program continues.
func (s *Session) Call(ctx context.Context, args []uint64) error {
	snap, err := s.prepareCall(ctx)
	if err != nil {
		return err
	}
	if err := s.client.inst.Call(args); err != nil {
		return inputError(err)
	}
	s.pending, s.outcome = &pendingInput{taken: snap.taken(), awaited: true}, outcome{ours: true}
	return nil
}

func (s *Session) prepareCall(ctx context.Context) (snapshot, error) {
	snap, err := s.prepareInput(ctx)
	switch {
	case err != nil:
	case snap.site != layout.None:
		err = fmt.Errorf("the program is stopped in a call, at %s; continue to its end first", s.Where(s.Sites[snap.site].Pos))
	case s.pending != nil && snap.state == layout.Stopped:
		err = errors.New("the previous call has not been reported; continue first")
	case s.pending != nil:
		err = errors.New("the previous call is still running; wait for it, or interrupt it")
	}
	return snap, err
}

// Send starts on some frames, after any that still wait. The program gets them
// in bursts that its queue can hold, so that none is dropped.
func (s *Session) Send(ctx context.Context, frames []instance.Frame) error {
	snap, err := s.prepareInput(ctx)
	if err != nil {
		return err
	}
	s.queue = append(s.queue, frames...)
	err = s.feed(ctx, snap)
	s.outcome.ours = err == nil
	return err
}

func (s *Session) prepareInput(ctx context.Context) (snapshot, error) {
	snap, err := s.snapshot(ctx)
	if err != nil {
		return snap, err
	}
	if snap.state == layout.Exited {
		return snap, errExited
	}
	if s.noteFinished(snap); !s.busy() {
		s.outcome = outcome{}
	}
	return snap, nil
}

// noteFinished forgets the pending input if snap shows that it has finished.
func (s *Session) noteFinished(snap snapshot) {
	if f := s.pending; f != nil && !f.awaited && s.finished(f, snap) {
		s.outcome.consumed += max(f.frames-f.answers, 0)
		s.pending = nil
	}
}

// gapWait is how long a session waits for a shared program to be idle, once enough inputs have
// finished to include its own. Some of them may have been other people's, so a longer wait is
// surer to see the session's replies. But it delays each command while others keep the program busy.
const gapWait = 100 * time.Millisecond

func (s *Session) finished(f *pendingInput, snap snapshot) bool {
	switch {
	case snap.taken() == f.taken, uint32(snap.taken()-f.taken) < uint32(f.frames), snap.state == layout.Stopped:
		return false
	case snap.state == layout.Idle, f.batch != nil:
		return true
	case f.since.IsZero():
		f.since = time.Now()
	}
	return s.shared && time.Since(f.since) > gapWait
}

func inputError(err error) error {
	if errors.Is(err, instance.ErrNoInput) {
		return fmt.Errorf("%w: only a unix: address of phdctl serve takes calls and frames, so give the instance its input directly", err)
	}
	return err
}
