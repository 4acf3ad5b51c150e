package command

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// parseCall reads a call of the top or of a //phd:call function. The top gets its arguments
// on its own ports, and a //phd:call function gets them by direction packets. A top that also
// has //phd:call falls back on direction packets if the link cannot reach its ports.
func parseCall(p *parser) action {
	background := p.background()
	name := p.name("a function")
	args := p.arguments()
	if p.err != nil {
		return nil
	}
	callee, err := p.FindCallable(name)
	isTop := p.Top != nil && p.Top.Name == name && !p.Top.Frame
	if err != nil && !isTop {
		p.fail(p.uncallable(name, err))
		return nil
	}
	var byPorts, byPackets func(*session.Session, context.Context) error
	if isTop {
		words := p.topArguments(args)
		byPorts = func(s *session.Session, ctx context.Context) error { return s.Call(ctx, words) }
	}
	if err == nil && p.checkArity(p.Signature(callee), args) {
		inv, err := p.NewInvocation(callee, args)
		p.fail(err)
		byPackets = func(s *session.Session, ctx context.Context) error { return s.Invoke(ctx, inv) }
	}
	return running(background, func(s *session.Session, ctx context.Context) error {
		if byPorts == nil {
			return byPackets(s, ctx)
		}
		err := byPorts(s, ctx)
		if errors.Is(err, instance.ErrNoInput) && byPackets != nil {
			return byPackets(s, ctx)
		} else if errors.Is(err, instance.ErrNoInput) {
			return fmt.Errorf("%w, or add //phd:call to the doc comment of %s, and rebuild", err, name)
		}
		return err
	})
}

// uncallable explains a name that is neither this instance's function top nor a //phd:call function.
func (p *parser) uncallable(name string, otherwise error) error {
	switch {
	case len(p.Tops) == 0:
		return fmt.Errorf("%s is not a top; to call a function, add //phd:top to its doc comment, and rebuild", name)
	case !slices.Contains(p.TopNames(), name):
		return otherwise
	case p.Top == nil:
		return errors.New("the program has several tops; say which one the instance runs with --top")
	case p.Top.Name != name:
		return fmt.Errorf("this instance runs the top %s; choose %s with top: in a script, or with --top", p.Top.Name, name)
	}
	return fmt.Errorf("%s takes frames; use send", name)
}

// argumentPattern matches a character, an IPv6 address and port, or any other scalar or address.
var argumentPattern = regexp.MustCompile(`^('(\\.|[^'\\])+'|\[[\w:.]+\]:\d+|[^\s,()\[\]{}]+)`)

// arguments reads a call's arguments, written as 12 18 or as (12, 18). An array is [1, 2] and a struct {a: 1}.
func (p *parser) arguments() (args []value.Value) {
	bracketed := p.symbol("(")
	for p.more() && !strings.HasPrefix(p.text, ")") {
		if word := p.match(argumentPattern); word != "" {
			args = append(args, value.Literal(word))
		} else if end := closingBracket(p.text); end > 0 {
			v, err := value.Parse(p.text[:end])
			args, p.text = append(args, v), strings.TrimSpace(p.text[end:])
			p.fail(err)
		} else {
			p.misuse(p.expected("an argument"))
		}
		p.symbol(",")
	}
	if bracketed && !p.symbol(")") {
		p.misuse(p.expected(`")"`))
	}
	return args
}

// closingBracket returns the length of the list or map that text starts with, or 0.
func closingBracket(text string) int {
	depth := 0
	for i, r := range text {
		switch r {
		case '[', '{':
			depth++
		case ']', '}':
			if depth--; depth == 0 {
				return i + 1
			}
		}
		if depth <= 0 {
			break
		}
	}
	return 0
}

// checkArity fails the line unless there is one argument for each parameter of f.
// It reports whether the line is still free of errors.
func (p *parser) checkArity(f layout.Top, args []value.Value) bool {
	if len(args) != len(f.Params) {
		p.fail(fmt.Errorf("%s takes %s, not %d", signature(&f), plural(len(f.Params), "argument"), len(args)))
	}
	return p.err == nil
}

func (p *parser) topArguments(args []value.Value) []uint64 {
	if !p.checkArity(*p.Top, args) {
		return nil
	}
	words := make([]uint64, len(args))
	for i, param := range p.Top.Params {
		n, err := value.ParseScalar(param.Type, value.Format(args[i]))
		if err != nil {
			p.fail(fmt.Errorf("argument %s of %s: %w", param.Name, p.Top.Name, err))
		}
		words[i] = n.Bits() & (1<<param.Type.Bits - 1)
	}
	return words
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

func parseAdvance(p *parser) action {
	background := p.background()
	text := p.rest("a time")
	if p.err != nil {
		return nil
	}
	d, err := ParseDuration(text)
	p.fail(err)
	return running(background, func(s *session.Session, ctx context.Context) error { return s.Advance(ctx, d) })
}
