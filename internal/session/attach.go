package session

import (
	"context"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/link"
	"github.com/phd-hls/phd/runtime/phd/auth"
)

// Remote is an instance that is already running.
type Remote struct {
	Address string
	Top     string // needed only where there are several, and the link does not say
	// Known, if set, returns the instance's manifest and its module's directory. Otherwise
	// manifest.Find looks for them, starting from Manifest.
	Known    func(hash uint64) (*manifest.Manifest, string)
	Manifest string
	Key      *auth.Key // signs the session, if set
	// RepliesOnly is for a session that gives no inputs and lasts long. It keeps
	// none of the frames and results that the instance announces.
	RepliesOnly bool
}

// Attach starts a session on a running instance.
func Attach(ctx context.Context, r Remote) (*Session, error) {
	inst, err := link.Dial(ctx, r.Address)
	if err != nil {
		return nil, err
	}
	top := r.Top
	stream, lossless := inst.(*link.Stream)
	if lossless {
		if top = stream.Top(); r.Top != "" && r.Top != top {
			inst.Close()
			return nil, fmt.Errorf("the instance at %s does not run the top %s", r.Address, r.Top)
		}
	}
	if r.RepliesOnly {
		inst = repliesOnly{inst}
	}
	program := func(hash uint64) (*Program, error) {
		if r.Known != nil {
			m, dir := r.Known(hash)
			return NewProgram(m, dir, top)
		}
		m, dir, err := manifest.Find(hash, r.Manifest)
		if err != nil {
			return nil, err
		}
		return NewProgram(m, dir, top)
	}
	s, err := Open(ctx, inst, Options{Shared: true, Serial: link.IsSerial(r.Address), Key: r.Key, Clock: Ticks, Program: program})
	if err != nil {
		return nil, fmt.Errorf("cannot attach to %s: %w", r.Address, err)
	}
	if lossless {
		// The dial has proved the address and a stream loses nothing, so early resends would only
		// take up the time of a slow simulator.
		s.client.timeouts = localTimeouts
	}
	return s, nil
}

type repliesOnly struct{ instance.Instance }

func (r repliesOnly) Poll(ctx context.Context) ([]instance.Event, error) {
	events, err := r.Instance.Poll(ctx)
	return slices.DeleteFunc(events, func(e instance.Event) bool { return e.Kind != instance.Reply && e.Kind != instance.Exited }), err
}
