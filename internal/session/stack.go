package session

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Call is one live call at a stop.
type Call struct {
	Func int
	// Pos is where it stands. Its Line is 0 in a caller that is not a debug function.
	Pos layout.Pos

	locals []int // the variables that may be in scope in it
	skip   int   // how many calls of the same function lie between it and the stop, in a recursion
}

// Calls returns the calls that are live at a stop, innermost first. Without a
// backtrace it knows only that one. It returns none unless the program stands at a site.
func (s *Session) Calls(ctx context.Context) ([]Call, error) {
	snap, err := s.snapshot(ctx)
	if err != nil {
		return nil, err
	}
	calls, err := s.callsAt(ctx, snap)
	if snap.returned && len(calls) > 0 {
		calls = calls[1:]
	}
	return calls, err
}

// Backtrace is [Session.Calls], except that it is an error while the program runs.
func (s *Session) Backtrace(ctx context.Context) ([]Call, error) {
	calls, err := s.Calls(ctx)
	if err == nil && s.last.state == layout.Running {
		err = errors.New("the program is running; interrupt it first")
	}
	return calls, err
}

func (s *Session) callsAt(ctx context.Context, snap snapshot) ([]Call, error) {
	if snap.state != layout.Stopped || snap.site == layout.None {
		return nil, nil
	}
	funcs, err := s.stack(ctx, s.Sites[snap.site].Func)
	if err != nil {
		return nil, err
	}
	calls, inner := make([]Call, len(funcs)), map[int]int{}
	for i, function := range funcs {
		calls[i] = Call{Func: function, skip: inner[function]}
		inner[function]++
		if i == 0 && !s.isExit(snap.site) && !s.isFault(snap.site) {
			calls[i].Pos, calls[i].locals = s.Sites[snap.site].Pos, s.Sites[snap.site].Scope
		} else if err := s.locate(ctx, &calls[i]); err != nil {
			return nil, err
		}
	}
	switch first := &calls[0]; {
	case s.isExit(snap.site):
		first.Pos = s.Sites[snap.site].Pos
	case snap.cause == layout.BadFrameLength:
		first.Pos, first.locals = snap.pos, nil // the top has returned
	case s.isFault(snap.site):
		first.Pos = snap.pos
		if s.Funcs[first.Func].Debug == nil {
			first.locals = slices.DeleteFunc(first.locals, func(id int) bool { return !s.declaredAround(id, snap.pos.Line) })
		}
	}
	return calls, nil
}

// declaredAround reports whether a local has a value at a line, going by lines alone.
func (p *Program) declaredAround(id, line int) bool {
	v := p.Vars[id]
	return line <= v.End && (line > v.Pos.Line || v.Pos.Line == p.Funcs[v.Func].Pos.Line)
}

func (p *Program) isExit(site int) bool {
	debug := p.Funcs[p.Sites[site].Func].Debug
	return debug != nil && debug.Exit == site
}

func (p *Program) isFault(site int) bool { return p.Catcher() != layout.None && site >= p.FaultSite(0) }

// stack returns the functions that are live, given the innermost.
func (s *Session) stack(ctx context.Context, innermost int) ([]int, error) {
	const few = 16 // most stacks end within one short reply
	funcs := []int{innermost}
	for n := few; len(funcs) < s.Layout.Backtrace; n = wire.MaxValues {
		raw, err := s.elements(ctx, wire.Park, span{element{s.cell(layout.None, layout.Stack), len(funcs)}, min(n, s.Layout.Backtrace-len(funcs))})
		if err != nil {
			return nil, err
		}
		for _, id := range raw {
			if id == 0 || id > uint64(len(s.Funcs)) {
				return funcs, nil
			}
			funcs = append(funcs, int(id)-1)
		}
	}
	return funcs, nil
}

// locate finds the statement that a call is running, if its function records that.
func (s *Session) locate(ctx context.Context, call *Call) error {
	site, err := s.statement(ctx, *call)
	if site != layout.None {
		call.Pos, call.locals = s.Sites[site].Pos, s.Sites[site].Scope
	} else if s.Funcs[call.Func].Debug == nil {
		for id, v := range s.Vars {
			if v.Func == call.Func {
				call.locals = append(call.locals, id)
			}
		}
	}
	return err
}

// statement returns the site of the statement that a call began last, or layout.None.
func (s *Session) statement(ctx context.Context, call Call) (int, error) {
	debug := s.Funcs[call.Func].Debug
	if debug == nil {
		return layout.None, nil
	}
	raw, err := s.scalars(ctx, *s.evaluator(ctx, nil).variable(debug.Statement, "", call).place)
	if err != nil || raw[0] >= uint64(len(s.Sites)) {
		return layout.None, ignore(err, ErrOutOfScope)
	}
	return int(raw[0]), nil
}

// faultDetails reads what the instance knows of the fault that it stands before.
func (s *Session) faultDetails(ctx context.Context) ([]uint64, error) {
	return s.scalars(ctx, s.whole(s.VarFor(layout.Details), ""))
}

// boundFormats words each failed bound as Go does, for an index that is negative and for one that is not.
var boundFormats = [...][2]string{
	layout.Index:        {"[%s]", "[%s] with length %d"},
	layout.HighLength:   {"[:%s]", "[:%s] with length %d"},
	layout.HighCapacity: {"[:%s]", "[:%s] with capacity %d"},
	layout.Low:          {"[%s:]", "[%s:%d]"},
	layout.MaxLength:    {"[::%s]", "[::%s] with length %d"},
	layout.MaxCapacity:  {"[::%s]", "[::%s] with capacity %d"},
	layout.HighMax:      {"[:%s:]", "[:%s:%d]"},
	layout.LowMax:       {"[%s::]", "[%s:%d:]"},
}

// FaultMessage returns what Go would say of the fault that the program is stopped before.
func (s *Session) FaultMessage(ctx context.Context) (string, error) {
	d, err := s.faultDetails(ctx)
	if err != nil {
		return "", err
	}
	cause, formats, x := layout.Cause(d[layout.DetailCause]), boundFormats[d[layout.DetailBound]%uint64(len(boundFormats))], d[layout.DetailX]
	switch {
	case cause != layout.IndexOutOfRange && cause != layout.SliceOutOfRange:
		return cause.String(), nil
	case d[layout.DetailSigned] != 0 && int64(x) < 0:
		return fmt.Sprintf("%v "+formats[0], cause, fmt.Sprint(int64(x))), nil
	}
	return fmt.Sprintf("%v "+formats[1], cause, fmt.Sprint(x), d[layout.DetailY]), nil
}
