package session

import (
	"context"
	"errors"
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// settingRoles are the cells of a probe that a restart keeps, in the order in which they are set.
var settingRoles = []layout.Role{layout.Test, layout.Subject, layout.Operand, layout.Comparand, layout.Max, layout.Every, layout.Ring, layout.On}

// Restart replaces an instance that the session started by a fresh one, and arms
// that in the same way. What was counted and recorded is lost.
func (s *Session) Restart(ctx context.Context) (State, error) {
	if s.restart == nil {
		return State{}, errors.New("restart needs an instance that phdctl started, and this one is attached")
	}
	settings, err := s.settings(ctx)
	if err != nil {
		return State{}, err
	}
	if err := s.client.inst.Close(); err != nil {
		return State{}, err
	}
	inst, err := s.restart(ctx)
	if err != nil {
		s.client.gone = true
		return State{}, fmt.Errorf("the instance has ended, and did not start again: %w", err)
	}
	before := s.directed
	s.reset(inst)
	if err := s.open(ctx, Options{Program: func(uint64) (*Program, error) { return s.Program, nil }}); err != nil {
		return State{}, err
	}
	s.conditions = before.conditions
	for id := range before.entries {
		s.entries[id] = nil
	}
	for id, code := range settings {
		if body := before.procedures[id]; body != nil && s.Probes[id].Purpose != layout.Change {
			code = append(placement(id, body), code...)
		}
		if err := s.rearm(ctx, id, code, before.watches[id]); err != nil {
			return State{}, err
		}
	}
	return s.Status(ctx)
}

// settings returns, for each probe, the stores that take it from reset to how it is set now.
func (s *Session) settings(ctx context.Context) ([][]wire.Instr, error) {
	var spans []span
	for id, probe := range s.Probes {
		for _, role := range settingRoles {
			if cell, ok := s.ids[cellKey{role, id, 0}]; ok && probe.Kind != layout.Step && probe.Purpose != layout.Change {
				spans = append(spans, span{element{cell: cell}, 1})
			}
		}
	}
	raw, err := s.elements(ctx, 0, append([]span(nil), spans...)...)
	if err != nil {
		return nil, err
	}
	settings := make([][]wire.Instr, len(s.Probes))
	for i, n := range raw {
		if c := s.cells[spans[i].cell]; n != c.Reset {
			settings[c.Owner] = append(settings[c.Owner], s.store(c.Owner, c.Role, n)...)
		}
	}
	return settings, nil
}

// rearm gives a probe its settings. A watch with no directive lasts only if its place is a package-level variable's.
func (s *Session) rearm(ctx context.Context, id int, code []wire.Instr, w *changeWatch) error {
	if w != nil && w.place.window == nil && s.Vars[w.place.Var].Func == layout.None {
		return s.watchFrom(ctx, id, w)
	}
	if code == nil {
		return nil
	}
	if probe := s.Probes[id]; probe.Kind == layout.Watch && s.Vars[probe.Var].Func == layout.None {
		code = append(code, wire.Instr{Op: wire.Load, Arg: wire.ID(s.whole(probe.Var, "").starts[0].cell)}, s.store(id, layout.Old, 0)[1])
	}
	_, err := s.runCode(ctx, code)
	return err
}
