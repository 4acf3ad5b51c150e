// Package auth signs and checks direction packets. A [Signer] is the director's
// end and a [Gate] the instance's, which verilog/lib/phd_auth_gate.v is in
// hardware. docs/protocol.md gives the bytes, and docs/security.md the threats.
//
// A signed packet ends in a nonce and a SipHash-2-4 tag. The nonce is an epoch,
// which is chosen at random whenever a key is installed, and a counter. An
// instance obeys a request only if it has the instance's epoch, and a counter
// above every one obeyed before. So a packet is obeyed at most once, and only by
// the instance that it was made for. Every reply has the instance's nonce, from
// which a director that was turned away learns what to send.
//
// The package serves the runtime and the PhD tools; it is not for programs.
package auth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/binary"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/internal/header"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// The values of a header's scheme, besides 0.
const (
	signed = 1
	keying = 2 // the packet installs a key, or asks whether it could
)

// installs is the flag of a keying packet that carries a key.
const installs = 1

const (
	nonceLen = 16
	tagLen   = 8
)

type nonce struct{ epoch, counter uint64 }

func newNonce() nonce {
	var epoch [8]byte
	rand.Read(epoch[:])
	return nonce{epoch: binary.BigEndian.Uint64(epoch[:])}
}

func readNonce(b []byte) nonce {
	return nonce{binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:])}
}

func (n nonce) append(b []byte) []byte {
	return binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(b, n.epoch), n.counter)
}

// schemeOf returns 0 for what is not a packet of this version.
func schemeOf(packet []byte) uint16 {
	if len(packet) < wire.HeaderLen || packet[header.Version] != wire.Version {
		return 0
	}
	return binary.BigEndian.Uint16(packet[header.Scheme:])
}

func withScheme(packet []byte, scheme uint16) []byte {
	packet = slices.Clone(packet)
	binary.BigEndian.PutUint16(packet[header.Scheme:], scheme)
	return packet
}

func isReply(packet []byte) bool {
	return len(packet) > header.Kind && packet[header.Kind]&header.ReplyBit != 0
}

// bodyEnd returns where the authenticator starts, which may be past the packet's end.
func bodyEnd(packet []byte) int {
	return wire.HeaderLen + int(binary.BigEndian.Uint16(packet[header.Length:]))
}

// sign returns the signed form of a packet that has no padding.
func (k *Key) sign(packet []byte, n nonce) []byte {
	packet = n.append(withScheme(packet, signed))
	return append(packet, k.sum(packet)...)
}

// open is the inverse of sign, if the tag holds.
func (k *Key) open(packet []byte) (plain []byte, n nonce, ok bool) {
	if schemeOf(packet) != signed || len(packet) < bodyEnd(packet)+nonceLen+tagLen {
		return nil, n, false
	}
	end := bodyEnd(packet)
	if subtle.ConstantTimeCompare(k.sum(packet[:end+nonceLen]), packet[end+nonceLen:][:tagLen]) != 1 {
		return nil, n, false
	}
	return withScheme(packet[:end], 0), readNonce(packet[end:]), true
}

// Offer turns a request with no body into one that asks whether the link may
// install a key. It lets a director find out before it sends the key in the clear.
func Offer(request []byte) []byte { return withScheme(request, keying) }

// Install turns a request with no body into one that installs k, with a new epoch.
func (k *Key) Install(request []byte) []byte {
	packet := Offer(request)
	packet[header.Detail] = installs
	return newNonce().append(append(packet, k.secret[:]...))
}

// Forge turns a request into one that claims to be signed and has no tag, which
// every instance refuses.
func Forge(request []byte) []byte { return withScheme(request, signed) }
