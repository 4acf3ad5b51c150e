// Package dap serves the Debug Adapter Protocol, over the session and the commands that the prompt uses.
//
// One goroutine owns the session and answers every request. While a command waits for the
// program, the session calls its WhileWaiting hook, and the same goroutine answers from there
// the requests that have come. That is how a pause reaches a program that is running.
package dap

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"github.com/google/go-dap"

	"github.com/phd-hls/phd/internal/debugger/command"
)

// sharedPoll is how often the adapter polls an attached instance while no command waits for it.
// A shorter interval reports a stop sooner, and costs more requests.
const sharedPoll = 50 * time.Millisecond

// thread is the one thread that a client is shown.
const thread = 1

var errDisconnected = errors.New("the client has disconnected")

// server is one client's adapter.
type server struct {
	requests <-chan dap.RequestMessage
	end      context.CancelCauseFunc

	mu  sync.Mutex // guards out and seq, which the goroutines that copy the program's output use too
	out io.Writer
	seq int

	firstLine, firstColumn int            // as the client counts
	shell                  *command.Shell // nil before launch or attach
	execution
	breakpoints
	handles []handle // a variablesReference of the protocol is an index here, plus 1
}

// Serve answers a client until it disconnects or ctx ends. It then ends an instance
// that it launched, and leaves one that it attached to running.
func Serve(ctx context.Context, in io.Reader, out io.Writer) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	requests := make(chan dap.RequestMessage)
	s := &server{requests: requests, end: end, out: out, firstLine: 1, firstColumn: 1}
	go s.read(ctx, bufio.NewReader(in), requests)
	for ctx.Err() == nil {
		select {
		case request := <-requests:
			s.answer(ctx, request)
		case <-s.pollTimer():
			s.poll(ctx)
		case <-ctx.Done():
		}
	}
	err := context.Cause(ctx)
	if errors.Is(err, errDisconnected) || errors.Is(err, context.Canceled) {
		err = nil
	}
	return errors.Join(err, s.close(ctx))
}

func (s *server) read(ctx context.Context, in *bufio.Reader, requests chan<- dap.RequestMessage) {
	for initialized := false; ; {
		content, err := dap.ReadBaseMessage(in)
		if errors.Is(err, io.EOF) {
			err = errDisconnected
		}
		if err != nil {
			s.end(err)
			return
		}
		request, err := decode(content)
		if _, ok := request.(*dap.InitializeRequest); ok && !initialized {
			initialized = true
			s.countFromZero(content) // no request that needs it has been passed on yet
		}
		switch {
		case request == nil:
			s.output("console", fmt.Sprintln("ignored a message that is no request:", err))
		case err != nil:
			s.refuse(request, err)
		default:
			select {
			case requests <- request:
			case <-ctx.Done():
				return
			}
		}
	}
}

// decode returns a request, or as much of one as a refusal needs.
func decode(content []byte) (dap.RequestMessage, error) {
	message, err := dap.DecodeProtocolMessage(content)
	if request, ok := message.(dap.RequestMessage); ok {
		return request, err
	}
	if field, ok := errors.AsType[*dap.DecodeProtocolMessageFieldError](err); ok && field.FieldName == "command" {
		return &dap.Request{ProtocolMessage: dap.ProtocolMessage{Seq: field.Seq}, Command: field.FieldValue}, errors.New("this request is not supported")
	}
	return nil, err
}

// answer responds to a request, and then does what the request has left for afterwards.
func (s *server) answer(ctx context.Context, request dap.RequestMessage) {
	response, then, err := s.handle(ctx, request)
	if err != nil {
		s.refuse(request, err)
		return
	}
	s.respond(request, response, true)
	if then != nil {
		then()
	}
}

