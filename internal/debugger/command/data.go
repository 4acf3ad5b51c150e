package command

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/casp"
)

// display is a variable to print, and how.
type display struct {
	session.Place
	hex bool
}

func (p *parser) display() display {
	d := display{hex: p.symbol("/x") || p.hex}
	if name := p.name("a variable"); p.err == nil {
		var err error
		d.Place, err = p.FindPlace(name, session.UsePrint)
		p.fail(err)
	}
	return d
}

func (d display) print(ctx context.Context, sh *Shell) (Result, error) {
	v, err := sh.Read(ctx, d.Place)
	return Result{Value: v, name: d.Name, hex: d.hex}, err
}

func parsePrint(p *parser) action { return p.display().print }

func parseDisplay(p *parser) action {
	if !p.more() {
		return func(ctx context.Context, sh *Shell) (Result, error) {
			lines, err := sh.displayed(ctx)
			return text(lines...), err
		}
	}
	d := p.display()
	return func(ctx context.Context, sh *Shell) (Result, error) {
		sh.undisplay(d.Name)
		sh.displays = append(sh.displays, d)
		r, err := d.print(ctx, sh)
		if errors.Is(err, session.ErrOutOfScope) {
			return Result{note: d.Name + " will be shown when it is in scope"}, nil
		}
		return r, err
	}
}

func parseUndisplay(p *parser) action {
	name := p.match(operandPattern)
	return func(_ context.Context, sh *Shell) (Result, error) {
		if name == "" {
			sh.displays = nil
		} else if !sh.undisplay(name) {
			return Result{}, fmt.Errorf("%s is not on display", name)
		}
		return Result{}, nil
	}
}

func (sh *Shell) undisplay(name string) bool {
	before := len(sh.displays)
	sh.displays = slices.DeleteFunc(sh.displays, func(d display) bool { return d.Name == name })
	return len(sh.displays) < before
}

// displayed returns a line for each displayed variable that is in scope.
func (sh *Shell) displayed(ctx context.Context) ([]string, error) {
	var lines []string
	for _, d := range sh.displays {
		r, err := d.print(ctx, sh)
		if errors.Is(err, session.ErrOutOfScope) {
			continue
		}
		if err != nil {
			return lines, err
		}
		lines = append(lines, sh.showValue(r))
	}
	return lines, nil
}

func parseHex(p *parser) action {
	on := !p.more() || p.choice("on", "off") == "on"
	return func(_ context.Context, sh *Shell) (Result, error) {
		sh.hex = on
		return Result{}, nil
	}
}

func parseSet(p *parser) action {
	p.keyword("var") // as in gdb; Go has no variable of that name
	name := p.name("a variable")
	p.symbol("=")
	spelt := p.rest("a value")
	var v value.Value = value.Literal(spelt)
	if strings.HasPrefix(spelt, "[") || strings.HasPrefix(spelt, "{") {
		var err error
		v, err = value.Parse(spelt)
		p.fail(err)
	}
	if p.err != nil {
		return nil
	}
	write, err := p.NewWrite(name, v)
	p.fail(err)
	return func(ctx context.Context, sh *Shell) (Result, error) { return Result{}, sh.Write(ctx, write) }
}

func parseBacktrace(p *parser) action {
	if p.Backtrace == 0 {
		p.fail(p.NotBuiltFor("backtrace", "backtrace depth=8"))
	}
	most := uint64(p.Backtrace)
	if p.more() {
		most = p.number("the number of calls", 0, 1<<31)
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		funcs, err := sh.Session.Backtrace(ctx)
		names, lines := value.List{}, []string{}
		for i, id := range funcs[:min(most, uint64(len(funcs)))] {
			f := sh.Funcs[id]
			names, lines = append(names, value.Text(f.Name)), append(lines, fmt.Sprintf("#%d  %s, declared at %s", i, f.Name, sh.Where(f.Pos)))
		}
		return Result{Value: names, note: strings.Join(lines, "\n")}, err
	}
}

func parseCASP(p *parser) action {
	source := p.rest("a CASP program")
	if p.err != nil {
		return nil
	}
	program, err := casp.Parse(source)
	if !p.fail(err) {
		p.fail(p.Check(program))
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		n, err := sh.Session.Run(ctx, program)
		return Result{Value: n}, err
	}
}
