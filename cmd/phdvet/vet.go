package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"syscall"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/multichecker"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/interrupt"
	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/gomod"
)

// vet runs the checks, alone or for go vet, and exits.
func vet(args []string) {
	if hint := spell.Hint(args[0], []string{"generate", "bitstream", "version"}); hint != "" && !strings.ContainsAny(args[0], "./-") {
		fmt.Fprintf(os.Stderr, "phdvet: unknown command %s%s\n", args[0], hint)
		os.Exit(2)
	}
	goFlags, tags := os.Getenv("GOFLAGS"), tagsFlag(args)
	ctx, _ := interrupt.Context(context.Background(), 1, os.Interrupt, syscall.SIGTERM) // the driver never returns
	last := args[len(args)-1]
	if underVet := strings.HasSuffix(last, ".cfg") || strings.HasPrefix(last, "-"); !underVet {
		prepareLoading(ctx, tags)
	}

	var initialise bool
	subset := hls.NewAnalyzer(ctx, func(ctx context.Context, dir string) (hls.Subject, error) {
		os.Setenv("GOFLAGS", goFlags) // the driver has loaded its packages, and generate finds the runtime by itself
		return generate.Subject(ctx, dir, tags, initialise)
	})
	subset.Flags.BoolVar(&initialise, "init", true, "run a package's initialisation where the check depends on it")
	exitOnSignal(ctx, subset)
	multichecker.Main(analyzer.Analyzer, subset)
}

// tagsFlag returns the -tags among args, as a flag for the go command. It is needed
// because the analysis driver accepts -tags but ignores it.
func tagsFlag(args []string) (flags []string) {
	for i, arg := range args {
		name, value, joined := strings.Cut(arg, "=")
		if !joined && i+1 < len(args) {
			value = args[i+1]
		}
		if name == "-tags" || name == "--tags" {
			flags = []string{"-tags=" + strings.Join(strings.Fields(value), ",")}
		}
	}
	return flags
}

// exitOnSignal ends the process when ctx ends, once each run of a has stopped the programs that it started.
func exitOnSignal(ctx context.Context, a *analysis.Analyzer) {
	var running sync.RWMutex
	run := a.Run
	a.Run = func(pass *analysis.Pass) (any, error) {
		running.RLock()
		defer running.RUnlock()
		return run(pass)
	}
	context.AfterFunc(ctx, func() {
		running.Lock()
		os.Exit(1)
	})
}

// prepareLoading sets GOFLAGS, so that the driver obeys the tags, and can load a frame top
// in a module that cannot find package sume. It exits if Go is too old, and leaves other failures to the driver.
func prepareLoading(ctx context.Context, tags []string) {
	m, err := gomod.Open(ctx, ".", tags)
	if _, old := errors.AsType[gomod.OldGoError](err); old {
		fmt.Fprintln(os.Stderr, "phdvet:", err)
		os.Exit(1)
	} else if err != nil {
		return
	}
	// With -cover the driver would load the files that hold the counters.
	flags := append([]string{m.Env.GOFLAGS, "-cover=false"}, m.Flags...)
	if _, taken := m.Env.Flag(nil, "overlay"); !taken && len(m.Overlay) > 0 {
		flag, err := m.Overlay.Keep(ctx)
		if err != nil {
			return
		}
		quote := "'"
		if strings.Contains(flag, quote) {
			quote = `"`
		}
		flags = append(flags, quote+flag+quote)
	}
	os.Setenv("GOFLAGS", strings.Join(flags, " "))
}
