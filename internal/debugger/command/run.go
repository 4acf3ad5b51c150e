package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// StateResult returns st as the result of a command.
func (sh *Shell) StateResult(st session.State) Result {
	return Result{Value: sh.StateValue(st), State: &st}
}

// stateOf returns the action that gives the state from an operation of the session.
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
	id := p.only(layout.Step)
	return stateOf(func(s *session.Session, ctx context.Context) (session.State, error) { return s.Step(ctx, id) })
}

func parseStatus(*parser) action {
	return func(ctx context.Context, sh *Shell) (Result, error) {
		st, err := sh.Status(ctx)
		if err != nil {
			return Result{}, err
		}
		return Result{Value: sh.StatusValue(st), State: &st, total: true}, nil
	}
}

func parseCall(p *parser) action {
	background := p.background()
	top := p.functionTop(p.name("a function"))
	if p.err != nil {
		return nil
	}
	args := p.arguments(top)
	return running(background, func(s *session.Session, ctx context.Context) error { return s.Call(ctx, args) })
}

func (p *parser) functionTop(name string) *layout.Top {
	switch names := p.TopNames(); {
	case p.err != nil:
	case !slices.Contains(names, name):
		where := ""
		if id, err := p.FindFunc(name); err == nil {
			where = " at " + p.Where(p.Funcs[id].Pos)
		}
		p.fail(fmt.Errorf("%s is not a top%s; to call a function, add //phd:top to its doc comment%s, and rebuild", name, spell.Hint(name, names), where))
	case p.Top == nil:
		p.fail(errors.New("the program has several tops; say which one the instance runs with --top"))
	case p.Top.Name != name:
		p.fail(fmt.Errorf("this instance runs the top %s; choose %s with top: in a script, or with --top", p.Top.Name, name))
	case p.Top.Frame:
		p.fail(fmt.Errorf("%s takes frames; use send", name))
	}
	return p.Top
}

// arguments reads them as 12 18, or as (12, 18).
func (p *parser) arguments(top *layout.Top) []uint64 {
	bracketed := p.symbol("(")
	var words []string
	for p.more() && !strings.HasPrefix(p.text, ")") {
		words = append(words, p.name("an argument"))
		p.symbol(",")
	}
	if bracketed && !p.symbol(")") {
		p.misuse(p.expected(`")"`))
	}
	if len(words) != len(top.Params) {
		p.fail(fmt.Errorf("%s takes %s, not %d", signature(top), plural(len(top.Params), "argument"), len(words)))
		return nil
	}
	args := make([]uint64, len(words))
	for i, param := range top.Params {
		n, err := value.ParseScalar(param.Type, words[i])
		if err != nil {
			p.fail(fmt.Errorf("argument %s of %s: %w", param.Name, top.Name, err))
		}
		args[i] = n.Bits() & (1<<param.Type.Bits - 1)
	}
	return args
}

func signature(top *layout.Top) string {
	if top.Frame {
		return top.Name + "(*sume.Frame)"
	}
	var params []string
	for _, param := range top.Params {
		params = append(params, param.Name+" "+value.TypeName(param.Type))
	}
	return top.Name + "(" + strings.Join(params, ", ") + ")"
}

func plural[T int | uint64](n T, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}
