package inet

import (
	"encoding/binary"
	"net/netip"
)

// IPv6 is a view of an IPv6 header (RFC 8200). It treats extension headers as
// payload, so it finds no TCP or UDP behind them.
type IPv6 struct{ header }

const (
	v6AtLength   = 4
	v6AtNext     = 6
	v6AtHopLimit = 7
	v6AtSrc      = 8
	v6AtDst      = 24
	v6Len        = 40

	v6ClassShift = 4 // within the first 16 bits
	v6LabelMask  = 1<<20 - 1

	icmp6AtChecksum = 2
	icmp6Len        = 4
)

// IPv6 returns the packet that comes next, if one does and its length fits the frame.
func (l link) IPv6() (IPv6, bool) {
	ip := IPv6{l.after(typeLen)}
	return ip, l.Type() == TypeIPv6 && ip.byte(0)>>4 == 6 && ip.holds(ip.Len())
}

// Len returns the length of the whole packet.
func (ip IPv6) Len() int { return v6Len + int(ip.uint16(v6AtLength)) }

// End returns the offset in the frame of the payload.
func (ip IPv6) End() int { return ip.at + v6Len }

// Payload returns what follows the header, in place and without the frame's padding.
func (ip IPv6) Payload() []byte { return ip.f.Data[ip.End() : ip.at+ip.Len()] }

// TrafficClass returns the differentiated services and ECN bits.
func (ip IPv6) TrafficClass() uint8 { return uint8(ip.uint16(0) >> v6ClassShift) }

// SetTrafficClass changes the differentiated services and ECN bits.
func (ip IPv6) SetTrafficClass(class uint8) {
	ip.putUint16(0, ip.uint16(0)&^(0xff<<v6ClassShift)|uint16(class)<<v6ClassShift)
}

// FlowLabel returns the flow label, of 20 bits.
func (ip IPv6) FlowLabel() uint32 { return ip.uint32(0) & v6LabelMask }

// Protocol returns the type of the next header.
func (ip IPv6) Protocol() Protocol { return Protocol(ip.byte(v6AtNext)) }

// HopLimit returns how many more routers may forward the packet.
func (ip IPv6) HopLimit() uint8 { return ip.byte(v6AtHopLimit) }

// SetHopLimit changes the hop limit.
func (ip IPv6) SetHopLimit(n uint8) { ip.putByte(v6AtHopLimit, n) }

// Src returns the source address.
func (ip IPv6) Src() netip.Addr { return ip.addr6(v6AtSrc) }

// Dst returns the destination address.
func (ip IPv6) Dst() netip.Addr { return ip.addr6(v6AtDst) }

// SetSrc changes the source address, and adjusts the checksum of a TCP, UDP or
// ICMPv6 header that comes directly next.
func (ip IPv6) SetSrc(a netip.Addr) { ip.setAddr(v6AtSrc, a.As16()) }

// SetDst is [IPv6.SetSrc] for the destination.
func (ip IPv6) SetDst(a netip.Addr) { ip.setAddr(v6AtDst, a.As16()) }

func (ip IPv6) setAddr(offset int, a [16]byte) {
	high, low := binary.BigEndian.Uint64(a[:]), binary.BigEndian.Uint64(a[8:])
	before, after := Sum64(ip.uint64(offset))+Sum64(ip.uint64(offset+8)), Sum64(high)+Sum64(low)
	if t, ok := ip.Transport(); ok {
		t.adjust(before, after)
	} else if ip.Protocol() == ProtocolICMPv6 && ip.Len() >= v6Len+icmp6Len {
		ip.putUint16(v6Len+icmp6AtChecksum, Adjust(ip.uint16(v6Len+icmp6AtChecksum), before, after))
	}
	ip.putUint64(offset, high)
	ip.putUint64(offset+8, low)
}

// Transport returns the TCP or UDP header that comes directly next, if one does.
func (ip IPv6) Transport() (Transport, bool) {
	return transportAt(ip.after(v6Len), ip.Protocol(), ip.Len()-v6Len)
}

// TCP returns the segment that comes directly next, if one does.
func (ip IPv6) TCP() (TCP, bool) { return asTCP(ip.Transport()) }

// UDP returns the datagram that comes directly next, if one does.
func (ip IPv6) UDP() (UDP, bool) { return asUDP(ip.Transport()) }

func (h header) addr6(offset int) netip.Addr {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:], h.uint64(offset))
	binary.BigEndian.PutUint64(b[8:], h.uint64(offset+8))
	return netip.AddrFrom16(b)
}
