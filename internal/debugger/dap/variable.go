package dap

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"go/ast"
	"path"
	"path/filepath"
	"strings"

	"github.com/google/go-dap"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const (
	// summaryElements is how much of an array is shown beside its name. It is read for every
	// visible variable at every stop, so more would slow stepping.
	summaryElements = 16
	// maxChildren bounds the elements in one response. A client that does not ask for pages
	// sees no more than these, but does not wait while a huge array is read.
	maxChildren = 1 << 11
)

// handle is a scope, or a value that has parts. Every part is read by an expression of its own.
type handle struct {
	call       int
	globals    bool
	expression string // "" for a scope
	typ        layout.Type
}

// child returns the expression for a part, given the name under which it is shown.
func (h handle) child(name string) string {
	switch {
	case h.expression == "":
		return name
	case name == "*":
		return "(*" + h.expression + ")"
	case strings.HasPrefix(name, "["):
		return h.expression + name
	}
	return h.expression + "." + name
}

func (s *server) reference(h handle) int {
	s.handles = append(s.handles, h)
	return len(s.handles)
}

func (s *server) lookup(reference int) (handle, error) {
	if reference < 1 || reference > len(s.handles) {
		return handle{}, errors.New("the program has gone on since that variable was shown")
	}
	return s.handles[reference-1], nil
}

// callOf returns the number of the call that has a frame ID. A request with no ID means the innermost.
func callOf(frameID int) int { return max(frameID-1, 0) }

func (s *server) source(pos layout.Pos) *dap.Source {
	source := &dap.Source{Name: path.Base(s.shell.File(pos))}
	if s.shell.Dir != "" {
		source.Path = filepath.Join(s.shell.Dir, filepath.FromSlash(s.shell.File(pos)))
	}
	if text, err := s.shell.Source(pos.File); err == nil && s.shell.Edited(pos.File, text) {
		source.Origin = "changed since it was built"
	}
	return source
}

func (s *server) clientLine(pos layout.Pos) int { return pos.Line - 1 + s.firstLine }

func (s *server) stackTrace(ctx context.Context, a dap.StackTraceArguments) (dap.ResponseMessage, error) {
	calls, err := s.shell.Backtrace(ctx)
	if err != nil {
		return nil, err
	}
	var frames []dap.StackFrame
	for i, call := range calls {
		f := s.shell.Funcs[call.Func]
		pos := cmp.Or(call.Pos, f.Pos)
		frames = append(frames, dap.StackFrame{Id: i + 1, Name: f.Name, Source: s.source(pos), Line: s.clientLine(pos), Column: s.firstColumn})
	}
	if frames == nil { // a client needs a frame to show package-level variables in
		pos := s.shell.Entry()
		frames = []dap.StackFrame{{Id: 1, Name: "before " + s.threadName(), Source: s.source(pos), Line: s.clientLine(pos), Column: s.firstColumn}}
	}
	from, to := page(a.StartFrame, a.Levels, len(frames))
	return &dap.StackTraceResponse{Body: dap.StackTraceResponseBody{StackFrames: frames[from:to], TotalFrames: len(frames)}}, nil
}

// page returns the range that a request asks for among n things. A count of 0 asks for all.
func page(start, count, n int) (from, to int) {
	from = min(max(start, 0), n)
	if count <= 0 {
		count = n
	}
	return from, from + min(count, n-from, maxChildren)
}

func (s *server) scopes(a dap.ScopesArguments) dap.ResponseMessage {
	call := callOf(a.FrameId)
	return &dap.ScopesResponse{Body: dap.ScopesResponseBody{Scopes: []dap.Scope{
		{Name: "Locals", PresentationHint: "locals", VariablesReference: s.reference(handle{call: call})},
		{Name: "Globals", VariablesReference: s.reference(handle{call: call, globals: true})},
	}}}
}

// reading is the call in which the expressions of one request are evaluated, and the style in which they are shown.
type reading struct {
	call  int
	calls []session.Call
	style value.Style
}

// reading returns how a handle is read. Package-level variables are read outside any call, where no local hides them.
func (s *server) reading(ctx context.Context, h handle, format *dap.ValueFormat) (reading, error) {
	r := reading{call: h.call, style: value.Style{Names: true, Quote: true, Hex: format != nil && format.Hex}}
	if h.globals {
		return r, nil
	}
	calls, err := s.shell.Calls(ctx)
	r.calls = calls[min(h.call, len(calls)):]
	return r, err
}

// variable evaluates an expression, and gives it a handle if it has parts.
func (s *server) variable(ctx context.Context, r reading, text string) (dap.Variable, error) {
	e, err := expr.Parse(text)
	if err != nil {
		return dap.Variable{}, err
	}
	got, err := s.shell.Eval(ctx, e, session.View{Calls: r.calls, Limit: summaryElements})
	if err != nil {
		return dap.Variable{}, err
	}
	v, t := dap.Variable{Value: r.style.Format(got.Value), Type: value.TypeName(got.Type), EvaluateName: text}, got.Type
	if t.Ref == layout.Pointer && s.shell.Types[t.Target].Ref == "" {
		t = s.shell.Types[t.Target] // its parts are selected through it
	}
	switch got.Value.(type) {
	case value.List, value.Map:
		if _, prefixed := e.Expr.(*ast.StarExpr); prefixed {
			text = "(" + text + ")"
		}
		if t.Elem == nil || t.Len > 0 {
			v.VariablesReference, v.IndexedVariables = s.reference(handle{call: r.call, globals: r.calls == nil, expression: text, typ: t}), t.Len
		}
	}
	return v, nil
}

