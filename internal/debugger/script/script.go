// Package script reads, checks and runs YAML scripts of commands, on one
// instance or on several in step. docs/scripts.md describes the format.
package script

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/internal/session/value"
)

// These limit a script, as do textfile.MaxSize and value.MaxDepth. The first four are far above
// ordinary use, and keep aliases and repeats in a small file from taking unbounded time or memory.
const (
	maxNesting  = 16         // of steps within steps
	maxWritten  = 100_000    // steps, with aliases written out
	maxExpanded = 64 << 20   // bytes of text, likewise
	maxRun      = 10_000_000 // steps, with repeats carried out
	maxMistakes = 50         // that are listed
)

// Script is a script that has been read.
type Script struct {
	Path    string
	Program string // a package, relative to Dir; empty if the script names none
	Top     string
	Debug   bool // the program is to be a debug build
	Args    []string
	Timeout time.Duration // of each step; 0 if the script gives none

	programLine int
	steps       []*step
	mistakes    []mistake
}

// step is a command, or a group of steps.
type step struct {
	line    int
	repeat  int
	timeout time.Duration
	steps   []*step

	command     string
	expect      *expectation
	expectError *string // a part of the message
	varies      bool    // instances need not agree

	statement *command.Statement
	refusal   error // why there is no statement, in a step that expects an error
}

type expectation struct {
	line  int
	value value.Value
}

type mistake struct {
	line int
	err  error
}

// Dir returns the directory that the script's paths are relative to.
func (s *Script) Dir() string { return filepath.Dir(s.Path) }

// Err returns the mistakes found so far, each on a line with its place.
func (s *Script) Err() error {
	slices.SortStableFunc(s.mistakes, func(a, b mistake) int { return a.line - b.line })
	var errs []error
	for _, m := range s.mistakes[:min(len(s.mistakes), maxMistakes)] {
		errs = append(errs, fmt.Errorf("%s:%d: %w", s.Path, m.line, m.err))
	}
	if more := len(s.mistakes) - maxMistakes; more > 0 {
		errs = append(errs, fmt.Errorf("and %d more", more))
	}
	return errors.Join(errs...)
}

// Blame places an error about the script's program or top at its line. One
// that has a place of its own, in the program's source, is left as it is.
func (s *Script) Blame(err error) error {
	if strings.Contains(err.Error(), ".go:") {
		return err
	}
	return fmt.Errorf("%s:%d: %w", s.Path, s.programLine, err)
}

func (s *Script) mistake(line int, err error) {
	if err != nil {
		s.mistakes = append(s.mistakes, mistake{line, err})
	}
}

// Check checks every command against a program. It returns those mistakes and
// the ones that [Read] found.
func (s *Script) Check(p *session.Program) error {
	s.check(s.steps, p, map[string]*step{})
	return s.Err()
}

// check parses each distinct command once, and keeps in parsed the first step that has it.
func (s *Script) check(steps []*step, p *session.Program, parsed map[string]*step) {
	for _, st := range steps {
		if s.check(st.steps, p, parsed); st.command == "" {
			continue
		}
		if same := parsed[st.command]; same != nil {
			st.statement, st.refusal = same.statement, same.refusal
		} else {
			st.statement, st.refusal = command.Parse(st.command, p, s.Dir())
			parsed[st.command] = st
		}
		if st.refusal != nil && !st.expects(st.refusal) {
			s.mistake(st.line, st.refusal)
		}
		if st.refusal == nil && st.expect != nil {
			s.mistake(st.expect.line, st.statement.CheckExpected(st.expect.value))
		}
	}
}
