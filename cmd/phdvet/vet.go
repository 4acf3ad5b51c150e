package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"golang.org/x/tools/go/analysis/multichecker"

	"github.com/phd-hls/phd/analyzer"
	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/base/spell"
	"github.com/phd-hls/phd/internal/build/gomod"
)

// vet runs the checks, alone or for go vet, and exits.
func vet(args []string) {
	if hint := spell.Hint(args[0], []string{"generate", "bitstream", "version"}); hint != "" && !strings.ContainsAny(args[0], "./-") {
		fmt.Fprintf(os.Stderr, "phdvet: unknown command %s%s\n", args[0], hint)
		os.Exit(2)
	}
	last := args[len(args)-1]
	if underVet := strings.HasSuffix(last, ".cfg") || strings.HasPrefix(last, "-"); !underVet {
		supplyRuntime(context.Background())
	}
	multichecker.Main(analyzer.Analyzer, hls.Analyzer)
}

// supplyRuntime lets the checks load a frame top in a module that cannot find
// package sume. If it fails, loading will say why.
func supplyRuntime(ctx context.Context) {
	m, err := gomod.Open(ctx, ".", nil)
	if err != nil || len(m.Overlay) == 0 {
		return
	}
	if _, taken := m.Env.Flag(nil, "overlay"); taken {
		return
	}
	if flag, err := m.Overlay.Keep(ctx); err == nil {
		quote := "'"
		if strings.Contains(flag, quote) {
			quote = `"`
		}
		os.Setenv("GOFLAGS", strings.Join(slices.Concat([]string{m.Env.GOFLAGS, quote + flag + quote}, m.Flags), " "))
	}
}
