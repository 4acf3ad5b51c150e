package auth

import (
	"slices"
	"sync"

	"github.com/phd-hls/phd/runtime/phd/internal/header"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Gate decides which requests reach a controller, and signs its replies. The zero Gate has no key.
type Gate struct {
	mu     sync.Mutex
	key    *Key
	keyed  bool  // it has had a key, so it refuses unsigned requests from the network even if key is nil
	latest nonce // of the latest signed request that was obeyed
}

// SetKey installs a key, with a new epoch.
func (g *Gate) SetKey(k *Key) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.key, g.latest = k, newNonce()
	g.keyed = g.keyed || k != nil
}

// Link says how far the sender of a packet is trusted.
type Link int

// The kinds of link.
const (
	// Host may direct without the key, and may install one.
	Host Link = iota
	// Network may direct without the key only until the gate has had one.
	Network
)

// Passage is a request that the gate lets through.
type Passage struct {
	// Request is for the controller. If that must not obey it, it has a
	// scheme that the controller refuses, and serves only to draw a reply.
	Request []byte
	// Replayed says that the request was signed, but may be a recording.
	Replayed bool

	key    *Key // to sign the reply with, or nil
	nonce  nonce
	keying bool
}

// Admit judges a request. One that is not admitted gets no reply, and should be counted.
func (g *Gate) Admit(packet []byte, from Link) (p Passage, admitted bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch scheme := schemeOf(packet); {
	case scheme == signed && !isReply(packet):
		return g.admitSigned(packet)
	case scheme == keying && from == Host && !isReply(packet):
		return Passage{Request: refusable(packet), keying: packet[header.Detail]&installs == 0 || g.install(packet)}, true
	}
	return Passage{Request: packet}, from == Host || !g.keyed
}

func (g *Gate) admitSigned(packet []byte) (Passage, bool) {
	if g.key == nil {
		return Passage{}, false
	}
	plain, n, ok := g.key.open(packet)
	if !ok {
		return Passage{}, false
	}
	if n.epoch != g.latest.epoch || n.counter <= g.latest.counter {
		return Passage{Request: refusable(packet), Replayed: true, key: g.key, nonce: g.latest}, true
	}
	g.latest = n
	return Passage{Request: plain, key: g.key, nonce: n}, true
}

// refusable returns a request's header, with a scheme that is unknown both to the
// controller and to any further gate. The controller answers it, and runs nothing.
func refusable(request []byte) []byte { return withScheme(request[:wire.HeaderLen], 0xffff) }

// install takes the key and the nonce that follow a packet's body, and reports whether both
// were whole. If they were not, the gate is left with no key. One that has had a key then obeys
// nobody on the network until the host installs another.
func (g *Gate) install(packet []byte) bool {
	secrets := packet[min(bodyEnd(packet), len(packet)):]
	if len(secrets) < keyLen+nonceLen {
		g.key = nil
		return false
	}
	g.key, g.latest = &Key{new([keyLen]byte(secrets))}, readNonce(secrets[keyLen:])
	g.keyed = true
	return true
}

// Reply returns what to send for the controller's reply.
func (p Passage) Reply(reply []byte) []byte {
	if p.key == nil && !p.keying {
		return reply
	}
	reply = slices.Clone(reply[:bodyEnd(reply)])
	switch {
	case p.Replayed:
		reply[header.Detail] = byte(wire.Replayed)
	case p.keying:
		reply[header.Detail] = byte(wire.OK)
	}
	if p.key == nil {
		return reply
	}
	return p.key.sign(reply, p.nonce)
}
