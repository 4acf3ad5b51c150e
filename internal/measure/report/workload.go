package report

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/debugger/script"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/session"
)

// maxIntervals is the most requests whose interval is measured. Each costs a simulation
// of its own, which runs all the commands before it again.
const maxIntervals = 16

// workload is the commands that give the requests.
type workload struct {
	pkg        string
	program    *session.Program
	script     *script.Script // or nil
	commands   []string
	statements []*command.Statement // of the commands
}

// defaultScript returns a package's report.yaml, or else its only script, or "".
func defaultScript(dir string) string {
	entries, _ := os.ReadDir(dir)
	var scripts []string
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		if e.Name() == "report.yaml" {
			return path
		}
		if filepath.Ext(path) != ".yaml" || strings.HasPrefix(e.Name(), ".") {
			continue
		}
		if s, err := script.Read(path); err == nil && s.Err() == nil {
			scripts = append(scripts, path)
		}
	}
	if len(scripts) != 1 {
		return ""
	}
	return scripts[0]
}

func (w *workload) check() error {
	if w.script != nil {
		if err := w.script.Check(w.program); err != nil {
			return err
		}
	}
	for _, line := range w.commands {
		statement, err := command.Parse(line, w.program, ".")
		if err != nil {
			return fmt.Errorf("%s: %w", line, err)
		}
		w.statements = append(w.statements, statement)
	}
	return nil
}

// measure fills in the requests of both builds. The directed one runs all the
// commands, and the plain one gets only the calls and frames among them.
func (w *workload) measure(ctx context.Context, o Options, plain, directed *Build) error {
	if w.script == nil && len(w.commands)+len(o.Mixes) == 0 {
		return nil
	}
	inputs, err := directed.measure(ctx, o, true, func(m *meter) error { return w.direct(ctx, m) })
	if err != nil || plain == nil {
		return err
	}
	_, err = plain.measure(ctx, o, false, func(m *meter) error {
		for i, in := range inputs {
			if err := m.timeInput(in); err != nil {
				return err
			}
			m.label(directed.Requests[i].Command)
		}
		return nil
	})
	return err
}

func (w *workload) direct(ctx context.Context, m *meter) error {
	session, err := session.Open(ctx, m, session.Options{
		Clock: session.Cycles, Program: func(uint64) (*session.Program, error) { return w.program, nil },
	})
	if err != nil {
		return err
	}
	shell := &command.Shell{Session: session, Out: io.Discard}
	if w.script != nil {
		instances := []script.Instance{{Name: "hardware", Shell: shell}}
		label := func(step []script.Outcome) error {
			m.label(step[0].Command)
			return nil
		}
		if err := w.script.Run(ctx, instances, label); err != nil {
			return err
		}
	}
	for i, statement := range w.statements {
		if _, err := shell.Run(ctx, statement, command.DefaultLimit); err != nil {
			return fmt.Errorf("%s: %w", w.commands[i], err)
		}
		m.label(w.commands[i])
	}
	return nil
}

// measure runs the commands once, for the durations of their requests, and then sends the
// mixes. For each request's interval it runs the commands again on a fresh instance, as
// far as that request, and repeats it there. It returns the calls and frames that the commands gave.
func (b *Build) measure(ctx context.Context, o Options, controlled bool, drive func(*meter) error) ([]input, error) {
	watched := signals(b.design, b.program.Top.Frame, controlled)
	model, err := sim.Build(ctx, sim.BuildOptions{
		Simulator: o.Simulator, Progress: o.Progress, Brief: true, Watch: watched,
		Designs: []sim.Design{{Verilog: b.design.Verilog, Top: *b.program.Top, Directed: controlled}},
	})
	if err != nil {
		return nil, err
	}
	run := func(repeat int) (*meter, error) {
		in, err := model.Start(ctx, 0)
		if err != nil {
			return nil, err
		}
		defer in.Close()
		m := &meter{Instance: in, ctx: ctx, build: b, signals: watched, repeat: repeat}
		if err := drive(m); err != nil && m.repeated == nil {
			return nil, err
		}
		for i := 0; repeat < 0 && i < len(o.Mixes); i++ {
			r, err := m.burst(o.Mixes[i].inputs())
			if err != nil {
				return nil, err
			}
			r.Command = o.Mixes[i].Name
			b.Mixes = append(b.Mixes, r)
		}
		return m, nil
	}

	first, err := run(-1)
	if err != nil {
		return nil, err
	}
	b.Requests = slices.Concat(b.Requests, first.requests)
	for i := range b.Requests[:min(len(b.Requests), maxIntervals)] {
		if r := &b.Requests[i]; r.Note == "" || r.Note == noReply {
			again, err := run(i)
			if err != nil {
				return nil, err
			}
			if again.repeated == nil {
				return nil, errors.New("the commands gave other requests when they ran again")
			}
			if r.Interval, r.Rate = again.repeated.Interval, again.repeated.Rate; r.Interval == 0 {
				r.Note = again.repeated.Note + " when repeated"
			}
		}
	}
	return first.inputs, nil
}
