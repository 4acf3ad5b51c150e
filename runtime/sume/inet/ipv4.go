package inet

import "github.com/phd-hls/phd/runtime/sume"

// Offsets of an IPv4 header without options (RFC 791).
const (
	ipVersion  = ethEnd
	ipLength   = ethEnd + 2
	ipID       = ethEnd + 4
	ipFragment = ethEnd + 6
	ipTTL      = ethEnd + 8
	ipProtocol = ethEnd + 9
	ipChecksum = ethEnd + 10
	ipSrc      = ethEnd + 12
	ipDst      = ethEnd + 16
	ipEnd      = ethEnd + 20
)

const (
	plainIPv4    = 0x45 // version 4, with a header of five words
	dontFragment = 0x4000
	fragmented   = 0x3fff // more fragments, or an offset
	replyTTL     = 64
	mtu          = 1500

	protocolICMP = 1
	protocolUDP  = 17
)

// Sender returns the IPv4 address that f came from, its first byte highest.
func Sender(f *sume.Frame) uint32 { return Uint32(f, ipSrc) }

// acceptsIPv4 reports whether f holds a whole packet for h that has room for a
// UDP or ICMP header.
func (h *Host) acceptsIPv4(f *sume.Frame) bool {
	length := int(Uint16(f, ipLength))
	return Uint16(f, ethType) == typeIPv4 && f.Data[ipVersion] == plainIPv4 &&
		length >= Payload-ethEnd && length <= mtu && ethEnd+length <= f.Len &&
		Uint16(f, ipFragment)&fragmented == 0 && Uint32(f, ipDst) == h.ip() && h.isPeer(Sender(f))
}

// isPeer reports whether an address can be another host's (RFC 1122, section 3.2.1.3).
func (h *Host) isPeer(ip uint32) bool {
	const (
		thisNetwork = 0
		loopback    = 127
		multicast   = 0xe // the first four bits
		everyone    = 1<<32 - 1
	)
	return ip>>24 != thisNetwork && ip>>24 != loopback && ip>>28 != multicast && ip != everyone && ip != h.ip()
}

func (h *Host) ipv4Intact(f *sume.Frame) bool {
	return (Sum64(Uint64(f, ipVersion)) + Sum64(Uint64(f, ipTTL)) + Sum32(h.ip())).valid()
}

// replyIPv4 sends Data[ipEnd:end] to the sender of f.
func (h *Host) replyIPv4(f *sume.Frame, protocol uint8, end int) {
	peer, length := Sender(f), uint16(end-ethEnd)
	ttlProtocol := replyTTL<<8 | uint16(protocol)
	sum := plainIPv4<<8 + dontFragment + Sum(ttlProtocol) + Sum32(h.ip()) + Sum32(peer) + Sum(length)

	PutUint16(f, ipVersion, plainIPv4<<8)
	PutUint16(f, ipLength, length)
	PutUint16(f, ipID, 0) // a packet that is never fragmented needs none (RFC 6864)
	PutUint16(f, ipFragment, dontFragment)
	PutUint16(f, ipTTL, ttlProtocol)
	PutUint16(f, ipChecksum, ^sum.Fold())
	PutUint32(f, ipSrc, h.ip())
	PutUint32(f, ipDst, peer)
	h.sendBack(f, end)
}
