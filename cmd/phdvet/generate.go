package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/gomod"
)

const generateUsage = `Usage: phdvet generate [flags] [PACKAGES]

Generate writes to _phd, beside each package: its rewritten files, overlay.json,
manifest.json, and a Verilog file for each top. It changes no source file.
PACKAGES defaults to the current directory.

Flags:
`

const hostPorts = 0xaa // the odd bits of a sume.Ports

func runGenerate(ctx context.Context, args []string) error {
	var (
		o    generate.Options
		open []int
	)
	flags := flag.NewFlagSet("generate", flag.ContinueOnError)
	flags.StringVar(&o.OutDir, "o", "", "write to `dir` instead of _phd")
	flags.BoolVar(&o.Debug, "debug", false, "act as if every function of the module had //phd:debug")
	flags.BoolVar(&o.Plain, "plain", false, "ignore every directive but top")
	flags.StringVar(&o.Top, "top", "", "compile only the top `function`")
	flags.BoolVar(&o.SkipHardware, "software", false, "compile no top")
	flags.BoolVar(&o.Force, "force", false, "compile the tops even if no source has changed")
	flags.StringVar(&o.HLS.Dump, "dump", "", "print the IR after `pass`, after all, or the schedule")
	flags.Func("period", "schedule for a clock period of `ns` nanoseconds (default 5)", func(s string) (err error) {
		if o.HLS.Period, err = strconv.ParseFloat(s, 64); err != nil || !(o.HLS.Period >= hls.MinPeriod && o.HLS.Period <= hls.MaxPeriod) {
			return fmt.Errorf("want nanoseconds, from %g to %g", hls.MinPeriod, hls.MaxPeriod)
		}
		return nil
	})
	flags.Func("width", "give a frame top a bus of so many `bits`: 64, 128, 256, 512 or 1024 (default 256)", func(s string) (err error) {
		o.HLS.Width, err = generate.ParseWidth(s)
		return err
	})
	flags.Func("stages", "let a frame top work on at most `n` frames at once; 1 is the smallest core (default: as many as gain rate)", func(s string) (err error) {
		o.HLS.Stages, err = generate.ParseStages(s)
		return err
	})
	flags.Func("open-ports", "obey direction packets from the 10G ports in `list` too, such as 0,2 or all", func(s string) (err error) {
		open, err = parsePorts(s)
		return err
	})
	flags.Func("tags", "a comma-separated `list` of build tags", func(s string) error {
		o.BuildFlags = []string{"-tags=" + s}
		return nil
	})
	patterns, err := parseFlags(flags, args)
	if err != nil {
		return err
	}
	o.HLS.DumpTo = os.Stdout
	for _, port := range open {
		o.HLS.DirectionPorts |= hostPorts | 1<<(2*port)
	}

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
		if err := r.Write(ctx); err != nil {
			return err
		}
		r.Summarize(os.Stdout, open)
	}
	return nil
}

// parseFlags takes flags both before and after the patterns, which it returns.
func parseFlags(flags *flag.FlagSet, args []string) (patterns []string, err error) {
	flags.Usage = func() {}
	for len(args) > 0 {
		if err := flags.Parse(args); errors.Is(err, flag.ErrHelp) {
			fmt.Print(generateUsage)
			flags.SetOutput(os.Stdout)
			flags.PrintDefaults()
			return nil, err
		} else if err != nil {
			fmt.Fprintln(os.Stderr, "Run phdvet help generate for the flags.")
			return nil, errUsage
		}
		if args = flags.Args(); len(args) > 0 {
			patterns, args = append(patterns, args[0]), args[1:]
		}
	}
	if patterns == nil {
		patterns = []string{"."}
	}
	return patterns, nil
}

func parsePorts(list string) (ports []int, err error) {
	if list == "all" {
		return []int{0, 1, 2, 3}, nil
	}
	for word := range strings.SplitSeq(list, ",") {
		port, err := strconv.Atoi(word)
		if err != nil || port < 0 || port > 3 {
			return nil, errors.New("the 10G ports are 0 to 3")
		}
		ports = append(ports, port)
	}
	slices.Sort(ports)
	return slices.Compact(ports), nil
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
