package fuzz

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"time"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/check/fuzz/program"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// Hardware is the backend that runs the emitted Verilog.
type Hardware struct {
	Simulator string
	// Tamper, if set, changes each design. It shows that a fault would be noticed.
	Tamper func(verilog []byte) []byte
}

// timeLimit ends a compiler or a simulator that hangs without counting a cycle. It is
// hundreds of times what either needs, so that a busy machine fails no program.
const timeLimit = 3 * time.Minute

var errTimeLimit = fmt.Errorf("it took more than %v", timeLimit)

// Run is a [Backend].
func (h Hardware) Run(ctx context.Context, cases []*Case) error {
	if len(cases) == 0 {
		return nil
	}
	checker, err := program.NewChecker(ctx, cases[0].Dir)
	if err != nil {
		return err
	}
	byPackage := map[string][]*Case{}
	for _, c := range cases {
		byPackage[c.Dir] = append(byPackage[c.Dir], c)
	}
	for dir, cases := range byPackage {
		if err := h.compile(ctx, checker, dir, cases); err != nil {
			return err
		}
	}
	// Most of Verilator's cost is per build, so designs share one. Icarus's cost grows faster
	// than the number of designs in a build, so each gets its own.
	perBuild := 1
	if h.Simulator == sim.Verilator {
		perBuild = 25
	}
	compiled := slices.DeleteFunc(slices.Clone(cases), func(c *Case) bool { return c.Err != nil })
	for group := range slices.Chunk(compiled, perBuild) {
		h.simulate(ctx, group)
	}
	return ctx.Err()
}

// compile makes the Verilog of the cases in one package.
func (h Hardware) compile(ctx context.Context, checker *program.Checker, dir string, cases []*Case) error {
	overlay, root := map[string][]byte{}, filepath.Dir(dir)
	for _, c := range cases {
		c.Try(func() error { return rewriteCase(checker, c, overlay) })
	}
	source := hls.Source{Dir: dir, Pattern: ".", Overlay: overlay, Root: root, CacheDir: filepath.Join(root, "_cache")}
	if cases[0].Library == "" {
		// This build only runs the initialisation, so it need not be optimised. Programs of the kind
		// Linked are the exception, since they test what gc's inlining does to it.
		source.BuildFlags = []string{"-gcflags=-N -l -dwarf=false"}
	}
	loaded, err := hls.Load(ctx, source)
	if err != nil {
		return err
	}
	for _, c := range cases {
		c.Try(func() error {
			ctx, cancel := context.WithTimeoutCause(ctx, timeLimit, errTimeLimit)
			defer cancel()
			design, err := loaded.Compile(ctx, c.top, c.layout, hls.Options{Period: c.Period, Width: c.Width, Stages: c.Stages})
			if err != nil {
				return markRefusal(err)
			}
			if c.verilog = design.Verilog; h.Tamper != nil {
				c.verilog = h.Tamper(c.verilog)
			}
			return nil
		})
	}
	return nil
}

var (
	atSourceLine  = regexp.MustCompile(`^\S+\.go:\d+`)
	internalError = regexp.MustCompile(`\binternal (compiler )?error\b`)
)

// markRefusal wraps ErrRefused around an error by which the compiler blames the program and not itself.
func markRefusal(err error) error {
	if atSourceLine.MatchString(err.Error()) && !internalError.MatchString(err.Error()) {
		return fmt.Errorf("%w: %w", ErrRefused, err)
	}
	return err
}

// simulate runs a group of cases from one build. It halves a group that does not build, to find the design at fault.
func (h Hardware) simulate(ctx context.Context, group []*Case) {
	dir, err := os.MkdirTemp(filepath.Dir(group[0].Dir), "_simulator")
	defer os.RemoveAll(dir)
	options := sim.BuildOptions{Simulator: h.Simulator, Brief: true, Dir: dir}
	for _, c := range group {
		options.Designs = append(options.Designs, sim.Design{Verilog: c.verilog, Top: c.top, Directed: c.layout.Directed()})
	}
	var model *sim.Model
	if err == nil {
		model, err = sim.Build(ctx, options)
	}
	if half := len(group) / 2; err != nil && half > 0 {
		h.simulate(ctx, group[:half])
		h.simulate(ctx, group[half:])
		return
	}
	for i, c := range group {
		c.Try(func() error {
			if err != nil {
				return err
			}
			in, err := model.Start(ctx, i)
			if err != nil {
				return err
			}
			defer in.Close()
			watchdog := time.AfterFunc(timeLimit, in.Kill)
			if err = drive(ctx, c, in); !watchdog.Stop() {
				err = errors.Join(errTimeLimit, err)
			}
			c.cycles = in.Now()
			return err
		})
	}
}
