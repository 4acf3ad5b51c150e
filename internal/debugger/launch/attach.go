package launch

import (
	"context"
	"fmt"

	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/instance/link"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/auth"
)

// Remote is an instance that is already running.
type Remote struct {
	Address string
	Top     string // needed only where there are several, and the link does not say
	// Its manifest is Target's if that is set, or else is found from Manifest,
	// as by manifest.Find.
	Target   *Target
	Manifest string
	Key      *auth.Key // signs the session, if set
}

// Attach starts a session on a running instance.
func Attach(ctx context.Context, r Remote) (*session.Session, error) {
	inst, err := link.Dial(ctx, r.Address)
	if err != nil {
		return nil, err
	}
	top := r.Top
	if stream, ok := inst.(*link.Stream); ok {
		if top = stream.Top(); r.Top != "" && r.Top != top {
			inst.Close()
			return nil, fmt.Errorf("the instance at %s does not run the top %s", r.Address, r.Top)
		}
	}
	program := func(hash uint64) (*session.Program, error) {
		if r.Target != nil {
			return session.NewProgram(r.Target.Generated.Manifest, r.Target.Generated.ModuleDir, top)
		}
		m, dir, err := manifest.Find(hash, r.Manifest)
		if err != nil {
			return nil, err
		}
		return session.NewProgram(m, dir, top)
	}
	s, err := session.Open(ctx, inst, session.Options{Shared: true, Serial: link.IsSerial(r.Address), Key: r.Key, Clock: session.Ticks, Program: program})
	if err != nil {
		return nil, fmt.Errorf("cannot attach to %s: %w", r.Address, err)
	}
	return s, nil
}
