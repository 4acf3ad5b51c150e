package command

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

var (
	// pointPattern matches where to break: FILE:LINE, a method as (*T).M, a label, a function or LINE.
	pointPattern = regexp.MustCompile(`^([^=<>(]*?:\d+\b|(\w+\.)?\(\*?\w+\)\.\w+|[^\s(]+)`)
	// bareLimitPattern matches a limit with no "max" before it, as the PhD paper writes one.
	// A number that an operator follows begins a condition instead.
	bareLimitPattern = regexp.MustCompile(`^\d\w*($|\s+\pL)`)
)

// probe takes the name of a probe of a kind.
func (p *parser) probe(kind layout.Kind) int {
	var name string
	switch kind {
	case layout.Break, layout.Assert:
		if name = p.match(pointPattern); name == "" {
			p.misuse(p.expected("a label, a function or FILE:LINE"))
		}
	case layout.CountCalls:
		name = p.name("a function")
	default:
		name = p.name("a variable")
	}
	if p.err != nil {
		return layout.None
	}
	id, err := p.FindProbe(kind, name)
	p.fail(err)
	return id
}

// settings reads what may follow a probe's name: a condition, and any of options. As in
// the PhD paper, the keywords "if" and "max" may be left out.
func (p *parser) settings(probe int, options ...string) session.Settings {
	if p.err != nil {
		return session.Settings{}
	}
	set := session.Settings{Every: 1}
	limited := slices.Contains(options, "max")
	if limited {
		set.Max = p.Limit(probe)
	}
	var condition session.Condition = session.All{}
	for seen := map[string]bool{}; p.more(); {
		option := p.option(options, len(seen) == 0)
		if seen[option] {
			p.misuse(option + " is given twice")
		}
		switch seen[option] = true; option {
		case "if":
			condition = session.Expression(p.expression("a condition, such as x > 5 && ok"))
		case "max":
			set.Max = p.max(probe)
		case "every":
			set.Every = p.number("every", 1, 1<<32)
		case "ring":
			set.Ring = true
		}
	}
	if p.err == nil {
		var err error
		set.Test, err = p.NewTest(probe, condition)
		p.fail(err)
	}
	return set
}

// option returns the option that comes next, having taken its keyword if it has one.
func (p *parser) option(options []string, first bool) string {
	if p.keyword("if", "when") != "" {
		return "if"
	}
	if option := p.keyword(options...); option != "" {
		return option
	}
	if slices.Contains(options, "max") && bareLimitPattern.MatchString(p.text) {
		return "max"
	}
	hint := spell.Hint(p.peek(), append([]string{"if"}, options...))
	if _, err := p.FindPlace(operandPattern.FindString(p.text), session.UsePrint); first && (hint == "" || err == nil) {
		return "if"
	}
	p.misuse(fmt.Sprintf("unexpected %q%s", p.text, hint))
	return ""
}

func (p *parser) max(id int) uint64 {
	probe := p.Probes[id]
	if probe.Kind != layout.Trace {
		return p.number("max", 0, p.Limit(id))
	}
	n := p.number("max", 0, 1<<63)
	if n > p.Limit(id) {
		p.fail(fmt.Errorf("max %d is above the depth of the trace, %d; write //phd:trace %s depth=%[1]d at %[4]s, and rebuild",
			n, probe.Depth, p.Ident(p.SubjectVar(id)), p.Where(probe.Pos)))
	}
	return n
}

// title names a probe as the command that arms it does.
func title(p *session.Program, id int) string {
	return strings.TrimSpace(fmt.Sprint(session.UseOf(p.Probes[id].Kind), " ", p.Subject(id)))
}

func arm(id int, set session.Settings) action {
	return func(ctx context.Context, sh *Shell) (Result, error) {
		note := title(sh.Program, id) + " is on"
		if sh.Probes[id].Kind == layout.Break && sh.Probes[id].Purpose != layout.Line {
			note += ", at " + sh.Where(sh.ProbePos(id))
		}
		if set.Test.NeedsDirector() && sh.Shared() {
			note += "; phdctl tests its condition, so the program pauses there, and it ends with this session"
		}
		return Result{note: note}, sh.Arm(ctx, id, set)
	}
}

