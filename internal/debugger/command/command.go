// Package command is the language that the prompt and scripts share. Each
// command is a row of one table, from which help, completion and
// docs/commands.md are all made.
//
// A row's parser checks the whole line against the program, and returns the
// function that carries it out. Nothing reaches an instance until then, so a
// script's mistakes are found before its first step runs.
package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// command is a row of the table.
type command struct {
	name                  string
	aliases               []string
	forms                 []form
	help                  string
	parse                 func(*parser) action
	complete              completer
	repeats, waits, state bool // as in Statement
}

// form is one way to write a command.
type form struct{ usage, does string }

// action carries out a command.
type action func(context.Context, *Shell) (Result, error)

// Result is what a command gave.
type Result struct {
	Value value.Value
	// Varies says that Value, a time for example, need not be the same on every instance.
	Varies bool
	// State is set by the commands that give the program's state as their Value.
	State *session.State

	// Hex says that Value's integers were asked for in hexadecimal.
	Hex bool

	// The other fields affect only how Show prints the result.
	name  string // of the variable that has Value
	note  string // in place of Value
	shown bool   // the command has written its own output
	total bool   // with the state's totals
}

// Shell is a session with the settings of whoever types into it.
type Shell struct {
	*session.Session
	Out    io.Writer // where Show writes
	Colour bool
	// Tag, if set, goes into the name of each exported file, so that several
	// instances can run one script.
	Tag string
	// Brief, if it is not 0, is the most elements of each array that print reads unless it is told to read all.
	Brief int
	// Selected is the call of the backtrace in whose scope names are looked up. The innermost is 0.
	Selected int

	here     layout.Pos // where that call stands
	hex      bool
	displays []display
	cursor   layout.Pos // the line that list goes on from
}

// Statement is a command that is ready to run.
type Statement struct {
	// Repeats says that an empty line at the prompt should run it again.
	Repeats bool
	// Waits says that it lets the program run, so Ctrl-C should interrupt the program.
	Waits bool

	run   action
	state bool          // its value is the program's state
	limit time.Duration // its own time limit, if it has one
}

var (
	// ErrQuit is the error of the quit command.
	ErrQuit = errors.New("quit")
	// ErrUnknown is wrapped by the error for a line that starts with no command.
	ErrUnknown = errors.New("unknown command")
)

// Parse checks one line against a program. Files that it names are relative to dir.
func Parse(line string, program *session.Program, dir string) (*Statement, error) {
	return (&parser{Program: program, dir: dir, sourced: new(int)}).statement(line)
}

// Parse is like the function [Parse], but its errors name the declarations that are in scope at the stop.
func (sh *Shell) Parse(line string) (*Statement, error) { return Parse(line, sh.At(sh.here), ".") }

func (p *parser) statement(line string) (*Statement, error) {
	p.text = strings.TrimSpace(line)
	if topic, ok := bareTopics[strings.ToLower(p.text)]; ok {
		p.text = "info " + topic
	}
	name, format, _ := strings.Cut(p.match(commandPattern), "/")
	c := lookup(name)
	if c == nil {
		return nil, unknownCommand(wordPattern.FindString(strings.TrimSpace(line)))
	}
	p.command = c
	if format != "" && (!p.format(format) || c.name != "print" && c.name != "display") {
		return nil, fmt.Errorf("%s/%s is not a command; print/x and display/x show hexadecimal, and print/a all of a large value", name, format)
	}
	run := c.parse(p)
	if p.more() {
		p.misuse(fmt.Sprintf("unexpected %q", p.text))
	}
	if p.err != nil {
		return nil, p.err
	}
	return &Statement{Repeats: c.repeats, Waits: c.waits, state: c.state, run: run, limit: p.limit}, nil
}

func lookup(name string) *command {
	name = strings.ToLower(name)
	for _, c := range commands() {
		if c.name == name || slices.Contains(c.aliases, name) {
			return c
		}
	}
	return nil
}

func commandNames() []string {
	var names []string
	for _, c := range commands() {
		names = append(names, c.name)
	}
	return names
}

func unknownCommand(name string) error {
	if name == "" {
		return errors.New("the command is empty")
	}
	return fmt.Errorf("%w %q%s; help lists them all", ErrUnknown, name, spell.Hint(name, commandNames()))
}

// CheckExpected reports a misspelling in what a script expects of the statement.
func (s *Statement) CheckExpected(want value.Value) error {
	if m, ok := want.(value.Map); ok && s.state {
		return session.CheckState(m)
	}
	return nil
}

// DefaultLimit is the time that a command may take where nobody can press Ctrl-C. A longer
// limit allows for slower simulations, and a shorter one reports a hang sooner.
const DefaultLimit = time.Minute

// Run carries out a statement within its own time limit, or else within limit
// unless that is 0. The program is left as it is when the time runs out.
func (sh *Shell) Run(ctx context.Context, s *Statement, limit time.Duration) (Result, error) {
	if s.limit > 0 {
		limit = s.limit
	}
	if limit > 0 {
		var cancel func()
		ctx, cancel = context.WithTimeoutCause(ctx, limit, fmt.Errorf(
			"time limit: the program did not stop or finish within %v; allow it more time, or find where it loops with //phd:watchdog", limit))
		defer cancel()
	}
	r, err := s.run(ctx, sh)
	r.Hex = r.Hex || sh.hex
	return r, err
}

// style returns how the shell prints values.
func (sh *Shell) style() value.Style { return value.Style{Hex: sh.hex, Names: true} }

// text returns a result that is only some lines for people to read.
func text(lines ...string) Result {
	return Result{Value: value.Text(strings.Join(lines, "\n"))}
}
