package dap

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/google/go-dap"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// execution is how far the program has got.
type execution struct {
	dir         string               // that the files in commands are relative to
	inputs      []*command.Statement // that have yet to be given
	ends        bool                 // the session ends after the last of them
	stopOnEntry bool

	configured bool
	waiting    bool          // a command is waiting for the program
	answering  bool          // and meanwhile a request is being answered
	running    bool          // as far as the client knows
	lost       bool          // the instance has exited, or no longer answers
	released   bool          // an attached instance has been left to go on
	stop       session.State // the latest that the client was told of
}

// begin sets the program going once the client has given its breakpoints.
func (s *server) begin(ctx context.Context) {
	if s.configured {
		return
	}
	switch s.configured, s.running = true, true; {
	case s.shell.Shared(): // if it is stopped already, the first poll reports that
	case s.stopOnEntry:
		st, err := s.shell.Interrupt(ctx)
		s.report(ctx, s.shell.StateResult(st), err)
	case len(s.shell.Tops) == 0:
		if then, err := s.proceed(ctx, "continue"); err == nil {
			then()
		}
	default:
		s.feed(ctx)
	}
}

// proceed checks a command that lets the program run, and returns the function that runs it.
func (s *server) proceed(ctx context.Context, line string) (func(), error) {
	if s.waiting {
		return nil, errRunning
	}
	statement, err := command.Parse(line, s.shell.Program, s.dir)
	return func() {
		result, err := s.run(ctx, statement)
		s.report(ctx, result, err)
		s.feed(ctx)
	}, err
}

var errRunning = errors.New("the program is running; pause it first")

// run carries out a statement that lets the program run.
func (s *server) run(ctx context.Context, statement *command.Statement) (command.Result, error) {
	s.waiting, s.running, s.handles = true, true, nil
	defer func() { s.waiting = false }()
	return s.shell.Run(ctx, statement, 0)
}

// feed gives the program its inputs until it stops, and ends the debugging after the last.
func (s *server) feed(ctx context.Context) {
	for s.running && !s.lost && len(s.inputs) > 0 && ctx.Err() == nil {
		next := s.inputs[0]
		s.inputs = s.inputs[1:]
		result, err := s.run(ctx, next)
		s.report(ctx, result, err)
	}
	if s.running && s.ends && !s.lost && s.stop.Phase != session.Running && ctx.Err() == nil {
		s.ends = false
		s.event("terminated", &dap.TerminatedEvent{})
	}
}

// answerWaiting answers the requests that have come while a command waits for the program.
func (s *server) answerWaiting(ctx context.Context) {
	if !s.waiting || s.answering {
		return
	}
	s.answering = true
	defer func() { s.answering = false }()
	for {
		select {
		case request := <-s.requests:
			s.answer(ctx, request)
		default:
			return
		}
	}
}

// pause asks the program to stop. The stop is reported by the command that is waiting or, if none is, by a poll.
func (s *server) pause(ctx context.Context) {
	if !s.running {
		s.reportStop(ctx, s.stop)
		return
	}
	if err := s.shell.RequestStop(ctx); err != nil {
		s.report(ctx, command.Result{}, err)
	}
	s.stop = session.State{Phase: session.Running}
}

// pollTimer returns a channel that fires when the program should be polled, or nil if it need not be.
func (s *server) pollTimer() <-chan time.Time {
	switch {
	case !s.configured || s.lost:
		return nil
	case s.shell.Shared():
		return time.After(sharedPoll)
	case s.running && s.stop.Phase == session.Running:
		return time.After(session.OwnPoll)
	}
	return nil
}

// poll tells the client what the program has done with no command waiting for it.
func (s *server) poll(ctx context.Context) {
	st, err := s.shell.Status(ctx)
	stopped := st.Phase == session.Stopped
	switch {
	case err != nil:
		s.report(ctx, command.Result{}, err)
		s.finish()
	case stopped && (s.running || st.Pos != s.stop.Pos || st.Totals.Inputs != s.stop.Totals.Inputs), st.Phase == session.Exited,
		!s.shell.Shared() && st.Phase != session.Running:
		s.report(ctx, s.shell.StateResult(st), nil)
		s.feed(ctx)
	case !stopped && !s.running: // another director has let it go on
		s.continued()
	}
}

func (s *server) continued() {
	s.running, s.handles = true, nil
	s.event("continued", &dap.ContinuedEvent{Body: dap.ContinuedEventBody{ThreadId: thread, AllThreadsContinued: true}})
}

func (s *server) finish() {
	s.lost = true
	s.event("terminated", &dap.TerminatedEvent{})
}