// switchProbes returns the action that arms or disarms some probes.
func switchProbes(on bool, ids ...int) action {
	return func(ctx context.Context, sh *Shell) (Result, error) {
		var notes []string
		for _, id := range ids {
			if err := sh.Switch(ctx, id, on); err != nil {
				return Result{}, err
			}
			notes = append(notes, title(sh.Program, id)+" is "+onOff(on))
		}
		return Result{note: strings.Join(notes, "\n")}, nil
	}
}

func onOff(on bool) string {
	if on {
		return "on"
	}
	return "off"
}

func parseBreak(p *parser) action {
	id := p.probe(layout.Break)
	return arm(id, p.settings(id))
}

func parseUnbreak(p *parser) action { return switchProbes(false, p.probe(layout.Break)) }

func parseAssert(p *parser) action {
	on := p.choice("on", "off") == "on"
	if p.more() {
		return switchProbes(on, p.probe(layout.Assert))
	}
	ids := p.ProbesOf(layout.Assert)
	if len(ids) == 0 {
		p.fail(errors.New("the program has no assert; add //phd:assert COND before a statement, and rebuild"))
	}
	return switchProbes(on, ids...)
}

// verbs are what can be done to a trace or a count.
var verbs = []string{"start", "stop", "clear", "print", "full"}

func parseTrace(p *parser) action {
	verb := p.choice(verbs...)
	id := p.probe(layout.Trace)
	switch verb {
	case "start":
		return arm(id, p.settings(id, "max", "every", "ring"))
	case "print":
		return func(ctx context.Context, sh *Shell) (Result, error) {
			t, err := sh.Trace(ctx, id)
			return Result{Value: t.Values()}, err
		}
	}
	return commonVerb(verb, id)
}

// countKinds maps the word after count to a kind of probe. The singular forms are the PhD paper's.
var countKinds = map[string]layout.Kind{
	"reads": layout.CountReads, "writes": layout.CountWrites, "calls": layout.CountCalls,
	"read": layout.CountReads, "write": layout.CountWrites, "call": layout.CountCalls,
}

func parseCount(p *parser) action {
	word := p.keyword("read", "write", "call")
	if word == "" {
		word = p.choice("reads", "writes", "calls")
	}
	verb := p.countVerb()
	id := p.probe(countKinds[word])
	switch verb {
	case "start":
		return arm(id, p.settings(id, "max"))
	case "print":
		return func(ctx context.Context, sh *Shell) (Result, error) {
			n, err := sh.Counter(ctx, id, layout.Count)
			return Result{Value: value.Unsigned(n)}, err
		}
	}
	return commonVerb(verb, id)
}

// countVerb takes the optional verb of a count. A verb that no name follows is taken
// for the name instead, since a program may well have a variable called full.
func (p *parser) countVerb() string {
	before := p.text
	verb := p.keyword(verbs...)
	switch next := p.peek(); {
	case verb == "":
	case next == "", next == "if", next == "true", next == "max" && !strings.EqualFold(p.text, "max"):
		p.text = before
	default:
		return verb
	}
	return "start"
}

// commonVerb returns the action of stop, clear or full, which are the same for traces and counts.
func commonVerb(verb string, id int) action {
	switch verb {
	case "stop":
		return switchProbes(false, id)
	case "clear":
		return func(ctx context.Context, sh *Shell) (Result, error) {
			return Result{note: title(sh.Program, id) + " is empty"}, sh.Clear(ctx, id)
		}
	}
	return func(ctx context.Context, sh *Shell) (Result, error) {
		full, err := sh.Counter(ctx, id, layout.Full)
		return Result{Value: value.Bool(full != 0)}, err
	}
}
