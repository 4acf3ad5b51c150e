package launch

import (
	"context"

	"github.com/phd-hls/phd/internal/build/manifest"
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
	remote := session.Remote{Address: r.Address, Top: r.Top, Manifest: r.Manifest, Key: r.Key}
	if r.Target != nil {
		remote.Known = func(hash uint64) (*manifest.Manifest, string) {
			r.Target.match(ctx, hash)
			return r.Target.Generated.Manifest, r.Target.Generated.ModuleDir
		}
	}
	return session.Attach(ctx, remote)
}

// match makes t the program as it is generated for a serial link, if that is the one
// with this hash. Its fresh instances then number their cells as the attached one does.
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
