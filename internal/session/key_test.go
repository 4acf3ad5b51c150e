package session

import (
	"context"
	"path/filepath"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// gated is an instance that has only a gate, and answers every request that passes it.
type gated struct {
	instance.Instance
	gate    auth.Gate
	link    auth.Link
	longest int // of the packets that it was sent
	replies []instance.Event
}

func (g *gated) Direct(packet []byte) error {
	g.longest = max(g.longest, len(packet))
	if passage, admitted := g.gate.Admit(packet, g.link); admitted {
		r, status, _ := wire.DecodeRequest(passage.Request, 0)
		g.replies = append(g.replies, instance.Event{Kind: instance.Reply, Packet: passage.Reply(r.Answer(0, status).Encode())})
	}
	return nil
}

func (g *gated) Poll(context.Context) (events []instance.Event, _ error) {
	events, g.replies = g.replies, nil
	return events, nil
}

func TestTheKeyIsNotSentOverAnUntrustedLink(t *testing.T) {
	path := filepath.Join(t.TempDir(), "key")
	if err := auth.CreateKey(path); err != nil {
		t.Fatal(err)
	}
	key, err := auth.ReadKey(path)
	if err != nil {
		t.Fatal(err)
	}
	g := &gated{link: auth.Network}
	s := &Session{client: client{inst: g, timeouts: localTimeouts}}
	if err := s.InstallKey(t.Context(), key); err == nil || !strings.Contains(err.Error(), "takes no key over this link") || g.longest > wire.HeaderLen {
		t.Errorf("over a network: got %v, after sending %d bytes", err, g.longest)
	}
	g.link = auth.Host
	if err := s.InstallKey(t.Context(), key); err != nil {
		t.Errorf("over a host's link: %v", err)
	}

	g.link, s.client.signer = auth.Network, auth.NewSigner(key)
	if _, err := s.client.query(t.Context(), 0, nil); err != nil {
		t.Errorf("a signed request: %v", err)
	}
	g.longest = 0
	if err := s.InstallKey(t.Context(), key); err == nil || g.longest > 0 {
		t.Errorf("in a signed session: got %v, after sending %d bytes", err, g.longest)
	}
}
