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
func Sender(f *sume.Frame) uint32 { return get32(f, ipSrc) }

// acceptsIPv4 reports whether f holds a whole packet for h that has room for a
// UDP or ICMP header.
func (h *Host) acceptsIPv4(f *sume.Frame) bool {
	length := int(get16(f, ipLength))
	return get16(f, ethType) == typeIPv4 && f.Data[ipVersion] == plainIPv4 &&
		length >= Payload-ethEnd && length <= mtu && ethEnd+length <= f.Len &&
		get16(f, ipFragment)&fragmented == 0 && get32(f, ipDst) == h.ip()
}

func (h *Host) ipv4Intact(f *sume.Frame) bool {
	return (Sum64(get64(f, ipVersion)) + Sum64(get64(f, ipTTL)) + Sum32(h.ip())).valid()
}

// replyIPv4 sends Data[ipEnd:end] to the sender of f.
func (h *Host) replyIPv4(f *sume.Frame, protocol uint8, end int) {
	peer, length := Sender(f), uint16(end-ethEnd)
	ttlProtocol := replyTTL<<8 | uint16(protocol)
	sum := plainIPv4<<8 + dontFragment + Sum(ttlProtocol) + Sum32(h.ip()) + Sum32(peer) + Sum(length)

	put16(f, ipVersion, plainIPv4<<8)
	put16(f, ipLength, length)
	put16(f, ipID, 0) // a packet that is never fragmented needs none (RFC 6864)
	put16(f, ipFragment, dontFragment)
	put16(f, ipTTL, ttlProtocol)
	put16(f, ipChecksum, ^sum.Fold())
	put32(f, ipSrc, h.ip())
	put32(f, ipDst, peer)
	h.sendBack(f, end)
}