// report tells the client how a command that let the program run has ended.
func (s *server) report(ctx context.Context, r command.Result, err error) {
	if ctx.Err() != nil {
		return
	}
	if err != nil {
		s.output("stderr", s.shell.ShowError(err)+"\n")
		st, _ := s.shell.Stop(ctx) // the client takes the program to be running, and it may not be
		if s.stop = st; st.Phase == session.Stopped {
			s.reportStop(ctx, st)
		}
		return
	}
	if r.State == nil || r.State.Phase != session.Stopped {
		s.output("console", s.text(ctx, r))
	}
	s.reportResult(ctx, r)
}

// reportResult sends the events for the state, if any, that a command gave.
func (s *server) reportResult(ctx context.Context, r command.Result) {
	if r.State == nil {
		return
	}
	switch s.stop = *r.State; s.stop.Phase {
	case session.Stopped:
		s.reportStop(ctx, s.stop)
	case session.Exited:
		s.event("exited", &dap.ExitedEvent{Body: dap.ExitedEventBody{ExitCode: s.stop.Code}})
		s.finish()
	}
}

// text returns a result as the prompt shows it.
func (s *server) text(ctx context.Context, r command.Result) string {
	var b strings.Builder
	before := s.shell.Out
	s.shell.Out = &b
	if err := s.shell.Show(ctx, r); err != nil {
		fmt.Fprintln(&b, s.shell.ShowError(err))
	}
	s.shell.Out = before
	return b.String()
}

// reasons gives the protocol's word for each reason for a stop. The rest are breakpoints.
var reasons = map[string]string{
	"step": "step", "interrupt": "pause", "watch": "data breakpoint",
	"fault": "exception", "assert": "exception", "hang": "exception", "deadline": "exception",
}

// reportStop tells the client of a stop.
func (s *server) reportStop(ctx context.Context, st session.State) {
	body := dap.StoppedEventBody{Reason: "breakpoint", ThreadId: thread, AllThreadsStopped: true, HitBreakpointIds: s.hit(st)}
	if reason, ok := reasons[s.shell.Reason(st)]; ok {
		body.Reason = reason
	} else if s.functions[st.Probe] {
		body.Reason = "function breakpoint"
	}
	if s.stopOnEntry && body.Reason == "pause" {
		body.Reason = "entry"
	}
	if body.Text = s.details(ctx, st); body.Text != "" {
		s.output("console", body.Text+"\n")
	}
	s.running, s.stopOnEntry, s.handles, s.stop = false, false, nil, st
	s.event("stopped", &dap.StoppedEvent{Body: body})
}

// details says what the probe that stopped the program saw.
func (s *server) details(ctx context.Context, st session.State) string {
	if st.Phase != session.Stopped || st.Probe == layout.None {
		return ""
	}
	lines, err := s.shell.StopDetails(ctx, st)
	if err != nil {
		return err.Error()
	}
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	return strings.Join(lines, "\n")
}

func (s *server) exceptionInfo(ctx context.Context) (dap.ResponseMessage, error) {
	if s.running || reasons[s.shell.Reason(s.stop)] != "exception" {
		return nil, errors.New("the program is not stopped at a fault")
	}
	id := s.shell.Reason(s.stop)
	if s.stop.Cause != layout.UnknownCause {
		id = s.stop.Cause.String()
	}
	return &dap.ExceptionInfoResponse{Body: dap.ExceptionInfoResponseBody{ExceptionId: id, Description: s.details(ctx, s.stop), BreakMode: "always"}}, nil
}

// console runs a line of the debug console as a command.
func (s *server) console(ctx context.Context, line string, call int) (dap.ResponseMessage, func(), error) {
	statement, err := command.Parse(line, s.shell.Program, s.dir)
	if err != nil {
		return nil, nil, err
	}
	var r command.Result
	wasStopped := !s.running
	switch s.shell.Selected = call; {
	case statement.Waits && s.waiting:
		return nil, nil, errRunning
	case statement.Waits:
		s.continued()
		r, err = s.run(ctx, statement)
	default:
		r, err = s.shell.Run(ctx, statement, command.DefaultLimit)
	}
	if errors.Is(err, command.ErrQuit) {
		return &dap.EvaluateResponse{}, s.finish, nil
	}
	if statement.Waits && (err != nil || r.State == nil) { // the client must learn where the program is left
		st, _ := s.shell.Stop(ctx)
		s.reportResult(ctx, command.Result{State: &st})
	}
	if err != nil {
		return nil, nil, err
	}
	return &dap.EvaluateResponse{Body: dap.EvaluateResponseBody{Result: strings.TrimSpace(s.text(ctx, r))}}, func() {
		switch stopped := r.State != nil && r.State.Phase == session.Stopped; {
		case r.State == nil || s.waiting || !statement.Waits && stopped && wasStopped && r.State.Pos == s.stop.Pos:
			return
		case !stopped && !s.running: // restarted
			s.continued()
		}
		s.reportResult(ctx, r)
		s.feed(ctx)
	}, nil
}
