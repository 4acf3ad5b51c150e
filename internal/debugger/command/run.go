package command

import (
	"context"
	"fmt"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// StateResult returns st as the result of a command.
func (sh *Shell) StateResult(st session.State) Result {
	sh.Selected, sh.here = 0, st.Pos
	return Result{Value: sh.StateValue(st), State: &st, Varies: st.ResultsVary}
}

// stateOf returns the action that runs an operation of the session, and gives the state that it returns.
func stateOf(operation func(*session.Session, context.Context) (session.State, error)) action {
	return func(ctx context.Context, sh *Shell) (Result, error) {
		st, err := operation(sh.Session, ctx)
		if err != nil {
			return Result{}, err
		}
		return sh.StateResult(st), nil
	}
}

// running returns the action that sets the program going and, unless it is to
// run in the background, waits for it.
func running(background bool, start func(*session.Session, context.Context) error) action {
	return stateOf(func(s *session.Session, ctx context.Context) (session.State, error) {
		if err := start(s, ctx); err != nil || background {
			return session.State{Phase: session.Running}, err
		}
		return s.Finish(ctx)
	})
}

func parseContinue(p *parser) action { return running(p.background(), (*session.Session).Resume) }

func parseInterrupt(*parser) action { return stateOf((*session.Session).Interrupt) }

func parseWait(p *parser) action {
	if p.more() {
		var err error
		p.limit, err = ParseDuration(p.rest("a time"))
		p.fail(err)
	}
	return stateOf((*session.Session).Wait)
}

func parseStep(p *parser) action {
	id := p.soleProbe(layout.Step)
	return stateOf(func(s *session.Session, ctx context.Context) (session.State, error) { return s.Step(ctx, id) })
}

func parseNext(p *parser) action {
	id := p.soleProbe(layout.Step)
	return stateOf(func(s *session.Session, ctx context.Context) (session.State, error) { return s.Next(ctx, id) })
}

func parseFinish(p *parser) action {
	if !p.HasDebug() {
		p.fail(p.NotBuiltFor("finish", "debug"))
	}
	return stateOf((*session.Session).StepOut)
}

func parseRestart(*parser) action { return stateOf((*session.Session).Restart) }

func parseStatus(*parser) action {
	return func(ctx context.Context, sh *Shell) (Result, error) {
		st, err := sh.Status(ctx)
		if err != nil {
			return Result{}, err
		}
		return Result{Value: sh.StatusValue(st), State: &st, total: true}, nil
	}
}

func plural[T int | uint64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