// children returns the names of a scope's variables, or of a struct's fields.
func (s *server) children(h handle, calls []session.Call) (names []string) {
	switch {
	case h.typ.Ref == layout.Pointer:
		return []string{"*"}
	case h.expression != "":
		for _, f := range h.typ.Fields {
			if f.Name != "_" {
				names = append(names, f.Name)
			}
		}
	case h.globals:
		for id, v := range s.shell.Vars {
			if v.Func == layout.None && s.shell.Listed(id) {
				names = append(names, v.Name)
			}
		}
	case len(calls) > 0:
		for _, id := range s.shell.Visible(calls[0]) {
			if s.shell.Funcs[calls[0].Func].Debug != nil {
				names = append(names, s.shell.Ident(id))
			} else {
				names = append(names, s.shell.ShortName(id))
			}
		}
	}
	return names
}

func (s *server) variables(ctx context.Context, a dap.VariablesArguments) (dap.ResponseMessage, error) {
	h, err := s.lookup(a.VariablesReference)
	if err != nil {
		return nil, err
	}
	r, err := s.reading(ctx, h, a.Format)
	if err != nil {
		return nil, err
	}
	list, names := s.results(h, r.style), s.children(h, r.calls)
	if from, to := page(a.Start, a.Count, h.typ.Len); h.typ.Elem != nil && a.Filter != "named" {
		if h.typ.Elem.Scalar() {
			list, err = s.scalars(ctx, r, h, from, to)
			return &dap.VariablesResponse{Body: dap.VariablesResponseBody{Variables: list}}, err
		}
		for i := from; i < to; i++ {
			names = append(names, fmt.Sprintf("[%d]", i))
		}
	}
	for _, name := range names {
		v, err := s.variable(ctx, r, h.child(name))
		if errors.Is(err, session.ErrOutOfScope) {
			continue
		} else if err != nil {
			v.Value = err.Error()
		}
		v.Name = name
		list = append(list, v)
	}
	return &dap.VariablesResponse{Body: dap.VariablesResponseBody{Variables: list}}, nil
}

// results returns the values that a call returned, after a step out of it. It returns none
// unless h is the locals of the caller.
func (s *server) results(h handle, style value.Style) []dap.Variable {
	list := []dap.Variable{}
	if h.expression != "" || h.globals || h.call != 0 || s.stop.Phase != session.Stopped {
		return list
	}
	for i, result := range s.stop.Results {
		name := "(returned)"
		if len(s.stop.Results) > 1 {
			name = fmt.Sprintf("(returned %d)", i)
		}
		list = append(list, dap.Variable{Name: name, Value: style.Format(result), PresentationHint: &dap.VariablePresentationHint{Attributes: []string{"readOnly"}}})
	}
	return list
}

// scalars reads a run of an array's elements in one go.
func (s *server) scalars(ctx context.Context, r reading, h handle, from, to int) ([]dap.Variable, error) {
	e, err := expr.Parse(fmt.Sprintf("%s[%d:%d]", h.expression, from, to))
	if err != nil {
		return nil, err
	}
	got, err := s.shell.Eval(ctx, e, session.View{Calls: r.calls})
	elements, _ := got.Value.(value.List)
	list := []dap.Variable{}
	for i, element := range elements {
		name := fmt.Sprintf("[%d]", from+i)
		list = append(list, dap.Variable{Name: name, Value: r.style.Format(element), Type: value.TypeName(*h.typ.Elem), EvaluateName: h.child(name)})
	}
	return list, err
}

func (s *server) setVariable(ctx context.Context, a dap.SetVariableArguments) (dap.ResponseMessage, error) {
	h, err := s.lookup(a.VariablesReference)
	if err != nil {
		return nil, err
	}
	r, err := s.reading(ctx, h, a.Format)
	if err != nil {
		return nil, err
	}
	given, err := command.ParseValue(a.Value)
	if err != nil {
		return nil, err
	}
	write, err := s.shell.NewWrite(h.child(a.Name), given)
	if err == nil {
		err = s.shell.Write(ctx, write, r.calls...)
	}
	if err != nil {
		return nil, err
	}
	v, err := s.variable(ctx, r, h.child(a.Name))
	return &dap.SetVariableResponse{Body: dap.SetVariableResponseBody{
		Value: v.Value, Type: v.Type, VariablesReference: v.VariablesReference, IndexedVariables: v.IndexedVariables,
	}}, err
}

// evaluate gives the value of an expression. In the debug console, a line that cannot be
// evaluated is run as a command.
func (s *server) evaluate(ctx context.Context, a dap.EvaluateArguments) (dap.ResponseMessage, func(), error) {
	r, err := s.reading(ctx, handle{call: callOf(a.FrameId)}, a.Format)
	if err != nil {
		return nil, nil, err
	}
	v, err := s.variable(ctx, r, a.Expression)
	if err != nil && (a.Context == "repl" || a.Context == "") {
		response, then, mistake := s.console(ctx, a.Expression, r.call)
		if _, notExpr := expr.Parse(a.Expression); !errors.Is(mistake, command.ErrUnknown) || notExpr != nil {
			return response, then, mistake
		}
	}
	return &dap.EvaluateResponse{Body: dap.EvaluateResponseBody{
		Result: v.Value, Type: v.Type, VariablesReference: v.VariablesReference, IndexedVariables: v.IndexedVariables,
	}}, nil, err
}
