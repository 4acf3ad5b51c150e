package launch

import (
	"context"
	"slices"

	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/session"
	"github.com/phd-hls/phd/runtime/phd/auth"
)

// Remote is an instance that is already running.
type Remote struct {
	Address string
	Top     string // needed only where there are several, and the link does not say
	// The instance's manifest is that of Target, if Target is set. Otherwise manifest.Find
	// looks for it, starting from Manifest.
	Target   *Target
	Manifest string
	Key      *auth.Key // signs the session, if set
	// Alone says that no instance of Target will run beside this one, so they need not number their cells alike.
	Alone bool
}

// Attach starts a session on a running instance.
func Attach(ctx context.Context, r Remote) (*session.Session, error) {
	remote := session.Remote{Address: r.Address, Top: r.Top, Manifest: r.Manifest, Key: r.Key}
	if r.Target != nil {
		remote.Known = func(hash uint64) (*manifest.Manifest, string) {
			r.Target.match(ctx, hash)
			if m := r.Target.earlierBuild(hash); m != nil && r.Alone {
				return m, r.Target.Generated.ModuleDir
			}
			return r.Target.Generated.Manifest, r.Target.Generated.ModuleDir
		}
	}
	return session.Attach(ctx, remote)
}

// match handles an attached instance that was generated for a serial link, and so has another
// hash than t. If generating t in that way gives the hash, match replaces t with the result.
// Fresh instances of t then number their cells as the attached one does.
func (t *Target) match(ctx context.Context, hash uint64) {
	if t.Generated.Manifest.Layout.Hash == hash {
		return
	}
	o := t.options
	o.callTops = true
	if other, err := Generate(ctx, o); err == nil && other.Generated.Manifest.Layout.Hash == hash {
		*t = *other
	}
}

// earlierBuild returns the stored manifest that has hash, if it differs from t's but was made
// from the same source. That happens when an earlier release built in other probes. Otherwise it returns nil.
func (t *Target) earlierBuild(hash uint64) *manifest.Manifest {
	own := t.Generated.Manifest
	if own.Layout.Hash == hash {
		return nil
	}
	for _, path := range []string{t.Generated.Dir, ""} {
		m, _, err := manifest.Find(hash, path)
		if err == nil && m.Package == own.Package && slices.Equal(m.Layout.Symbols.Sums, own.Layout.Symbols.Sums) {
			return m
		}
	}
	return nil
}
