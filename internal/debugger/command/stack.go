package command

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

func (p *parser) needBacktrace() {
	if p.Backtrace == 0 {
		p.fail(p.NotBuiltFor(p.command.name, "backtrace depth=8"))
	}
}

func parseBacktrace(p *parser) action {
	p.needBacktrace()
	most := uint64(p.Backtrace)
	if p.more() {
		most = p.number("the number of calls", 0, 1<<31)
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		calls, err := sh.Session.Backtrace(ctx)
		names, lines := value.List{}, []string{}
		for i, call := range calls[:min(most, uint64(len(calls)))] {
			names, lines = append(names, value.Text(sh.Funcs[call.Func].Name)), append(lines, sh.showCall(i, call))
		}
		if len(calls) == 0 {
			lines = []string{"the program is not stopped in a call"}
		}
		return Result{Value: names, note: strings.Join(lines, "\n")}, err
	}
}

func (sh *Shell) showCall(n int, call session.Call) string {
	f := sh.Funcs[call.Func]
	if call.Pos.Line == 0 {
		return fmt.Sprintf("#%d  %s, declared at %s", n, f.Name, sh.Where(f.Pos))
	}
	return fmt.Sprintf("#%d  %s at %s", n, f.Name, sh.Where(call.Pos))
}

// parseMove returns the parser of up or down.
func parseMove(direction int) func(*parser) action {
	return func(p *parser) action {
		by := 1
		if p.more() {
			by = int(p.number("the number of calls", 0, 1<<16))
		}
		return p.selectCall(func(selected int) int { return selected + direction*by })
	}
}

// selectCall returns the action that chooses the call in whose scope names are looked up.
func (p *parser) selectCall(choose func(selected int) int) action {
	p.needBacktrace()
	return func(ctx context.Context, sh *Shell) (Result, error) {
		calls, err := sh.Session.Backtrace(ctx)
		n := choose(sh.Selected)
		switch {
		case err != nil:
			return Result{}, err
		case len(calls) == 0:
			return Result{}, errors.New("the program is not stopped in a call")
		case n < 0 || n >= len(calls):
			return Result{}, fmt.Errorf("the calls are numbered from 0 to %d", len(calls)-1)
		}
		lines := []string{sh.showCall(n, calls[n])}
		if sh.Selected, sh.here = n, calls[n].Pos; sh.here.Line > 0 {
			source, _ := sh.listing(sh.here, stopContext, sh.here) // without it there is still the first line
			lines = append(lines, source...)
		}
		return Result{Value: value.Text(sh.Funcs[calls[n].Func].Name), note: strings.Join(lines, "\n")}, nil
	}
}

// inCall returns the action that runs the rest of the line in the call that choose selects.
func (p *parser) inCall(choose action) action {
	inner, err := (&parser{Program: p.Program, dir: p.dir, depth: p.depth, sourced: p.sourced}).statement(p.rest("a command"))
	if !p.fail(err) && (inner.state || inner.Waits) {
		p.fail(errors.New("frame N takes only a command that does not let the program run, such as print"))
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		defer func(selected int, here layout.Pos) { sh.Selected, sh.here = selected, here }(sh.Selected, sh.here)
		if _, err := choose(ctx, sh); err != nil {
			return Result{}, err
		}
		return inner.run(ctx, sh)
	}
}

// calls returns the calls at the stop, from the selected one outwards. To save a request,
// it returns none for a program in which no name's meaning depends on them.
func (sh *Shell) calls(ctx context.Context) ([]session.Call, error) {
	if sh.Layout.Backtrace == 0 && sh.VarFor(layout.Written) == layout.None {
		return nil, nil
	}
	calls, err := sh.Calls(ctx)
	if sh.Selected >= len(calls) {
		sh.Selected = 0 // another director has let the program go on
	}
	return calls[sh.Selected:], err
}
