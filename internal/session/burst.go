package session

import (
	"context"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Each frame takes a whole number of blocks in a program's queue.
const (
	blockBytes  = 32
	queueBlocks = instance.QueueBytes / blockBytes
)

// burstLength returns how many of some frames can be handed over at once, so
// that they overlap in a core, and yet none is dropped wherever it stops.
func (s *Session) burstLength(frames []instance.Frame) int {
	if s.shared || !s.Bursts {
		return 1 // other people's frames may have taken the room
	}
	n := 1
	for blocks := 0; n < len(frames); n++ {
		if blocks += (max(len(frames[n].Data), instance.MinFrameLen) + blockBytes - 1) / blockBytes; blocks > queueBlocks {
			break
		}
	}
	return n
}

// feed hands over the next frames if the program is ready for them.
func (s *Session) feed(ctx context.Context, snap snapshot) error {
	if s.pending != nil || len(s.queue) == 0 || snap.state == layout.Stopped || snap.state == layout.Exited {
		return nil
	}
	burst := s.queue[:s.burstLength(s.queue)]
	if len(burst) > 1 && snap.Faults != s.faultsCleared && s.outcome.fault.Pos.Line == 0 {
		if err := s.do(ctx, s.assign(layout.None, layout.FaultHeld, 0)); err != nil {
			return err
		}
		s.faultsCleared = snap.Faults
	}
	for _, frame := range burst {
		frame.Data = instance.Pad(frame.Data)
		if err := s.client.inst.Send(frame); err != nil {
			s.queue = nil
			return inputError(err)
		}
		s.capture(frame.Data)
	}
	s.queue, s.pending = s.queue[len(burst):], &pendingInput{taken: snap.taken(), frames: len(burst)}
	return nil
}

// noteFaults records the faults since the last snapshot. Several frames of a
// burst may have ended since then, and the instance knows which of them faulted.
func (s *Session) noteFaults(ctx context.Context, snap snapshot) error {
	faults, inputs := uint32(snap.Faults-s.last.Faults), uint32(snap.Inputs-s.last.Inputs)
	first, lastFaulted := snap.LastFault, faults == inputs
	if faults > 0 && s.pending != nil && s.pending.frames > 1 {
		c, err := s.counters(ctx, layout.None, layout.FirstFault, layout.LastFaulted)
		if err != nil {
			return err
		}
		first, lastFaulted = layout.Fault{Pos: layout.Unpack(uint32(c[0])), Cause: layout.Cause(c[0] >> layout.PosBits)}, c[1] != 0
	}
	if faults > 0 && s.outcome.fault.Pos.Line == 0 {
		s.outcome.fault = first
	}
	if inputs > 0 {
		s.lastFaulted = lastFaulted
	}
	return nil
}