// handle returns the response to a request, and anything that must follow it.
func (s *server) handle(ctx context.Context, request dap.RequestMessage) (response dap.ResponseMessage, then func(), err error) {
	switch r := request.(type) {
	case *dap.InitializeRequest:
		return capabilities(), nil, nil
	case *dap.LaunchRequest:
		return &dap.LaunchResponse{}, nil, s.launch(ctx, r.Arguments)
	case *dap.AttachRequest:
		return &dap.AttachResponse{}, nil, s.attach(ctx, r.Arguments)
	case *dap.DisconnectRequest:
		s.release(ctx)
		return &dap.DisconnectResponse{}, func() { s.end(errDisconnected) }, nil
	case *dap.ThreadsRequest:
		return &dap.ThreadsResponse{Body: dap.ThreadsResponseBody{Threads: []dap.Thread{{Id: thread, Name: s.threadName()}}}}, nil, nil
	}
	if s.shell == nil {
		return nil, nil, errors.New("launch or attach must come first")
	}
	switch r := request.(type) {
	case *dap.ConfigurationDoneRequest:
		return &dap.ConfigurationDoneResponse{}, func() { s.begin(ctx) }, nil
	case *dap.ContinueRequest:
		then, err = s.proceed(ctx, "continue")
		return &dap.ContinueResponse{Body: dap.ContinueResponseBody{AllThreadsContinued: true}}, then, err
	case *dap.NextRequest:
		then, err = s.proceed(ctx, "next")
		return &dap.NextResponse{}, then, err
	case *dap.StepInRequest:
		then, err = s.proceed(ctx, "step")
		return &dap.StepInResponse{}, then, err
	case *dap.StepOutRequest:
		then, err = s.proceed(ctx, "finish")
		return &dap.StepOutResponse{}, then, err
	case *dap.PauseRequest:
		return &dap.PauseResponse{}, func() { s.pause(ctx) }, nil
	case *dap.EvaluateRequest:
		return s.evaluate(ctx, r.Arguments)
	}
	response, err = s.inspect(ctx, request)
	return response, nil, err
}

// inspect answers the requests that do not let the program run.
func (s *server) inspect(ctx context.Context, request dap.RequestMessage) (dap.ResponseMessage, error) {
	switch r := request.(type) {
	case *dap.SetBreakpointsRequest:
		return s.setBreakpoints(ctx, r.Arguments)
	case *dap.SetFunctionBreakpointsRequest:
		return s.setFunctionBreakpoints(ctx, r.Arguments)
	case *dap.SetExceptionBreakpointsRequest:
		return s.setExceptionBreakpoints(ctx, r.Arguments)
	case *dap.DataBreakpointInfoRequest:
		return s.dataBreakpointInfo(r.Arguments)
	case *dap.SetDataBreakpointsRequest:
		return s.setDataBreakpoints(ctx, r.Arguments)
	case *dap.ExceptionInfoRequest:
		return s.exceptionInfo(ctx)
	case *dap.StackTraceRequest:
		return s.stackTrace(ctx, r.Arguments)
	case *dap.ScopesRequest:
		return s.scopes(r.Arguments), nil
	case *dap.VariablesRequest:
		return s.variables(ctx, r.Arguments)
	case *dap.SetVariableRequest:
		return s.setVariable(ctx, r.Arguments)
	}
	return nil, errors.New("this request is not supported")
}

func (s *server) send(header *dap.ProtocolMessage, kind string, message dap.Message) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.seq++
	header.Seq, header.Type = s.seq, kind
	if dap.WriteProtocolMessage(s.out, message) != nil {
		s.end(errDisconnected)
	}
}

func (s *server) respond(request dap.RequestMessage, response dap.ResponseMessage, success bool) {
	asked, r := request.GetRequest(), response.GetResponse()
	r.RequestSeq, r.Command, r.Success = asked.Seq, asked.Command, success
	s.send(&r.ProtocolMessage, "response", response)
}

func (s *server) refuse(request dap.RequestMessage, err error) {
	_, inline := request.(*dap.EvaluateRequest) // its error is shown where its value would be
	details := &dap.ErrorMessage{Id: 1, Format: "{text}", Variables: map[string]string{"text": err.Error()}, ShowUser: !inline}
	s.respond(request, &dap.ErrorResponse{Response: dap.Response{Message: err.Error()}, Body: dap.ErrorResponseBody{Error: details}}, false)
}

func (s *server) event(name string, event dap.EventMessage) {
	event.GetEvent().Event = name
	s.send(&event.GetEvent().ProtocolMessage, "event", event)
}

func (s *server) output(category, text string) {
	if text != "" {
		s.event("output", &dap.OutputEvent{Body: dap.OutputEventBody{Category: category, Output: text}})
	}
}

// stream is a category of output.
type stream struct {
	server   *server
	category string
}

func (w stream) Write(text []byte) (int, error) {
	w.server.output(w.category, string(text))
	return len(text), nil
}
