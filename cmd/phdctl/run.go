package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/phd-hls/phd/internal/base/atomicfile"
	"github.com/phd-hls/phd/internal/debugger/command"
	"github.com/phd-hls/phd/internal/debugger/launch"
	"github.com/phd-hls/phd/internal/debugger/script"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/auth"
)

// run is one use of phdctl run.
type run struct {
	instanceFlags
	attach, manifest string
	key              *auth.Key
	fresh            bool // instances are to be started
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
			signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // so that a closed pipe is an error like any other
			r.fresh = r.attach == "" || cmd.Flags().Changed("on") || r.options.Wave != ""
			return r.execute(ctx, args[0])
		},
	}
	r.register(cmd)
	flags := cmd.Flags()
	flags.Lookup("on").Usage = "the `instances`, with commas between: software, verilator, icarus"
	flags.StringVar(&r.attach, "attach", "", "run on the instance at this `address`, beside any that --on names")
	flags.StringVar(&r.manifest, "manifest", "", "with --attach, the instance's manifest `file`, in place of the script's program")
	keyFlag(cmd, &r.key, "with --attach, "+signingUsage)
	flags.BoolVar(&r.json, "json", false, "print a JSON object for each step and instance")
	flags.StringVar(&r.junitPath, "junit", "", "write a JUnit report to this `file`")
	flags.DurationVar(&r.timeout, "timeout", 0, "the `time` that a step may take, in place of the script's (default 1m)")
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
		if bad = cmp.Or(bad, atomicfile.Save(ctx, r.junitPath, bytes.NewReader(report))); bad != nil {
			return errors.Join(err, fmt.Errorf("cannot write %s: %w", r.junitPath, bad))
		}
	}
	if err == nil && !r.json {
		_, err = fmt.Println(summary(r.steps, names))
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
	if r.key != nil && r.attach == "" {
		return errors.New("--key goes with --attach")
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
	r.options.Debug = r.options.Debug || s.Debug
	if r.json {
		r.options.Stdout = os.Stderr // standard output is for the objects alone
	}
	target, kinds, err := r.prepare(ctx, s)
	if err != nil {
		return errors.Join(s.Err(), err)
	}
	if err := r.start(ctx, s, target, kinds); err != nil {
		return err
	}
	return s.Run(ctx, r.instances, r.report)
}

// prepare generates the script's program, and returns the kinds of instance to start. It
// generates nothing if the only instance is an attached one whose manifest is found otherwise.
func (r *run) prepare(ctx context.Context, s *script.Script) (target *launch.Target, kinds []string, err error) {
	if !r.fresh && (s.Program == "" || r.manifest != "") {
		return nil, nil, nil
	}
	if r.fresh {
		if kinds, err = r.kinds(); err != nil {
			return nil, nil, err
		}
	}
	if target, err = launch.Generate(ctx, r.options); err != nil {
		return nil, nil, s.Blame(err)
	}
	for _, kind := range kinds {
		if err := target.Check(kind); err != nil {
			return nil, nil, s.Blame(err)
		}
	}
	return target, kinds, nil
}

// start attaches, checks the script, and only then builds the fresh instances.
func (r *run) start(ctx context.Context, s *script.Script, target *launch.Target, kinds []string) error {
	var program *session.Program
	if r.attach == "" {
		program = target.Program
	} else {
		session, err := launch.Attach(ctx, launch.Remote{Address: r.attach, Top: r.options.Top, Target: target, Manifest: r.manifest, Key: r.key, Alone: !r.fresh})
		if err != nil {
			return errors.Join(s.Err(), err)
		}
		program = session.Program
		r.add(r.attach, session, "")
	}
	if err := s.Check(program); err != nil {
		return err
	}
	for _, kind := range kinds {
		session, err := target.Direct(ctx, kind)
		if err != nil {
			return err
		}
		tag := kind
		if len(kinds) == 1 && r.attach == "" {
			tag = ""
		}
		r.add(kind, session, tag)
	}
	return nil
}

func (r *run) add(name string, session *session.Session, tag string) {
	r.instances = append(r.instances, script.Instance{Name: name, Shell: &command.Shell{Session: session, Out: io.Discard, Tag: tag}})
}

func (r *run) report(outcomes []script.Outcome) error {
	r.steps++
	if r.junitPath != "" {
		r.junit.Add(outcomes)
	}
	if r.json {
		return script.WriteJSON(os.Stdout, outcomes)
	}
	return script.WriteText(os.Stdout, outcomes)
}
