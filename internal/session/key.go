package session

import (
	"context"
	"errors"

	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// InstallKey gives the instance a key. The key crosses the link in the clear, so
// it is sent only once the instance has said that it trusts the link.
func (s *Session) InstallKey(ctx context.Context, key *auth.Key) error {
	c := &s.client
	if c.signer != nil {
		return errors.New("the key would cross this link in the clear; attach without --key, through a host port or a Unix socket")
	}
	for _, wrap := range []func([]byte) []byte{auth.Offer, key.Install} {
		c.querySeq++
		reply, _, err := c.exchangeAs(ctx, wire.Request{Kind: wire.Query, Seq: c.querySeq}, wrap)
		if err != nil {
			return err
		}
		if reply.Status != wire.OK {
			return errors.New("the instance takes no key over this link; a core needs phdvet generate -auth-ports and a host port, and software a Unix socket")
		}
	}
	return nil
}

// sign returns the next copy of a request to send.
func (c *client) sign(packet []byte) []byte {
	if c.signer == nil {
		return packet
	}
	return c.signer.Sign(packet)
}

// verify returns the reply in a packet, unless the verdict says that there is none.
func (c *client) verify(packet []byte) ([]byte, auth.Verdict) {
	if c.signer == nil {
		return packet, auth.Answered
	}
	return c.signer.Check(packet)
}

// keyAdvice ends the message about an instance that does not answer.
func (c *client) keyAdvice() string {
	if c.signer != nil {
		return "; with --key, also that the instance has been given the same key since it was last loaded or reset"
	}
	return "; if it takes only signed requests there, add --key"
}
