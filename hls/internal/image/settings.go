package image

import (
	"context"
	"encoding/json"
	"fmt"
	"os/exec"
	"regexp"
	"strings"

	"github.com/phd-hls/phd/hls/internal/source"
)

// settings is the part of the go command's environment that matters to running initialisation.
type settings struct{ GOFLAGS, GOOS, GOARCH, GOHOSTOS, GOHOSTARCH string }

// probeFlags returns the flags with which to build p and its probe. They are
// the user's, so that hardware starts from the same values as software.
func probeFlags(ctx context.Context, p *source.Program) ([]string, error) {
	cmd := exec.CommandContext(ctx, "go", "env", "-json", "GOFLAGS", "GOOS", "GOARCH", "GOHOSTOS", "GOHOSTARCH")
	cmd.Dir, cmd.Env = p.Config.Dir, p.Config.Env
	var s settings
	out, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(out, &s)
	}
	if err != nil {
		return nil, fmt.Errorf("go env: %w", err)
	}
	if s.GOOS != s.GOHOSTOS || s.GOARCH != s.GOHOSTARCH {
		return nil, fmt.Errorf("GOOS=%s GOARCH=%s names another machine, and the initialisation of %s must run on this one (%s/%s); unset GOOS and GOARCH",
			s.GOOS, s.GOARCH, p.Root.PkgPath, s.GOHOSTOS, s.GOHOSTARCH)
	}
	// The probe finds function literals by their files' full names.
	flags := append([]string{}, p.Config.BuildFlags...)
	flags = append(flags, "-trimpath=false", "-buildvcs=false")
	return append(flags, linkerFlags(append(splitFlags(s.GOFLAGS), p.Config.BuildFlags...))...), nil
}

var flagPattern = regexp.MustCompile(`'([^']*)'|"([^"]*)"|(\S+)`)

// splitFlags splits GOFLAGS, in which a whole flag may be quoted.
func splitFlags(text string) (flags []string) {
	for _, match := range flagPattern.FindAllStringSubmatch(text, -1) {
		flags = append(flags, match[1]+match[2]+match[3])
	}
	return flags
}

// linkerFlags returns the -ldflags that the probe needs. The go command obeys only
// the last that applies, so each of the user's is repeated with the probe's added.
func linkerFlags(flags []string) []string {
	const needed = " -checklinkname=0 -s -w"
	repeated := []string{"-ldflags=" + needed[1:]}
	for i, flag := range flags {
		name, value, joined := strings.Cut(flag, "=")
		if !joined && i+1 < len(flags) {
			value = flags[i+1]
		}
		if name == "-ldflags" || name == "--ldflags" {
			repeated = append(repeated, "-ldflags="+strings.TrimSpace(value+needed))
		}
	}
	return repeated
}
