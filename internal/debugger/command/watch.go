package command

import (
	"context"
	"go/ast"
	"go/types"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/expr"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// watchProbe returns the probe that watches target. If target is one element of a watched
// array, narrowed is the condition that picks that element out.
func (p *parser) watchProbe(target expr.Expr) (id int, narrowed string, err error) {
	id, err = p.FindProbe(layout.Watch, target.Text)
	element, ok := target.Expr.(*ast.IndexExpr)
	if err == nil || !ok {
		return id, "", err
	}
	whole, notWatched := p.FindProbe(layout.Watch, types.ExprString(element.X))
	if _, notFixed := p.FindPlace(target.Text, session.UsePrint); notWatched != nil || notFixed != nil {
		return id, "", err
	}
	return whole, p.ElementCondition(whole, types.ExprString(element.Index)), nil
}

func parseWatch(p *parser) action {
	target := p.operand("a variable")
	if p.err != nil {
		return nil
	}
	id, narrowed, err := p.watchProbe(target)
	if err != nil && p.HasDebug() {
		return p.watchPlace(target)
	}
	if p.fail(err); narrowed != "" && p.more() {
		p.keyword("if", "when")
		narrowed += " && (" + p.rest("a condition") + ")"
	}
	if narrowed != "" {
		p.text = "if " + narrowed
	}
	return arm(id, p.settings(id))
}

// watchPlace returns the action that watches a place of a debug build.
func (p *parser) watchPlace(target expr.Expr) action {
	p.fail(p.CheckExpr(target))
	var condition *expr.Expr
	if p.keyword("if", "when"); p.more() {
		condition = new(p.expression("a condition"))
		p.fail(p.CheckExpr(*condition))
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		calls, err := sh.calls(ctx)
		if err != nil {
			return Result{}, err
		}
		note := "watch " + target.Text + " is on"
		coverage, err := sh.WatchPlace(ctx, target, condition, calls)
		if coverage.ChangesOnly {
			note += ", for changes of its value"
		}
		if coverage.Pointer {
			note += "; it is a pointer, and watch *" + target.Text + " sees what it points to"
		}
		return Result{note: note}, err
	}
}

func parseUnwatch(p *parser) action {
	target := p.operand("a variable")
	if p.err != nil {
		return nil
	}
	id, _, err := p.watchProbe(target)
	if err != nil && p.HasDebug() {
		return unwatchPlace(target.Text)
	}
	p.fail(err)
	return switchProbes(false, id)
}

func unwatchPlace(name string) action {
	return func(ctx context.Context, sh *Shell) (Result, error) {
		return Result{note: "watch " + name + " is off"}, sh.UnwatchPlace(ctx, name)
	}
}

func parseDelete(p *parser) action {
	if !p.more() {
		return deleteAll
	}
	name := p.text
	_, err := p.FindProbe(layout.Break, name)
	if target, notExpr := expr.Parse(name); err != nil && notExpr == nil && !lineNumber(target) &&
		(slices.Contains(p.Subjects(layout.Watch), name) || p.HasDebug() && p.CheckExpr(target) == nil) {
		return parseUnwatch(p)
	}
	return switchProbes(false, p.probe(layout.Break))
}

func lineNumber(e expr.Expr) bool {
	_, literal := e.Expr.(*ast.BasicLit)
	return literal
}

func deleteAll(ctx context.Context, sh *Shell) (Result, error) {
	armed, err := sh.Armed(ctx, append(sh.ProbesOf(layout.Break), sh.ProbesOf(layout.Watch)...))
	if err != nil {
		return Result{}, err
	}
	r, err := switchProbes(false, armed...)(ctx, sh)
	if err != nil {
		return r, err
	}
	for _, name := range sh.Watched() {
		r.note = strings.TrimPrefix(r.note+"\nwatch "+name+" is off", "\n")
	}
	return r, sh.UnwatchAll(ctx)
}

// parseCatch returns the parser of catch or uncatch.
func parseCatch(on bool) func(*parser) action {
	return func(p *parser) action {
		if p.keyword("fault", "faults", "panic") == "" {
			p.misuse(p.expected("fault"))
		}
		if p.Catcher() == layout.None {
			p.fail(p.NotBuiltFor("catch fault", "debug"))
		}
		return func(ctx context.Context, sh *Shell) (Result, error) {
			return Result{note: "catch fault is " + onOff(on)}, sh.Catch(ctx, on)
		}
	}
}
