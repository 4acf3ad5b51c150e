package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"strings"

	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/gomod"
)

const generateUsage = `Usage: phdvet generate [flags] [PACKAGES]

Generate writes to _phd, beside each package: its rewritten files, overlay.json,
manifest.json, and a Verilog file for each top. It changes no source file.
PACKAGES defaults to the current directory.

Flags:
`

func runGenerate(ctx context.Context, args []string) error {
	var o generate.Options
	flags := flag.NewFlagSet("generate", flag.ContinueOnError)
	flags.StringVar(&o.OutDir, "o", "", "write to `dir` instead of _phd")
	compileFlags(flags, &o)
	flags.BoolVar(&o.Plain, "plain", false, "ignore all directives but //phd:top and //phd:every")
	flags.BoolVar(&o.SkipHardware, "software", false, "compile no top")
	flags.BoolVar(&o.Force, "force", false, "compile the tops even if no source has changed")
	flags.StringVar(&o.HLS.Dump, "dump", "", "print the IR after `pass`, after all, or the schedule")
	flags.Func("width", "give a frame top a bus of so many `bits`: 64, 128, 256, 512 or 1024 (default 256)", func(s string) (err error) {
		o.HLS.Width, err = generate.ParseWidth(s)
		return err
	})
	flags.Func("stages", "let a frame top work on at most `n` frames at once; 1 is the smallest core (default: as many as gain rate)", func(s string) (err error) {
		o.HLS.Stages, err = generate.ParseStages(s)
		return err
	})
	flags.Func("open-ports", "obey direction packets from the 10G ports in `list` too, such as 0,2 or all", func(s string) (err error) {
		o.HLS.DirectionPorts, err = parsePorts(s)
		return err
	})
	flags.Func("auth-ports", "obey direction packets from the 10G ports in `list` if they are signed with the key", func(s string) (err error) {
		o.HLS.AuthPorts, err = parsePorts(s)
		return err
	})
	flags.Func("link", "with `uart`, a function top takes direction on a serial line", func(s string) error {
		if o.HLS.UART, o.CallTops = true, true; s != "uart" {
			return errors.New("the only link is uart")
		}
		return nil
	})
	patterns, err := parseFlags(flags, generateUsage, args)
	switch {
	case err != nil:
		return err
	case o.HLS.DirectionPorts&o.HLS.AuthPorts != 0:
		return usageError(flags, "a port in -open-ports obeys anyone, so it cannot be in -auth-ports too")
	case o.Plain && (o.HLS.UART || o.HLS.AuthPorts != 0):
		return usageError(flags, "-plain leaves out the controller, which -link and -auth-ports are for")
	}
	o.HLS.DumpTo = os.Stdout

	several := len(patterns) > 1 || strings.Contains(patterns[0], "...")
	if several {
		if patterns, err = expand(ctx, o, patterns); err != nil {
			return err
		}
	}
	for _, o.Pattern = range patterns {
		r, err := generate.Build(ctx, o)
		if err != nil {
			return err
		}
		if several && !r.Annotated() {
			continue
		}
		if err := r.CheckLinks(); err != nil && !several {
			return err
		}
		if err := r.Write(ctx); err != nil {
			return err
		}
		r.Summarize(os.Stdout)
	}
	return nil
}

// expand returns the directory of each package that the patterns match.
func expand(ctx context.Context, o generate.Options, patterns []string) (dirs []string, err error) {
	pkgs, err := gomod.Match(ctx, ".", o.BuildFlags, patterns...)
	if len(pkgs) > 1 && o.OutDir != "" {
		return nil, fmt.Errorf("-o takes the output of one package, not of %d", len(pkgs))
	}
	for _, pkg := range pkgs {
		if len(pkg.GoFiles) > 0 {
			dirs = append(dirs, pkg.Dir)
		}
	}
	return dirs, err
}
