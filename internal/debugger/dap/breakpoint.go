package dap

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/google/go-dap"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// breakpoints is what the client has armed. Each request replaces one of these sets.
type breakpoints struct {
	lines     map[string]probeSet // by the path of the source
	functions probeSet
	watches   map[dap.DataBreakpoint]int // with their IDs
	catching  bool
	watchIDs  int // given out
}

type probeSet map[int]bool

// breakpointID gives probes the even IDs, which leaves the odd ones for watches.
func breakpointID(probe int) int { return 2 + 2*probe }

// hit returns the client's breakpoints that a stop is for.
func (s *server) hit(st session.State) []int {
	if s.wanted(st.Probe) {
		return []int{breakpointID(st.Probe)}
	}
	var ids []int
	for w, id := range s.watches {
		if _, name := splitDataID(w.DataId); s.shell.Reason(st) == "watch" && (st.Change != nil && st.Change.Name == name || len(s.watches) == 1) {
			ids = append(ids, id)
		}
	}
	return ids
}

func (b *breakpoints) wanted(probe int) bool {
	return b.functions[probe] || slices.ContainsFunc(slices.Collect(maps.Values(b.lines)), func(set probeSet) bool { return set[probe] })
}

// arm arms the breakpoint at a place, or says why it cannot.
func (s *server) arm(ctx context.Context, place, condition string, set probeSet) dap.Breakpoint {
	id, err := s.shell.FindProbe(layout.Break, place)
	var holds session.Condition = session.All{}
	if err == nil && strings.TrimSpace(condition) != "" {
		var e expr.Expr
		e, err = expr.Parse(condition)
		holds = session.Expression(e)
	}
	var test session.Test
	if err == nil {
		test, err = s.shell.NewTest(id, holds)
	}
	if err == nil {
		err = s.shell.Arm(ctx, id, session.Settings{Test: test})
	}
	if err != nil {
		return dap.Breakpoint{Message: err.Error()}
	}
	set[id] = true
	pos := s.shell.ProbePos(id)
	return dap.Breakpoint{Id: breakpointID(id), Verified: true, Source: s.source(pos), Line: s.clientLine(pos)}
}

// disarm turns off the probes of a replaced set that the client no longer wants.
func (s *server) disarm(ctx context.Context, replaced probeSet) (err error) {
	for id := range replaced {
		if !s.wanted(id) {
			err = errors.Join(err, s.shell.Switch(ctx, id, false))
		}
	}
	return err
}

func (s *server) setBreakpoints(ctx context.Context, a dap.SetBreakpointsArguments) (dap.ResponseMessage, error) {
	if a.Breakpoints == nil {
		for _, line := range a.Lines {
			a.Breakpoints = append(a.Breakpoints, dap.SourceBreakpoint{Line: line})
		}
	}
	set, results := probeSet{}, []dap.Breakpoint{}
	for _, b := range a.Breakpoints {
		result := s.arm(ctx, fmt.Sprint(s.programPath(a.Source.Path), ":", b.Line+1-s.firstLine), b.Condition, set)
		if !result.Verified {
			result.Line = b.Line
		}
		results = append(results, result)
	}
	if s.lines == nil {
		s.lines = map[string]probeSet{}
	}
	replaced := s.lines[a.Source.Path]
	s.lines[a.Source.Path] = set
	return &dap.SetBreakpointsResponse{Body: dap.SetBreakpointsResponseBody{Breakpoints: results}}, s.disarm(ctx, replaced)
}

// programPath returns the program's own name for one of the client's files, whose path may go through a symbolic link.
func (s *server) programPath(path string) string {
	dir, errDir := filepath.EvalSymlinks(s.shell.Dir)
	file, errFile := filepath.EvalSymlinks(path)
	if rel, err := filepath.Rel(dir, file); errors.Join(errDir, errFile, err) == nil && slices.Contains(s.shell.Files, filepath.ToSlash(rel)) {
		return rel
	}
	return path
}

func (s *server) setFunctionBreakpoints(ctx context.Context, a dap.SetFunctionBreakpointsArguments) (dap.ResponseMessage, error) {
	set, results := probeSet{}, []dap.Breakpoint{}
	for _, b := range a.Breakpoints {
		results = append(results, s.arm(ctx, b.Name, b.Condition, set))
	}
	replaced := s.functions
	s.functions = set
	return &dap.SetFunctionBreakpointsResponse{Body: dap.SetFunctionBreakpointsResponseBody{Breakpoints: results}}, s.disarm(ctx, replaced)
}

