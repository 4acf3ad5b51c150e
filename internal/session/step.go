package session

import (
	"context"
	"errors"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Step runs to just before the next statement that has a site of probe, which is the program's
// Step probe. If the input ends first, the step ends with it. A step that begins between inputs
// stays armed, and stops the next input.
func (s *Session) Step(ctx context.Context, probe int) (State, error) {
	wasStopped, err := s.resume(ctx, s.assign(probe, layout.On, 1))
	if err != nil {
		return State{}, err
	}
	inside := wasStopped && s.last.site != layout.None
	s.stepping = probe
	st, err := s.Finish(ctx)
	if err == nil && inside && st.Phase != Stopped && st.Phase != Exited {
		s.stepping, err = layout.None, s.Switch(ctx, probe, false)
	}
	return st, err
}

// Next is [Session.Step], except that in a debug function it runs through the calls that the statement makes.
func (s *Session) Next(ctx context.Context, probe int) (State, error) {
	calls, err := s.Calls(ctx)
	if err != nil {
		return State{}, err
	}
	if len(calls) == 0 || s.Funcs[calls[0].Func].Debug == nil {
		return s.Step(ctx, probe)
	}
	return s.stepWithin(ctx, calls, false)
}

// StepOut runs until the call that the program is stopped in has returned.
func (s *Session) StepOut(ctx context.Context) (State, error) {
	calls, err := s.Backtrace(ctx)
	switch {
	case err != nil:
		return State{}, err
	case len(calls) == 0:
		return State{}, errors.New("the program is not stopped in a call")
	case len(calls) > 1 && s.Funcs[calls[0].Func].Debug != nil:
		st, err := s.stepWithin(ctx, calls[:1], true)
		if err == nil && st.Phase == Stopped && s.last.site == s.Funcs[calls[0].Func].Debug.Exit {
			err = s.addResults(ctx, &st, calls[0].Func)
		}
		return st, err
	}
	return s.stepWithin(ctx, calls[1:], false)
}

// addResults gives st the results of the debug function at whose exit the program is stopped.
func (s *Session) addResults(ctx context.Context, st *State, function int) error {
	r := &reader{Session: s, ctx: ctx, limit: BriefElements}
	for _, id := range s.Funcs[function].Debug.Results {
		v, err := r.place(s.whole(id, s.Ident(id)), 0)
		if err != nil {
			return err
		}
		st.Results = append(st.Results, v)
	}
	st.ResultsVary = r.varies
	return nil
}

// stepWithin runs until one of calls comes to a statement or, if exit is set, to its exit.
//
// Each debug function has a Stepping probe, with a site at every statement and one at its exit.
// Only the probes of the functions in calls are armed, so other functions run at full speed. Each
// gets a stored condition that passes over the wrong kind of site, other goroutines, and deeper
// calls of a recursion. They are all disarmed again however the step ends.
func (s *Session) stepWithin(ctx context.Context, calls []Call, exit bool) (st State, err error) {
	guard, err := s.sameCallGuard(ctx)
	if err != nil {
		return State{}, err
	}
	var armed []int
	defer func() {
		for _, id := range armed {
			err = errors.Join(err, ignore(s.Switch(context.WithoutCancel(ctx), id, false), errExited))
		}
	}()
	for _, call := range calls {
		debug := s.Funcs[call.Func].Debug
		if debug == nil || slices.Contains(armed, debug.Stepping) {
			continue
		}
		elsewhere := wire.Equal
		if exit {
			elsewhere = wire.Less | wire.Greater
		}
		site := check{element{cell: s.cell(layout.None, layout.StopSite)}, elsewhere, uint64(debug.Exit + 1)}
		armed = append(armed, debug.Stepping)
		if err := s.armChecks(ctx, debug.Stepping, append(guard, site)); err != nil {
			return State{}, err
		}
	}
	if err := s.Resume(ctx); err != nil {
		return State{}, err
	}
	return s.Finish(ctx)
}

// sameCallGuard returns checks that hold in another goroutine, and in a call deeper
// than the one at the stop. Hardware has neither, and needs none.
func (s *Session) sameCallGuard(ctx context.Context) ([]check, error) {
	now, err := s.directory(ctx, layout.DirectoryGoroutine, 2)
	if err != nil || now[0] == 0 {
		return nil, err
	}
	if s.last.returned {
		now[1]--
	}
	return []check{
		{element{len(s.cells), layout.DirectoryGoroutine}, wire.Less | wire.Greater, now[0]},
		{element{len(s.cells), layout.DirectoryDepth}, wire.Greater, now[1]},
	}, nil
}

// check compares an element, which may lie in a window, with an unsigned constant.
type check struct {
	element
	when    wire.Relation
	operand uint64
}

// armChecks arms a breakpoint to stop unless one of checks holds.
func (s *Session) armChecks(ctx context.Context, probe int, checks []check) error {
	const each = 3 // instructions
	var body []wire.Instr
	for i, c := range checks {
		body = append(body,
			wire.Instr{Op: wire.Index, Arg: wire.Const(uint64(c.index))},
			wire.Instr{Op: wire.Load, Arg: wire.ID(c.cell)},
			wire.Instr{Op: wire.Branch, Arg: wire.Const(c.operand), When: c.when, N: uint8(each*(len(checks)-1-i) + 1)})
	}
	return s.armProcedure(ctx, probe, append(body, wire.Instr{Op: wire.Break}, wire.Instr{Op: wire.Continue}))
}

// armProcedure arms a probe with a stored condition.
func (s *Session) armProcedure(ctx context.Context, probe int, body []wire.Instr) error {
	code := slices.Concat(placement(probe, body), s.store(probe, layout.Test, layout.Stored), s.store(probe, layout.On, 1))
	_, err := s.runCode(ctx, code)
	return err
}

func placement(probe int, body []wire.Instr) []wire.Instr {
	return append([]wire.Instr{{Op: wire.Place, Arg: wire.ID(probe), N: uint8(len(body))}}, body...)
}

func (p *Program) store(probe int, role layout.Role, n uint64) []wire.Instr {
	return storeCell(p.cell(probe, role), n)
}

func storeCell(cell int, n uint64) []wire.Instr {
	return []wire.Instr{{Op: wire.Load, Arg: wire.Const(n)}, {Op: wire.Store, Arg: wire.ID(cell)}}
}
