// Package launch gets phdctl its instances: it generates a package and starts
// it as software or in a simulator, or attaches to one that is running.
package launch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/internal/instance/software"
	"github.com/phd-hls/phd/internal/session"
)

// Software is the kind of instance that needs no simulator.
const Software = "software"

// Kinds lists what a program can run on.
var Kinds = []string{Software, sim.Verilator, sim.Icarus}

// ParseKinds reads a list such as software,verilator.
func ParseKinds(list string) ([]string, error) {
	var kinds []string
	for kind := range strings.SplitSeq(strings.ToLower(list), ",") {
		switch kind = strings.TrimSpace(kind); {
		case !slices.Contains(Kinds, kind):
			return nil, fmt.Errorf("--on takes %s, not %q%s", strings.Join(Kinds, ", "), kind, spell.Hint(kind, Kinds))
		case slices.Contains(kinds, kind):
			return nil, fmt.Errorf("--on names %s twice", kind)
		}
		kinds = append(kinds, kind)
	}
	return kinds, nil
}

// Options say what to launch.
type Options struct {
	Dir, Package string  // as in generate.Options
	Top          string  // needed only where there are several
	Period       float64 // of the hardware's clock in ns, or 0 for the default
	Width        int     // as in hls.Options
	Stages       int     // likewise
	Debug        bool    // as in generate.Options
	Wave         string  // a VCD file for a simulator to write

	callTops bool // as in generate.Options

	Args           []string  // of a main program
	Stdout, Stderr io.Writer // of the program
	Progress       io.Writer // is told of slow work
}

// Target is a generated program, of which instances can be started.
type Target struct {
	Program   *session.Program
	Generated *generate.Result // without hardware
	options   Options
	verilog   []byte // of the top, once it is compiled
}

// Generate generates a package's software, and writes nothing beside it.
func Generate(ctx context.Context, o Options) (*Target, error) {
	if o.Progress == nil {
		o.Progress = io.Discard
	}
	defer announce(o.Progress, "checking the directives")()
	r, err := generate.Build(ctx, generate.Options{Dir: o.Dir, Pattern: o.Package, Debug: o.Debug, CallTops: o.callTops, SkipHardware: true})
	if err != nil {
		return nil, err
	}
	p, err := session.NewProgram(r.Manifest, r.ModuleDir, o.Top)
	if err != nil {
		return nil, err
	}
	return &Target{Program: p, Generated: r, options: o}, nil
}

// Check reports why an instance of a kind could not be started.
func (t *Target) Check(kind string) error {
	switch p := t.Program; {
	case p.Top == nil && len(p.Tops) > 0:
		return fmt.Errorf("the program has several tops, %s; choose one with top: in a script, or with --top", strings.Join(p.TopNames(), " and "))
	case p.Top == nil && kind != Software:
		return fmt.Errorf("the program has no top, so it runs only as software; to run a function on %s, add //phd:top to its doc comment", kind)
	case p.Top != nil && len(t.options.Args) > 0:
		return errors.New("only a program without a top takes arguments; give a top its input with call or send")
	}
	return nil
}

// Start starts an instance of a kind. It always has a controller, so that even
// a top with no other directive can say where it faulted.
func (t *Target) Start(ctx context.Context, kind string) (instance.Instance, error) {
	if err := t.Check(kind); err != nil {
		return nil, err
	}
	o, top := t.options, t.Program.Top
	if kind == Software {
		defer announce(o.Progress, "building the software instance")()
		name := ""
		if top != nil {
			name = top.Name
		}
		return software.Start(ctx, t.Generated, name, software.Options{Args: o.Args, Stdout: o.Stdout, Stderr: o.Stderr})
	}
	if err := t.compile(ctx); err != nil {
		return nil, err
	}
	return sim.Start(ctx, sim.Options{
		Simulator: kind, Verilog: t.verilog, Top: *top, Directed: true, Wave: o.Wave, Progress: o.Progress,
	})
}

// compile compiles the top once, so that every simulator runs the same design however the source changes.
func (t *Target) compile(ctx context.Context) error {
	if t.verilog != nil {
		return nil
	}
	o, top := t.options, t.Program.Top
	done := announce(o.Progress, "compiling "+top.Name+" to Verilog")
	r, err := generate.Build(ctx, generate.Options{
		Dir: o.Dir, Pattern: o.Package, Debug: o.Debug, CallTops: o.callTops, Top: top.Name,
		HLS: hls.Options{Period: o.Period, Width: o.Width, Stages: o.Stages, Controller: true},
	})
	if done(); err == nil {
		t.verilog = r.Designs[top.Name].Verilog
	}
	return err
}

// Direct starts an instance of a kind, and a session on it.
func (t *Target) Direct(ctx context.Context, kind string) (*session.Session, error) {
	inst, err := t.Start(ctx, kind)
	if err != nil {
		return nil, err
	}
	o := session.Options{Clock: session.Cycles, Program: func(uint64) (*session.Program, error) { return t.Program, nil }}
	o.Period, o.Restart = t.options.Period, func(ctx context.Context) (instance.Instance, error) { return t.Start(ctx, kind) }
	if kind == Software {
		o.Clock = session.Nanoseconds
	}
	return session.Open(ctx, inst, o)
}

// progressDelay is how long work may take in silence. A shorter delay would print progress
// for cached builds too, and a longer one would make phdctl seem to hang.
const progressDelay = time.Second

// announce prints what is going on, unless done is called within progressDelay.
func announce(w io.Writer, what string) (done func()) {
	said := make(chan struct{})
	timer := time.AfterFunc(progressDelay, func() {
		fmt.Fprintf(w, "phdctl: %s...\n", what)
		close(said)
	})
	return func() {
		if !timer.Stop() {
			<-said
		}
	}
}
