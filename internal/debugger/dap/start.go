package dap

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/google/go-dap"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

const faultFilter = "fault"

func capabilities() *dap.InitializeResponse {
	return &dap.InitializeResponse{Body: dap.Capabilities{
		SupportsConfigurationDoneRequest: true,
		SupportsFunctionBreakpoints:      true,
		SupportsConditionalBreakpoints:   true,
		SupportsDataBreakpoints:          true,
		SupportsEvaluateForHovers:        true,
		SupportsSetVariable:              true,
		SupportsExceptionInfoRequest:     true,
		SupportsValueFormattingOptions:   true,
		ExceptionBreakpointFilters: []dap.ExceptionBreakpointsFilter{
			{Filter: faultFilter, Label: "Faults", Description: "Stop just before Go would panic", Default: true},
		},
	}}
}

// countFromZero notes a client that counts lines or columns from 0. The protocol's
// default is 1, which the library's plain booleans cannot tell from false.
func (s *server) countFromZero(content []byte) {
	var request struct {
		Arguments struct{ LinesStartAt1, ColumnsStartAt1 *bool }
	}
	if json.Unmarshal(content, &request) != nil {
		return
	}
	if given := request.Arguments.LinesStartAt1; given != nil && !*given {
		s.firstLine = 0
	}
	if given := request.Arguments.ColumnsStartAt1; given != nil && !*given {
		s.firstColumn = 0
	}
}

// launchArguments are described in docs/editors.md.
type launchArguments struct {
	Program, On, Top, Cwd string
	Debug                 bool
	Inputs, Args          []string
	StopOnEntry           bool
}

var errStarted = errors.New("this connection has its instance already")

func (s *server) launch(ctx context.Context, raw json.RawMessage) error {
	if s.shell != nil {
		return errStarted
	}
	a := launchArguments{Debug: true}
	if err := unmarshal(raw, &a); err != nil {
		return err
	}
	kinds, err := launch.ParseKinds(cmp.Or(a.On, launch.Software))
	if err != nil {
		return err
	}
	if len(kinds) > 1 {
		return errors.New("on takes one instance")
	}
	target, err := launch.Generate(ctx, launch.Options{
		Dir: a.Cwd, Package: a.Program, Top: a.Top, Debug: a.Debug, Args: a.Args,
		Stdout: stream{s, "stdout"}, Stderr: stream{s, "stderr"}, Progress: stream{s, "console"},
	})
	if err != nil {
		return err
	}
	s.dir, s.inputs, s.stopOnEntry = cmp.Or(a.Cwd, target.Generated.Dir), nil, a.StopOnEntry
	for _, line := range a.Inputs {
		statement, err := command.Parse(line, target.Program, s.dir)
		if err != nil {
			return fmt.Errorf("the input %q: %w", line, err)
		}
		s.inputs = append(s.inputs, statement)
	}
	started, err := target.Direct(ctx, kinds[0])
	if err != nil {
		return err
	}
	if s.ends = len(s.inputs) > 0; started.Catcher() != layout.None {
		if err := started.Catch(ctx, true); err != nil { // as the filter is by default
			return errors.Join(err, started.Close())
		}
	}
	s.adopt(started)
	return nil
}

func (s *server) attach(ctx context.Context, raw json.RawMessage) (err error) {
	if s.shell != nil {
		return errStarted
	}
	var a struct{ Address, Manifest, Key, Top, Cwd string }
	if err := unmarshal(raw, &a); err != nil {
		return err
	}
	if a.Address == "" {
		return errors.New("attach needs an address, such as unix:PATH or udp:HOST:PORT")
	}
	path := func(name string) string {
		if name == "" || filepath.IsAbs(name) {
			return name
		}
		return filepath.Join(a.Cwd, name)
	}
	remote := launch.Remote{Address: a.Address, Manifest: path(a.Manifest), Top: a.Top}
	if a.Key != "" {
		if remote.Key, err = auth.ReadKey(path(a.Key)); err != nil {
			return err
		}
	}
	attached, err := launch.Attach(ctx, remote)
	if err == nil {
		s.dir = cmp.Or(a.Cwd, ".")
		s.adopt(attached)
	}
	return err
}

func unmarshal[T any](raw json.RawMessage, arguments *T) error {
	if len(raw) == 0 {
		return nil
	}
	if err := json.Unmarshal(raw, arguments); err != nil {
		return fmt.Errorf("bad configuration: %w", err)
	}
	return nil
}

func (s *server) adopt(opened *session.Session) {
	s.shell = &command.Shell{Session: opened, Out: io.Discard, Brief: session.BriefElements}
	opened.WhileWaiting = s.answerWaiting
	s.event("initialized", &dap.InitializedEvent{})
}

func (s *server) threadName() string {
	if s.shell != nil && s.shell.Top != nil {
		return s.shell.Top.Name
	}
	return "main"
}

// releaseWait bounds the requests of release. A longer wait cleans up over slower links, but
// delays the editor's disconnect when the instance has gone.
const releaseWait = 2 * time.Second

// release takes the client's breakpoints off an attached instance, and lets it go on.
func (s *server) release(ctx context.Context) {
	if s.shell == nil || !s.shell.Shared() || s.released {
		return
	}
	s.released = true
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), releaseWait)
	defer cancel()
	if err := errors.Join(s.disarmAll(ctx), s.shell.Resume(ctx)); err != nil {
		s.output("important", fmt.Sprintln("The instance may still be stopped, or have breakpoints:", err))
	}
}

func (s *server) close(ctx context.Context) error {
	if s.shell == nil {
		return nil
	}
	s.release(ctx)
	return s.shell.Close()
}
