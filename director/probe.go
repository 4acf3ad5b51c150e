package director

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Probe is a kind of probe, which the directive of that name builds in.
type Probe string

// The kinds of probe, and what each is known by.
const (
	Break       = Probe(layout.Break)       // a label
	Watch       = Probe(layout.Watch)       // a variable
	Trace       = Probe(layout.Trace)       // a variable
	CountReads  = Probe(layout.CountReads)  // a variable
	CountWrites = Probe(layout.CountWrites) // a variable
	CountCalls  = Probe(layout.CountCalls)  // a function
)

func (in *Instance) findProbe(kind Probe, name string) (int, error) {
	if !slices.Contains([]Probe{Break, Watch, Trace, CountReads, CountWrites, CountCalls}, kind) {
		return 0, fmt.Errorf("%q is not a kind of probe", kind)
	}
	return in.program.FindProbe(layout.Kind(kind), name)
}

// Arm arms a probe with no condition, and keeps what it has recorded. A trace
// then holds its latest entries, and never stops the program. A count stops the
// program only when it would pass 2³²−1.
func (in *Instance) Arm(ctx context.Context, kind Probe, name string) error {
	id, err := in.findProbe(kind, name)
	if err != nil {
		return err
	}
	settings := session.Settings{Every: 1, Ring: true}
	if kind != Break && kind != Watch {
		settings.Max = in.program.Limit(id)
	}
	if settings.Test, err = in.program.NewTest(id, session.All{}); err != nil {
		return err
	}
	return in.withSession(ctx, func(ctx context.Context) error { return in.session.Arm(ctx, id, settings) })
}

// Disarm disarms a probe, and keeps what it has recorded.
func (in *Instance) Disarm(ctx context.Context, kind Probe, name string) error {
	id, err := in.findProbe(kind, name)
	if err != nil {
		return err
	}
	return in.withSession(ctx, func(ctx context.Context) error { return in.session.Switch(ctx, id, false) })
}

// Count returns the events that a count has seen while it was armed.
func (in *Instance) Count(ctx context.Context, kind Probe, name string) (n uint64, err error) {
	if !session.IsCount(layout.Kind(kind)) {
		return 0, fmt.Errorf("%q is not a kind of count", kind)
	}
	id, err := in.findProbe(kind, name)
	if err != nil {
		return 0, err
	}
	err = in.withSession(ctx, func(ctx context.Context) (err error) {
		n, err = in.session.Counter(ctx, id, layout.Count)
		return err
	})
	return n, err
}

// Trace reads the values that the trace of a variable holds, oldest first, into
// the slice that into points to. To read a trace that is still being overwritten,
// it holds the program up meanwhile.
func (in *Instance) Trace(ctx context.Context, name string, into any) error {
	id, err := in.findProbe(Trace, name)
	if err != nil {
		return err
	}
	return in.withSession(ctx, func(ctx context.Context) error {
		t, err := in.session.Trace(ctx, id)
		if err != nil {
			return err
		}
		return scan("the trace of "+name, t.Values(), into)
	})
}

// Stop says why a program has stopped, and where.
type Stop struct {
	// Reason is the word that phdctl gives, such as break, watch, assert or interrupt.
	Reason string
	// Name is the label, variable or function of the probe that stopped it, if any.
	Name string
	// File is relative to the program's module. Between inputs it is "", and Line is 0.
	File string
	Line int
}

// Wait returns once the program is stopped, which it may be already.
func (in *Instance) Wait(ctx context.Context) (Stop, error) {
	var st session.State
	err := in.poll(ctx, func(ctx context.Context) (_ bool, err error) {
		if st, err = in.session.Status(ctx); st.Phase == session.Exited {
			err = errors.New("the program has exited")
		}
		return st.Phase == session.Stopped, err
	})
	if err != nil {
		return Stop{}, err
	}
	stop := Stop{Reason: in.program.Reason(st), Line: st.Pos.Line}
	if st.Probe != layout.None {
		stop.Name = in.program.Subject(st.Probe)
	}
	if st.Pos.Line > 0 {
		stop.File = in.program.File(st.Pos)
	}
	return stop, nil
}

// Continue lets a stopped program go on, and returns at once.
func (in *Instance) Continue(ctx context.Context) error {
	return in.withSession(ctx, in.session.Resume)
}
