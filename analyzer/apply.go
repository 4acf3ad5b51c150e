package analyzer

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/analysis"

	"github.com/phd-hls/phd/directives"
)

// apply checks one directive and adds it to the plan.
func (c *checker) apply(d *located) {
	switch d.Kind {
	case directives.Top:
		if decl := c.documented(d); decl != nil {
			c.addTop(d, decl)
		}
	case directives.Print, directives.Set, directives.Watch, directives.Trace, directives.CountReads, directives.CountWrites:
		for _, v := range c.variables(d) {
			c.direct(d, v)
		}
	case directives.Call, directives.Every:
		if decl := c.documented(d); decl != nil {
			c.addJob(d, decl)
		}
	case directives.CountCalls:
		if decl := c.function(d); decl != nil {
			c.addToFunc(d, decl)
		}
	case directives.Debug:
		if decl := c.documented(d); decl != nil {
			c.debugged[decl] = true
		}
	case directives.Step:
		if decl := c.documented(d); decl != nil {
			c.addToFunc(d, decl)
		}
	case directives.Break, directives.Extend:
		c.addLabel(d)
	case directives.Assert:
		c.addAssert(d)
	case directives.Backtrace:
		c.plan.Backtrace = max(c.plan.Backtrace, d.Depth)
	case directives.Watchdog, directives.Deadline:
		c.addTimer(d)
	}
}

// subject identifies a probe by its kind and by its variable or function. A repeated directive has the same subject.
type subject struct {
	kind directives.Kind
	v    *Var
	fn   *ast.FuncDecl
}

// addOnce adds a probe for s, or returns nil if there is one already.
func (c *checker) addOnce(d *located, s subject) *Probe {
	if first := c.unique[s]; first != nil {
		if first.Options != d.Options {
			c.report(d.comment, "", "%v repeats the one at %s with other options: keep one of them", d.Kind, c.where(first.Pos))
		}
		return nil
	}
	p := c.add(d)
	p.Var, p.Func = s.v, s.fn
	c.unique[s] = p
	return p
}

func (c *checker) add(d *located) *Probe {
	p := &Probe{Directive: d.Directive, Pos: d.comment.Pos()}
	c.plan.Probes = append(c.plan.Probes, p)
	return p
}

func (c *checker) direct(d *located, v *Var) {
	switch d.Kind {
	case directives.Print:
		return
	case directives.Set:
		v.Settable = true
		return
	case directives.CountReads:
		v.reads = true
	default:
		v.writes = true
	}
	c.addOnce(d, subject{kind: d.Kind, v: v})
}

// inheritSettable lets the director set a directed field of a struct that it can set.
func (c *checker) inheritSettable() {
	for _, v := range c.plan.Vars {
		for _, outer := range c.vars[v.Root] {
			v.Settable = v.Settable || outer.Settable && hasPrefix(v.Path, outer.Path)
		}
	}
}

func (c *checker) addToFunc(d *located, decl *ast.FuncDecl) {
	if p := c.addOnce(d, subject{kind: d.Kind, fn: decl}); p != nil {
		c.placed[decl] = append(c.placed[decl], p)
	}
}

// documented returns the function that d is on.
func (c *checker) documented(d *located) *ast.FuncDecl {
	decl, ok := d.on.(*ast.FuncDecl)
	if !ok {
		c.report(d.comment, "", "%v belongs on a function: put it directly above a func declaration", d.Kind)
		return nil
	}
	return c.withBody(d, decl)
}

func (c *checker) withBody(d *located, decl *ast.FuncDecl) *ast.FuncDecl {
	if decl.Body == nil {
		c.report(d.comment, "", "%v needs a function written in Go, and %s has no body", d.Kind, decl.Name.Name)
		return nil
	}
	return decl
}

func (c *checker) addTimer(d *located) {
	decl := c.documented(d)
	if decl == nil {
		return
	}
	if !c.markedTop(decl) {
		c.report(d.comment, "", "%v belongs on a top, and %s has no %v", d.Kind, decl.Name.Name, directives.Top)
		return
	}
	c.addOnce(d, subject{kind: d.Kind})
}

// markedTop reports whether decl has //phd:top, which may not have been applied yet.
func (c *checker) markedTop(decl *ast.FuncDecl) bool {
	isTop := func(comment *ast.Comment) bool {
		other, _ := directives.Parse(comment.Text)
		return other != nil && other.Kind == directives.Top
	}
	return slices.ContainsFunc(c.plan.Tops, func(t *Top) bool { return t.Decl == decl }) || decl.Doc != nil && slices.ContainsFunc(decl.Doc.List, isTop)
}

func (c *checker) addLabel(d *located) {
	if !c.amongStatements(d) {
		return
	}
	if first := c.labels[d.Operand]; first != nil {
		c.report(d.operand(), "", "duplicate label %s: it is already used at %s", d.Operand, c.where(first.Pos))
		return
	}
	c.labels[d.Operand] = c.addAtPoint(d)
}

// addAtPoint adds a probe at the point where d stands.
func (c *checker) addAtPoint(d *located) *Probe {
	p := c.add(d)
	if d.next == nil {
		c.closing[d.list] = append(c.closing[d.list], p)
	} else {
		next := unlabel(d.next)
		c.placed[next] = append(c.placed[next], p)
	}
	return p
}

// amongStatements reports whether d stands at a point that the program can pass.
func (c *checker) amongStatements(d *located) bool {
	switch {
	case d.list == nil || d.outdented:
		c.report(d.comment, "", "%v belongs before a statement, inside a function", d.Kind)
	case d.trails:
		c.Report(analysis.Diagnostic{
			Pos: d.comment.Pos(), End: d.comment.End(),
			Message:        d.Kind.String() + " belongs before a statement: give it a line of its own",
			SuggestedFixes: c.moveAbove(d),
		})
	case d.next == nil && d.prev != nil && c.terminates(d.prev):
		c.report(d.comment, "", "%v is never reached: put it before a statement", d.Kind)
	default:
		return true
	}
	return false
}

// moveAbove suggests putting d before the statement that it trails.
func (c *checker) moveAbove(d *located) []analysis.SuggestedFix {
	if d.on != d.prev {
		return nil
	}
	return []analysis.SuggestedFix{{
		Message: "Move the directive above the statement",
		TextEdits: []analysis.TextEdit{
			{Pos: d.prev.Pos(), End: d.prev.Pos(), NewText: []byte(d.comment.Text + "\n")},
			{Pos: d.comment.Pos(), End: d.comment.End()},
		},
	}}
}
