package session

import (
	"context"
	"fmt"

	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Trace is what a trace has recorded, oldest first.
type Trace struct {
	Name   string
	Type   layout.Type
	Raw    []uint64
	Stamps []uint64 // nil unless the directive asks for them
}

// Values returns the entries.
func (t Trace) Values() value.List {
	list := make(value.List, len(t.Raw))
	for i, raw := range t.Raw {
		list[i] = value.Scalar(t.Type, raw)
	}
	return list
}

// Trace reads a trace as of one moment. Recorded entries never change unless
// the trace is a ring, so only a ring that is in use holds the program up.
func (s *Session) Trace(ctx context.Context, id int) (Trace, error) {
	before, err := s.snapshot(ctx)
	if err != nil {
		return Trace{}, err
	}
	t, ring, err := s.readTrace(ctx, id)
	if err != nil || !ring {
		return t, err
	}
	if after, err := s.snapshot(ctx); err != nil || before.state != layout.Running && after == before {
		return t, err
	}
	err = s.whileHeld(ctx, func() (err error) {
		t, _, err = s.readTrace(ctx, id)
		return err
	})
	return t, err
}

func (s *Session) readTrace(ctx context.Context, id int) (t Trace, ring bool, err error) {
	probe := s.Probes[id]
	t = Trace{Name: s.Subject(id), Type: s.Vars[probe.Var].Type}
	cells, err := s.counters(ctx, id, layout.Count, layout.Head, layout.Ring)
	if err != nil {
		return t, false, err
	}
	if depth := uint64(probe.Depth); cells[1] >= depth {
		return t, false, fmt.Errorf("the instance says that the trace of %s ends at entry %d of %d", t.Name, cells[1], depth)
	}
	count, head := int(min(cells[0], uint64(probe.Depth))), int(cells[1])
	wrapped := max(count-head, 0)
	entries := func(role layout.Role) ([]uint64, error) {
		cell := s.cell(id, role)
		return s.elements(ctx, 0,
			span{element{cell, probe.Depth - wrapped}, wrapped},
			span{element{cell, head - (count - wrapped)}, count - wrapped})
	}
	if t.Raw, err = entries(layout.Data); err == nil && probe.Stamp {
		t.Stamps, err = entries(layout.Stamps)
	}
	return t, cells[2] != 0, err
}
