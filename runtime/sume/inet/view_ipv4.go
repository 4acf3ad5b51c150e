package inet

import (
	"encoding/binary"
	"net/netip"
)

// Protocol says what follows an IP header.
type Protocol uint8

// The common protocols.
const (
	ProtocolICMP   Protocol = 1
	ProtocolTCP    Protocol = 6
	ProtocolUDP    Protocol = 17
	ProtocolICMPv6 Protocol = 58
)

// IPv4 is a view of an IPv4 header and its options (RFC 791). Its setters keep
// right every checksum that was right.
type IPv4 struct{ header }

const (
	v4AtService  = 1
	v4AtLength   = 2
	v4AtID       = 4
	v4AtFragment = 6
	v4AtTTL      = 8
	v4AtProtocol = 9
	v4AtChecksum = 10
	v4AtSrc      = 12
	v4AtDst      = 16
	v4Len        = 20 // without options

	v4MoreFragments  = 0x2000
	v4FragmentOffset = 0x1fff
)

// IPv4 returns the packet that comes next, if one does and its lengths fit the
// frame. It leaves the checksum to [IPv4.Intact].
func (l link) IPv4() (IPv4, bool) {
	ip := IPv4{l.after(typeLen)}
	return ip, l.Type() == TypeIPv4 && ip.byte(0)>>4 == 4 &&
		ip.HeaderLen() >= v4Len && ip.HeaderLen() <= ip.Len() && ip.holds(ip.Len())
}

// HeaderLen returns the length of the header with its options.
func (ip IPv4) HeaderLen() int { return 4 * int(ip.byte(0)&0x0f) }

// HasOptions reports whether the header is longer than 20 bytes. Where it is
// known not to be, all that follows lies at constant offsets.
func (ip IPv4) HasOptions() bool { return ip.HeaderLen() != v4Len }

// Len returns the length of the whole packet.
func (ip IPv4) Len() int { return int(ip.uint16(v4AtLength)) }

// End returns the offset in the frame of the payload.
func (ip IPv4) End() int { return ip.at + ip.HeaderLen() }

// Options returns the options, in place.
func (ip IPv4) Options() []byte { return ip.f.Data[ip.at+v4Len : ip.End()] }

// Payload returns what follows the options, in place and without the frame's padding.
func (ip IPv4) Payload() []byte { return ip.f.Data[ip.End() : ip.at+ip.Len()] }

// Intact reports whether the header's checksum is right.
func (ip IPv4) Intact() bool {
	sum := Sum64(ip.uint64(0)) + Sum64(ip.uint64(v4AtTTL)) + Sum32(ip.uint32(v4AtDst))
	if ip.HasOptions() {
		sum += SumOf(ip.Options())
	}
	return sum.Fold() == 0xffff
}

// TrafficClass returns the differentiated services and ECN bits.
func (ip IPv4) TrafficClass() uint8 { return ip.byte(v4AtService) }

// SetTrafficClass changes the differentiated services and ECN bits.
func (ip IPv4) SetTrafficClass(class uint8) {
	ip.adjust(Sum(ip.TrafficClass()), Sum(class))
	ip.putByte(v4AtService, class)
}

// ID returns the number that the fragments of one packet share.
func (ip IPv4) ID() uint16 { return ip.uint16(v4AtID) }

// IsFragment reports whether the packet is any part of a longer one.
func (ip IPv4) IsFragment() bool {
	return ip.uint16(v4AtFragment)&(v4MoreFragments|v4FragmentOffset) != 0
}

// TTL returns the time to live.
func (ip IPv4) TTL() uint8 { return ip.byte(v4AtTTL) }

// SetTTL changes the time to live.
func (ip IPv4) SetTTL(ttl uint8) {
	ip.adjust(Sum(ip.TTL())<<8, Sum(ttl)<<8)
	ip.putByte(v4AtTTL, ttl)
}

// Protocol says what the payload is.
func (ip IPv4) Protocol() Protocol { return Protocol(ip.byte(v4AtProtocol)) }

// Src returns the source address.
func (ip IPv4) Src() netip.Addr { return ip.addr4(v4AtSrc) }

// Dst returns the destination address.
func (ip IPv4) Dst() netip.Addr { return ip.addr4(v4AtDst) }

// SetSrc changes the source address, which TCP's and UDP's checksums cover too.
// It panics unless a is an IPv4 address.
func (ip IPv4) SetSrc(a netip.Addr) { ip.setAddr(v4AtSrc, word4(a)) }

// SetDst is [IPv4.SetSrc] for the destination.
func (ip IPv4) SetDst(a netip.Addr) { ip.setAddr(v4AtDst, word4(a)) }

func (ip IPv4) setAddr(offset int, word uint32) {
	before, after := Sum32(ip.uint32(offset)), Sum32(word)
	if t, ok := ip.Transport(); ok {
		t.adjust(before, after)
	}
	ip.adjust(before, after)
	ip.putUint32(offset, word)
}

func (ip IPv4) adjust(before, after Sum) {
	ip.putUint16(v4AtChecksum, Adjust(ip.uint16(v4AtChecksum), before, after))
}

// Transport returns the TCP or UDP header that begins the payload, if one does.
// Of the fragments of a packet, only the first has one.
func (ip IPv4) Transport() (Transport, bool) {
	t, ok := transportAt(ip.after(ip.HeaderLen()), ip.Protocol(), ip.Len()-ip.HeaderLen())
	return t, ok && ip.uint16(v4AtFragment)&v4FragmentOffset == 0
}

// TCP returns the segment that the packet holds, if it holds one.
func (ip IPv4) TCP() (TCP, bool) { return asTCP(ip.Transport()) }

// UDP returns the datagram that the packet holds, if it holds a whole one.
func (ip IPv4) UDP() (UDP, bool) { return asUDP(ip.Transport()) }

func (h header) addr4(offset int) netip.Addr {
	var b [4]byte
	binary.BigEndian.PutUint32(b[:], h.uint32(offset))
	return netip.AddrFrom4(b)
}

func word4(a netip.Addr) uint32 {
	b := a.As4()
	return binary.BigEndian.Uint32(b[:])
}
