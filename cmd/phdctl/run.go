package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/atomicfile"
	"github.com/phd-hls/phd/internal/command"
	"github.com/phd-hls/phd/internal/launch"
	"github.com/phd-hls/phd/internal/script"
)

// run is one use of phdctl run.
type run struct {
	instanceFlags
	attach, manifest string
	json             bool
	junitPath        string
	timeout          time.Duration

	junit     script.JUnit
	instances []script.Instance
	steps     int
}

func newRunCommand() *cobra.Command {
	r := new(run)
	cmd := &cobra.Command{
		Use:   "run SCRIPT.yaml",
		Short: "Run a script of commands, and check what it expects",
		Long: `Run checks a whole script, then runs it on fresh instances of its program, or on
one that is running. With several instances, each step runs on all of them and the
first step where they differ is reported. A script looks like this:

  program: .
  steps:
    - trace start a max 16
    - do: call Gcd 12 18
      expect: {state: returned, results: [6]}`,
		Example: `  phdctl run script.yaml
  phdctl run script.yaml --on software,verilator --junit report.xml
  phdctl run script.yaml --attach unix:/tmp/dns.sock --json`,
		Args:              oneArgument("one script"),
		ValidArgsFunction: cobra.FixedCompletions([]string{"yaml", "yml"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(cmd *cobra.Command, args []string) error {
			ctx, stop := untilSignal(cmd.Context(), os.Interrupt)
			defer stop()
			return r.execute(ctx, args[0])
		},
	}
	r.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("on").Usage = "the `instances`, with commas between: software, verilator, icarus"
	flags.StringVar(&r.attach, "attach", "", "run on the instance at this `address`, and start none")
	flags.StringVar(&r.manifest, "manifest", "", "with --attach, the instance's manifest `file`, in place of the script's program")
	flags.BoolVar(&r.json, "json", false, "print a JSON object for each step and instance")
	flags.StringVar(&r.junitPath, "junit", "", "write a JUnit report to this `file`")
	flags.DurationVar(&r.timeout, "timeout", 0, "the `time` that a step may take, in place of the script's (default 1m)")
	for _, fresh := range []string{"on", "wave", "period"} {
		cmd.MarkFlagsMutuallyExclusive("attach", fresh)
	}
	return cmd
}

func (r *run) execute(ctx context.Context, path string) error {
	r.junit.Script = path
	err := r.script(ctx, path)
	var names []string
	for _, in := range r.instances {
		names, err = append(names, in.Name), errors.Join(err, in.Shell.Close())
	}
	if r.junitPath != "" {
		report, bad := r.junit.Finish(err)
		if bad = cmp.Or(bad, atomicfile.Write(r.junitPath, report)); bad != nil {
			return errors.Join(err, fmt.Errorf("cannot write %s: %w", r.junitPath, bad))
		}
	}
	if err == nil && !r.json {
		fmt.Println(summary(r.steps, names))
	}
	return err
}

func summary(steps int, names []string) string {
	line := fmt.Sprintf("ok: %d steps on %s", steps, strings.Join(names, " and "))
	if steps == 1 {
		line = strings.Replace(line, "steps", "step", 1)
	}
	if len(names) > 1 {
		line += ", with the same values"
	}
	return line
}

func (r *run) script(ctx context.Context, path string) error {
	if r.manifest != "" && r.attach == "" {
		return errors.New("--manifest goes with --attach")
	}
	if r.timeout < 0 {
		return errors.New("--timeout must be above 0")
	}
	s, err := script.Read(path)
	if err != nil {
		return err
	}
	s.Timeout = cmp.Or(r.timeout, s.Timeout)
	r.options.Dir, r.options.Package, r.options.Top, r.options.Args = s.Dir(), s.Program, cmp.Or(r.options.Top, s.Top), s.Args
	if r.json {
		r.options.Stdout = os.Stderr // standard output is for the objects alone
	}
	prepare := r.start
	if r.attach != "" {
		prepare = r.connect
	}
	if err := prepare(ctx, s); err != nil {
		return err
	}
	return s.Run(ctx, r.instances, r.report)
}

// start checks the script, and then starts its instances.
func (r *run) start(ctx context.Context, s *script.Script) error {
	kinds, err := r.kinds()
	if err != nil {
		return err
	}
	target, err := launch.Generate(ctx, r.options)
	for _, kind := range kinds {
		if err == nil {
			err = target.Check(kind)
		}
	}
	if err != nil {
		return errors.Join(s.Err(), err)
	}
	if err := s.Check(target.Program); err != nil {
		return err
	}
	for _, kind := range kinds {
		session, err := target.Direct(ctx, kind)
		if err != nil {
			return err
		}
		shell := &command.Shell{Session: session, Out: io.Discard}
		if len(kinds) > 1 {
			shell.Tag = kind
		}
		r.instances = append(r.instances, script.Instance{Name: kind, Shell: shell})
	}
	return nil
}

// connect attaches, and then checks the script against what the instance runs.
func (r *run) connect(ctx context.Context, s *script.Script) (err error) {
	remote := launch.Remote{Address: r.attach, Top: r.options.Top, Manifest: r.manifest}
	if s.Program != "" && r.manifest == "" {
		if remote.Target, err = launch.Generate(ctx, r.options); err != nil {
			return errors.Join(s.Err(), err)
		}
	}
	session, err := launch.Attach(ctx, remote)
	if err != nil {
		return errors.Join(s.Err(), err)
	}
	r.instances = []script.Instance{{Name: r.attach, Shell: &command.Shell{Session: session, Out: io.Discard}}}
	return s.Check(session.Program)
}

func (r *run) report(outcomes []script.Outcome) {
	r.steps++
	if r.junitPath != "" {
		r.junit.Add(outcomes)
	}
	if r.json {
		script.WriteJSON(os.Stdout, outcomes)
	} else {
		script.WriteText(os.Stdout, outcomes)
	}
}
