package script

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/debugger/packet"
	"github.com/phd-hls/phd/internal/session/value"
)

// Instance is one of those that a script runs on.
type Instance struct {
	Name  string
	Shell *command.Shell
}

// Outcome is what one step gave on one instance.
type Outcome struct {
	On      string
	Step    int // from 1, counting each repetition
	Line    int
	Command string
	Value   value.Value
	Err     error // the command's, whether or not it was expected
	Time    time.Duration

	// Verdict is why the script ends here: a [*Failure], or an error that was not expected.
	Verdict error
	varies  bool
	hex     bool
	traffic []string // the frames of a state, for people
}

// Failure says that an expectation did not hold, or that instances differ.
type Failure struct{ message string }

func (f *Failure) Error() string { return f.message }

// Run runs a checked script, each step on every instance before the next step.
// It gives each step's outcomes to report, and ends at the first verdict.
func (s *Script) Run(ctx context.Context, instances []Instance, report func([]Outcome) error) error {
	r := &runner{Script: s, instances: instances, report: report}
	err := r.run(ctx, s.steps, cmp.Or(s.Timeout, command.DefaultLimit))
	if errors.Is(err, command.ErrQuit) {
		return nil
	}
	return err
}

type runner struct {
	*Script
	instances []Instance
	report    func([]Outcome) error
	count     int
}

func (r *runner) run(ctx context.Context, steps []*step, limit time.Duration) error {
	for _, st := range steps {
		for range st.repeat {
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			limit := cmp.Or(st.timeout, limit)
			err := r.run(ctx, st.steps, limit)
			if st.command != "" {
				err = r.step(ctx, st, limit)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *runner) step(ctx context.Context, st *step, limit time.Duration) error {
	r.count++
	var outcomes []Outcome
	for _, in := range r.instances {
		o := r.outcome(ctx, st, in, limit)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if errors.Is(o.Err, command.ErrQuit) {
			return o.Err
		}
		o.Verdict = r.judge(st, o)
		if outcomes = append(outcomes, o); o.Err != nil && st.expectError == nil {
			break // the others would only take as long to say the same
		}
	}
	for i := 1; i < len(outcomes); i++ {
		if outcomes[i].Err == nil || st.expectError != nil {
			outcomes[i].Verdict = cmp.Or(r.compare(outcomes[0], outcomes[i]), outcomes[i].Verdict)
		}
	}
	if err := r.report(outcomes); err != nil {
		return fmt.Errorf("cannot print the results: %w", err)
	}
	return verdict(outcomes)
}

// verdict joins the verdicts of a step. If the first instance failed, it leaves out those of
// instances that gave the same value, which would only repeat the message.
func verdict(outcomes []Outcome) error {
	var verdicts []error
	for i, o := range outcomes {
		if i == 0 || outcomes[0].Verdict == nil || value.Diff(outcomes[0].Value, o.Value) != nil {
			verdicts = append(verdicts, o.Verdict)
		}
	}
	return errors.Join(verdicts...)
}

func (r *runner) outcome(ctx context.Context, st *step, in Instance, limit time.Duration) Outcome {
	o := Outcome{On: in.Name, Step: r.count, Line: st.line, Command: st.command, Err: st.refusal}
	if o.Err != nil {
		return o
	}
	start := time.Now()
	result, err := in.Shell.Run(ctx, st.statement, limit)
	if o.Err, o.Time = err, time.Since(start); err == nil {
		o.Value, o.hex = result.Value, result.Hex
	}
	if result.State != nil {
		o.traffic = command.Traffic(*result.State)
	}
	o.varies = st.varies || result.Varies
	return o
}

func (st *step) expects(err error) bool {
	if st.expectError == nil || *st.expectError == "" && errors.Is(err, command.ErrUnknown) {
		return false // a misspelt command is not the error that anyone has in mind
	}
	return strings.Contains(err.Error(), *st.expectError)
}

func (r *runner) judge(st *step, o Outcome) error {
	heading := fmt.Sprintf("%s on %s", r.heading(o), o.On)
	switch {
	case o.Err != nil && st.expects(o.Err):
		return nil
	case st.expectError != nil:
		want, got := "an error", brief(o.Value)
		if *st.expectError != "" {
			want += fmt.Sprintf(" that says %q", *st.expectError)
		}
		if o.Err != nil {
			got = "the error: " + o.Err.Error()
		}
		return &Failure{heading + "\n" + sideBySide("want", want, "got", got)}
	case o.Err != nil:
		return fmt.Errorf("%s: %w", heading, o.Err)
	case st.expect == nil:
		return nil
	}
	got := packet.Expand(st.expect.value, o.Value)
	diff := value.Match(st.expect.value, got)
	if diff == nil {
		return nil
	}
	if st.expect.line != st.line {
		heading += fmt.Sprintf("\n%s:%d: the expectation does not hold", r.Path, st.expect.line)
	}
	return &Failure{heading + "\n" + explain(diff, "want", st.expect.value, "got", got)}
}

func (r *runner) compare(a, b Outcome) error {
	diff := value.Diff(a.Value, b.Value)
	if diff == nil || a.varies || b.varies {
		return nil
	}
	return &Failure{fmt.Sprintf("%s: %s and %s differ\n%s", r.heading(a), a.On, b.On, explain(diff, a.On, a.Value, b.On, b.Value))}
}

func (r *runner) heading(o Outcome) string {
	return fmt.Sprintf("%s:%d: step %d (%s)", r.Path, o.Line, o.Step, clip(o.Command, maxCommandShown))
}

func explain(diff *value.Difference, leftName string, left value.Value, rightName string, right value.Value) string {
	text := sideBySide(leftName, brief(left), rightName, brief(right))
	if diff.Path == "" {
		return text
	}
	return fmt.Sprintf("%s\n  first at %s: %s %s, %s %s", text, diff.Path, leftName, clip(diff.Want, maxShown), rightName, clip(diff.Got, maxShown))
}

func sideBySide(leftName, left, rightName, right string) string {
	width := max(len(leftName), len(rightName)) + 1
	return fmt.Sprintf("  %-*s %s\n  %-*s %s", width, leftName+":", left, width, rightName+":", right)
}

// maxShown is how many bytes of a value a failure shows. That is enough for a frame of
// ordinary size in hex, and keeps a large table from burying the message.
const maxShown = 600

// maxCommandShown is how many bytes of a command go into a heading, which should stay about a line long.
const maxCommandShown = 80

func brief(v value.Value) string { return clip(value.Format(v), maxShown) }

func clip(text string, most int) string {
	if len(text) <= most {
		return text
	}
	return strings.ToValidUTF8(text[:most], "") + "..."
}
