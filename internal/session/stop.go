package session

import (
	"context"
	"errors"
	"fmt"
	"go/constant"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// An instance can test only comparisons. Any other condition is left to the director: the
// instance stops the program wherever the condition may hold, and the director evaluates it.
// So every stop is reviewed here. If no probe wants it, the program goes on and the user never hears of it.

// directorState is what a session keeps about its probes because the instance cannot hold it.
type directorState struct {
	conditions map[int]expr.Expr    // by probe
	entries    map[int][][]uint64   // of a trace with such a condition: a value and its words
	procedures map[int][]wire.Instr // that this session has placed, by probe
	windows    map[uint64]int       // the result of windowTable, once it is read

	watches       []*placeWatch
	watchesStores bool // the session has armed the Store probe, so the stops there are its own
	storesPending bool // stores to a watched place have been noted, so the first Change probe stops at the next statement

	stepping     int  // the Step probe while it is armed, or layout.None
	interrupting bool // a stop has been asked for

	// The latest stop is kept as the instance gave it and as it is reported, so that it is reviewed only once.
	lastRaw, lastReviewed snapshot
}

func newDirectorState() directorState {
	return directorState{
		conditions: map[int]expr.Expr{}, entries: map[int][][]uint64{},
		procedures: map[int][]wire.Instr{}, stepping: layout.None,
	}
}

// reviewStop returns snap as it is to be reported. It resumes a program that had no reason to stop.
func (s *Session) reviewStop(ctx context.Context, snap snapshot) (snapshot, error) {
	if snap.state != layout.Stopped {
		s.lastRaw = snapshot{}
		return snap, nil
	}
	if s.lastRaw.Dropped, s.lastReviewed.Dropped = snap.Dropped, snap.Dropped; snap == s.lastRaw {
		return s.lastReviewed, nil
	}
	// A stop that is left half reviewed would count or record its event twice.
	ctx = context.WithoutCancel(ctx)
	reviewed, wanted := snap, true
	err := s.describe(ctx, &reviewed)
	var programs []casp.Program
	switch {
	case err != nil || snap.site == layout.None:
	case snap.site == s.storeSite && (s.watchesStores || snap.probe == layout.None):
		wanted = false
		programs, err = s.passStore(ctx, snap)
	case s.NeedsDirector() || s.storesPending:
		s.last = reviewed
		wanted, err = s.findReason(ctx, &reviewed)
	}
	if err != nil {
		return snap, err
	}
	if !wanted {
		if s.stepping != layout.None {
			programs = append(programs, s.assign(s.stepping, layout.On, 1)) // any stop disarms it
		}
		programs = append(programs, casp.Continue{})
		return snapshot{state: layout.Running, probe: layout.None, site: layout.None, Totals: snap.Totals}, ignore(s.do(ctx, programs...), errExited)
	}
	if err := s.showReturn(ctx, &reviewed); err != nil {
		return snap, err
	}
	if reviewed.written, err = s.written(ctx, reviewed); err != nil {
		return snap, err
	}
	s.lastRaw, s.lastReviewed, s.stepping, s.interrupting = snap, reviewed, layout.None, false
	return reviewed, nil
}

// passStore deals with a stop before a store, which is in the middle of a statement and so is never
// reported. It returns the programs that must run before the program goes on. They renew an interrupt
// that this stop used up and, if the store is to a watched place, ask for a stop at the next statement.
func (s *Session) passStore(ctx context.Context, snap snapshot) (programs []casp.Program, err error) {
	if snap.probe == layout.None || s.interrupting {
		programs = append(programs, s.assign(layout.None, layout.Interrupt, 1))
	}
	if watched, err := s.noteStore(ctx); err != nil || !watched || s.storesPending {
		return programs, err
	}
	s.storesPending = true
	next := s.changeProbes()[0]
	return append(programs, s.assign(next, layout.Test, layout.Always), s.assign(next, layout.On, 1)), nil
}

// describe adds to a stop its position and, before a fault, the cause.
func (s *Session) describe(ctx context.Context, snap *snapshot) error {
	if snap.function = layout.None; snap.site == layout.None {
		return nil
	}
	if snap.pos, snap.function = s.Sites[snap.site].Pos, s.Sites[snap.site].Func; !s.isFault(snap.site) {
		return nil
	}
	details, err := s.faultDetails(ctx)
	if err == nil {
		snap.pos, snap.cause = layout.Unpack(uint32(details[layout.DetailPos])), layout.Cause(details[layout.DetailCause])
	}
	return err
}

// Written is the part of an array or a struct at whose write the program has stopped.
type Written struct {
	Name  string // an expression for it, or "" at any other stop
	Index int    // the first in that expression, or -1
}

func (s *Session) written(ctx context.Context, snap snapshot) (Written, error) {
	if snap.probe == layout.None || snap.site == layout.None {
		return Written{}, nil
	}
	v := s.Probes[snap.probe].Var
	path, ok := s.Sites[snap.site].Paths[v]
	if !ok {
		return Written{}, nil
	}
	raw, err := s.elements(ctx, wire.Park, span{s.whole(v, "").starts[0], 1})
	if err != nil {
		return Written{}, err
	}
	index := int(int32(raw[0]))
	path, inArray := strings.CutSuffix(path, "[]")
	if inArray && index >= 0 {
		path += fmt.Sprintf("[%d]", index)
	}
	return Written{s.VarName(s.Vars[v].Of) + path, index}, nil
}

// showReturn reports a step that ended at a function's exit as being in the caller, at the statement that made the call.
func (s *Session) showReturn(ctx context.Context, snap *snapshot) error {
	if snap.probe == layout.None || s.Probes[snap.probe].Purpose != layout.Stepping || !s.isExit(snap.site) {
		return nil
	}
	calls, err := s.callsAt(ctx, *snap)
	if len(calls) > 1 && calls[1].Pos.Line > 0 {
		snap.pos, snap.function, snap.returned = calls[1].Pos, calls[1].Func, true
	}
	return err
}

// findReason runs the watches and conditions that the director keeps for the site of a
// stop. It puts in snap the first probe that wants the stop, and reports whether there is one.
//
// The instance names only the first probe that stopped it, and that probe's condition may turn out
// to be false. So the later probes of the site are tested too, or their stops would be lost. Every
// probe whose condition the director tests is run, even once a reason is found, since it may
// have to count or record the event. A pending interrupt is the reason of last resort.
func (s *Session) findReason(ctx context.Context, snap *snapshot) (wanted bool, err error) {
	reported := *snap
	name := func(id int) {
		if !wanted {
			wanted, snap.probe = true, id
		}
	}
	watching := len(s.watches) > 0 || s.storesPending
	if watching && slices.Contains(s.Sites[snap.site].Probes, s.changeProbes()[0]) {
		if snap.change, err = s.changes(ctx, reported); err != nil {
			return false, err
		} else if snap.change != nil {
			snap.err, snap.problem = wire.OK, snap.change.Problem
			name(s.changeProbes()[0])
		}
	}
	for _, id := range s.Sites[snap.site].Probes {
		wants, problem := id == reported.probe, ""
		switch _, own := s.conditions[id]; {
		case own:
			if wants, problem, err = s.actAsProbe(ctx, id, reported); wants && !wanted {
				snap.problem, snap.err = problem, wire.OK
			}
		case s.Probes[id].Purpose == layout.Change && watching, s.Probes[id].Purpose == layout.Word:
			wants = false
		case !wants && !wanted && id > reported.probe:
			if wants, err = s.alsoStops(ctx, id); wants {
				snap.err = wire.OK
			}
		}
		if err != nil {
			return false, err
		}
		if wants {
			name(id)
		}
	}
	if reported.probe == layout.None || s.interrupting {
		if !wanted {
			snap.err = wire.OK
		}
		name(layout.None)
	}
	return wanted, nil
}

// actAsProbe tests the director's condition of a probe, and acts as the probe would have.
// A condition that cannot be worked out stops the program, and problem says why.
func (s *Session) actAsProbe(ctx context.Context, id int, snap snapshot) (stops bool, problem string, err error) {
	calls, err := s.callsAt(ctx, snap)
	if err != nil {
		return false, "", err
	}
	e := s.evaluator(ctx, calls)
	e.probe = id
	holds, mistake := e.decide(s.conditions[id])
	switch kind := s.Probes[id].Kind; {
	case mistake != nil:
		return true, mistake.Error(), nil
	case !holds || kind == layout.Break || kind == layout.Watch:
		return holds, "", nil
	}
	r, err := s.Inspect(ctx, id)
	switch full := r[layout.Count] >= r[layout.Max]; {
	case err != nil:
		return false, "", err
	case r[layout.Skip] > 0:
		return false, "", s.do(ctx, s.assign(id, layout.Skip, r[layout.Skip]-1))
	case full && r[layout.Ring] == 0:
		return true, "", s.do(ctx, s.assign(id, layout.Full, 1))
	case full:
		err = s.do(ctx, s.assign(id, layout.Full, 1))
	default:
		err = s.do(ctx, s.assign(id, layout.Count, r[layout.Count]+1))
	}
	if err == nil && s.Probes[id].Kind == layout.Trace {
		err = s.record(ctx, id, r)
	}
	return false, "", err
}

// record adds an entry to a trace that the director keeps.
func (s *Session) record(ctx context.Context, id int, r Reading) error {
	var spans []span
	for _, part := range s.traceProbes(id) {
		spans = append(spans, span{s.whole(s.Probes[part].Var, "").starts[0], 1})
	}
	entry, err := s.elements(ctx, wire.Park, spans...)
	if err != nil {
		return err
	}
	entries := append(s.entries[id], entry)
	s.entries[id] = entries[max(len(entries)-s.Probes[id].Depth, 0):]
	return s.do(ctx, s.assign(id, layout.Skip, r[layout.Every]))
}

func (e *evaluator) decide(condition expr.Expr) (bool, error) {
	v, err := e.holds(condition.Expr)
	if err != nil {
		return false, fmt.Errorf("%s: %w", condition.Text, err)
	}
	return constant.BoolVal(v), nil
}

// alsoStops reports whether a probe would have stopped the program by itself. The instance names only the first that did.
func (s *Session) alsoStops(ctx context.Context, id int) (bool, error) {
	probe := s.Probes[id]
	if probe.Kind == layout.Step || probe.Kind == layout.Extend || probe.Kind == layout.Watchdog {
		return id == s.stepping, nil // an overdue input asks again at its next site
	}
	r, err := s.Inspect(ctx, id)
	switch counts := probe.Kind == layout.Trace || IsCount(probe.Kind); {
	case err != nil || r[layout.On] == 0, counts && (r[layout.Full] == 0 || r[layout.Ring] != 0):
		return false, err
	case !probe.Conditional() || r[layout.Test] == layout.Always:
		return true, nil
	case r[layout.Test]&layout.Stored != 0:
		return s.rerunCondition(ctx, s.procedures[id])
	}
	return s.builtinHolds(ctx, id, r)
}

// builtinHolds works out what a probe's comparator does.
func (s *Session) builtinHolds(ctx context.Context, id int, r Reading) (bool, error) {
	cell, constant := s.compared(id, r)
	if cell == layout.None {
		return r[layout.Test]&layout.Equal != 0, nil
	}
	raw, err := s.elements(ctx, wire.Park, span{element{cell: cell}, 1})
	if err != nil {
		// A comparison whose variable is out of scope stops the program.
		return errors.Is(err, wire.OutOfScope), ignore(err, wire.OutOfScope)
	}
	t := s.leaf(cell).Type
	return r[layout.Test]&(layout.Less<<(value.Integer(t, raw[0]).Compare(value.Integer(t, constant))+1)) != 0, nil
}

// rerunCondition runs a stored condition once more, as a request. One that another director placed counts as true.
func (s *Session) rerunCondition(ctx context.Context, body []wire.Instr) (bool, error) {
	if body == nil {
		return true, nil
	}
	code := append(slices.Clone(body), wire.Instr{Op: wire.Load})
	for i, in := range body {
		if in.Op == wire.Break {
			code[i] = wire.Instr{Op: wire.Load, Arg: wire.Const(1), End: true}
		} else if in.Op == wire.Continue || in.End {
			code[i] = wire.Instr{Op: wire.Load, End: true}
		}
	}
	n, err := s.client.run(ctx, wire.Park, code)
	if status, failed := err.(wire.Status); failed && status >= wire.NoCell {
		return true, nil
	}
	return n.Bits != 0, err
}

// release disarms the probes that need this director. Otherwise a shared program would stop at them with nobody to resume it.
func (s *Session) release(ctx context.Context) {
	s.snapshot(ctx) // the program may be stopped for a condition that has not been evaluated
	for id := range s.Probes {
		if _, own := s.conditions[id]; own {
			s.do(ctx, s.assign(id, layout.On, 0))
		}
	}
	if len(s.watches) > 0 {
		s.UnwatchAll(ctx)
	}
	s.snapshot(ctx)
}

// NeedsDirector reports whether something is armed that ends with the session.
func (s *Session) NeedsDirector() bool { return len(s.conditions)+len(s.watches) > 0 }
