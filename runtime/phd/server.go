package phd

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// newServer returns the process's end of its links, with the key that PHD_KEY names.
func (p *process) newServer(top layout.Top, handle transport.Handler) *transport.Server {
	s := transport.NewServer(top, handle)
	s.OnRefusal(func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.machine.Drop()
	})
	if p.keyFile != "" {
		key, err := auth.ReadKey(p.keyFile)
		if err != nil {
			fatal(fmt.Errorf("PHD_KEY: %w", err))
		}
		s.SetKey(key)
	}
	return s
}
