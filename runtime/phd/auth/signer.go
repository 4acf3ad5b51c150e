package auth

import (
	"bytes"
	"math/rand/v2"

	"github.com/phd-hls/phd/runtime/phd/internal/header"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Signer signs one director's requests, which it sends one at a time, and checks
// their replies. Each retransmission of a request has a new counter, so the gate admits
// it again. The request still runs only once, because of its slot and sequence number.
type Signer struct {
	key     *Key
	request []byte // the latest, unsigned
	first   uint64 // the counter of its first copy in this epoch
	latest  nonce  // of its last copy
	lead    uint64 // the most to jump ahead after the next refusal
}

// Directors share the instance's counter, so a request is refused if another director
// has raised the counter meanwhile. The refused one then jumps ahead of it by a random
// amount up to its lead. The lead grows with each refusal, so that a distant director is
// not shut out by a near one. With maxLead, the counter lasts for 2⁴⁰ such jumps.
const (
	firstLead  = 1 << 4
	leadGrowth = 1 << 4
	maxLead    = 1 << 24
)

// NewSigner returns a Signer that will learn the instance's nonce from its first reply.
func NewSigner(k *Key) *Signer { return &Signer{key: k} }

// Sign returns a new copy of a request.
func (s *Signer) Sign(request []byte) []byte {
	if s.latest.counter++; !bytes.Equal(request, s.request) {
		s.request, s.first, s.lead = request, s.latest.counter, firstLead
	}
	return s.key.sign(request, s.latest)
}

// Verdict is what a packet means for the request that is out.
type Verdict int

// The verdicts.
const (
	Ignore   Verdict = iota // it is forged, or is not about that request
	Answered                // it is the reply
	Resend                  // the last copy was turned away, and another should be signed at once
)

// Check judges a packet from the instance, and returns the reply in it.
func (s *Signer) Check(packet []byte) (reply []byte, v Verdict) {
	reply, n, ok := s.key.open(packet)
	if !ok || !isReply(reply) || s.request == nil || !bytes.Equal(reply[header.Seq:][:4], s.request[header.Seq:][:4]) {
		return nil, Ignore
	}
	sameEpoch := n.epoch == s.latest.epoch
	switch replayed := reply[header.Detail] == byte(wire.Replayed); {
	case !replayed && sameEpoch && s.first <= n.counter && n.counter <= s.latest.counter:
		return reply, Answered
	case !replayed || sameEpoch && n.counter < s.latest.counter:
		return nil, Ignore
	case !sameEpoch:
		s.first = n.counter + 1
	}
	s.latest = nonce{n.epoch, n.counter + rand.Uint64N(s.lead)}
	s.lead = min(s.lead*leadGrowth, maxLead)
	return nil, Resend
}