func (s *server) setExceptionBreakpoints(ctx context.Context, a dap.SetExceptionBreakpointsArguments) (dap.ResponseMessage, error) {
	line := "uncatch fault"
	if s.catching = slices.Contains(a.Filters, faultFilter); s.catching {
		line = "catch fault"
	}
	err := s.do(ctx, line, 0)
	s.catching = s.catching && err == nil
	var results []dap.Breakpoint
	for _, filter := range a.Filters {
		results = append(results, verified(err))
		if filter != faultFilter {
			results[len(results)-1] = dap.Breakpoint{Message: "the only filter is " + faultFilter}
		}
	}
	return &dap.SetExceptionBreakpointsResponse{Body: dap.SetExceptionBreakpointsResponseBody{Breakpoints: results}}, nil
}

func verified(err error) dap.Breakpoint {
	if err != nil {
		return dap.Breakpoint{Message: err.Error()}
	}
	return dap.Breakpoint{Verified: true}
}

// do runs a command that does not let the program run. Its names are looked up in a call of the backtrace.
func (s *server) do(ctx context.Context, line string, call int) error {
	statement, err := command.Parse(line, s.shell.Program, s.dir)
	if err == nil {
		s.shell.Selected = call
		_, err = s.shell.Run(ctx, statement, command.DefaultLimit)
	}
	return err
}

// splitDataID splits a data breakpoint's ID, which is the number of a call, a space, and an expression.
func splitDataID(id string) (call int, name string) {
	number, name, _ := strings.Cut(id, " ")
	call, _ = strconv.Atoi(number)
	return max(call, 0), name
}

func (s *server) dataBreakpointInfo(a dap.DataBreakpointInfoArguments) (dap.ResponseMessage, error) {
	h := handle{call: callOf(a.FrameId)}
	if a.VariablesReference != 0 {
		var err error
		if h, err = s.lookup(a.VariablesReference); err != nil {
			return nil, err
		}
	}
	name := h.child(a.Name)
	body := dap.DataBreakpointInfoResponseBody{DataId: fmt.Sprint(h.call, " ", name), Description: name, AccessTypes: []dap.DataBreakpointAccessType{"write"}}
	if _, err := command.Parse("watch "+name, s.shell.Program, s.dir); err != nil {
		body = dap.DataBreakpointInfoResponseBody{Description: err.Error()}
	}
	return &dap.DataBreakpointInfoResponse{Body: body}, nil
}

// setDataBreakpoints replaces the set of watches. It does not arm again a watch that stays
// in the set, since its expression may no longer be in scope.
func (s *server) setDataBreakpoints(ctx context.Context, a dap.SetDataBreakpointsArguments) (dap.ResponseMessage, error) {
	for w := range s.watches {
		if !slices.Contains(a.Breakpoints, w) {
			s.unwatch(ctx, w)
		}
	}
	if s.watches == nil {
		s.watches = map[dap.DataBreakpoint]int{}
	}
	results := []dap.Breakpoint{}
	for _, w := range a.Breakpoints {
		var err error
		if call, line := splitDataID(w.DataId); s.watches[w] == 0 {
			if strings.TrimSpace(w.Condition) != "" {
				line += " if " + w.Condition
			}
			if err = s.do(ctx, "watch "+line, call); err == nil {
				s.watches[w] = 1 + 2*s.watchIDs
				s.watchIDs++
			}
		}
		result := verified(err)
		result.Id = s.watches[w]
		results = append(results, result)
	}
	return &dap.SetDataBreakpointsResponse{Body: dap.SetDataBreakpointsResponseBody{Breakpoints: results}}, nil
}

func (s *server) unwatch(ctx context.Context, w dap.DataBreakpoint) {
	_, name := splitDataID(w.DataId)
	delete(s.watches, w)
	s.do(ctx, "unwatch "+name, 0) // it fails only if the watch has ended already
}

func (s *server) disarmAll(ctx context.Context) (err error) {
	for w := range s.watches {
		s.unwatch(ctx, w)
	}
	sets := append(slices.Collect(maps.Values(s.lines)), s.functions)
	s.lines, s.functions = nil, nil
	for _, set := range sets {
		err = errors.Join(err, s.disarm(ctx, set))
	}
	if s.catching {
		err = errors.Join(err, s.shell.Catch(ctx, false))
	}
	return err
}
