// Package inet reads and writes the headers of a frame in place. All of it
// compiles to hardware.
//
// # Forwarding
//
// [EthernetOf] leads to views of VLAN tags, ARP, IPv4, IPv6, TCP and UDP, whose
// setters keep checksums right. [Push] and [Pop] insert and remove headers.
//
// # Hosts
//
// [Host] makes a frame handler an IPv4 host with a UDP service. It answers ARP and
// ping, checks lengths and checksums, and turns a request into its reply. An echo
// server is:
//
//	var host = inet.Host{MAC: [6]byte{2, 0, 0, 0, 0, 10}, IP: [4]byte{192, 0, 2, 10}}
//
//	//phd:top
//	func Handle(f *sume.Frame) {
//		if request, ok := host.Receive(f, 7); ok {
//			host.Reply(f, request)
//		}
//	}
//
// A Host drops frames with a VLAN tag, IP options or fragmentation, so that every
// field lies at a constant offset, where hardware reads it at no cost. It also drops
// those from an address that cannot be another host's (RFC 1122): a group MAC
// address, or an IPv4 address that is broadcast, multicast, loopback, on network
// zero or the host's own. An ARP probe, from 0.0.0.0, is answered.
package inet

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

// Offsets in a frame.
const (
	ethDst  = 0
	ethSrc  = 6
	ethType = 12
	ethEnd  = 14

	// Payload is where a UDP payload begins.
	Payload = udpEnd
)

const (
	typeIPv4 = 0x0800
	typeARP  = 0x0806

	broadcast = 1<<48 - 1
)

// Host is the pair of addresses at which a handler answers.
type Host struct {
	MAC [6]byte
	IP  [4]byte
}

// Datagram describes a UDP payload, which lies in Data[Payload:End] of a frame.
type Datagram struct {
	End int
	Sum Sum // of the payload
}

// Receive reports whether f holds an intact UDP datagram for the given port of
// h; if so, Data is zero past the datagram's End. Otherwise the handler should
// return: Receive has made f the reply to an ARP request or a ping, and has left
// anything else to be dropped.
func (h *Host) Receive(f *sume.Frame, port uint16) (Datagram, bool) {
	if !h.addressed(f) {
		return Datagram{}, false
	}
	if Uint16(f, ethType) == typeARP {
		h.answerARP(f)
		return Datagram{}, false
	}
	if !h.acceptsIPv4(f) {
		return Datagram{}, false
	}
	udp := f.Data[ipProtocol] == protocolUDP
	end := ethEnd + int(Uint16(f, ipLength))
	if udp {
		if !udpFits(f, port) {
			return Datagram{}, false
		}
		end = ipEnd + int(Uint16(f, udpLength))
	}

	// An echo request's header is as long as UDP's, so one sum serves for either.
	d := Datagram{End: end, Sum: SumOf(f.Data[Payload:end])}
	clear(f.Data[end:f.Len])
	if !h.ipv4Intact(f) {
		return Datagram{}, false
	}
	if !udp {
		h.answerPing(f, d)
		return Datagram{}, false
	}
	return d, h.udpIntact(f, d)
}

// addressed reports whether f comes from one station, and is for h's MAC address or for everyone's.
func (h *Host) addressed(f *sume.Frame) bool {
	dst := get48(f, ethDst)
	return (dst == h.mac() || dst == broadcast) && !EthernetOf(f).Src().IsGroup()
}

// sendBack sends Data[:end] to the station and port that f came from.
func (h *Host) sendBack(f *sume.Frame, end int) {
	put48(f, ethDst, get48(f, ethSrc))
	put48(f, ethSrc, h.mac())
	f.Len, f.Dst = end, f.Src
}

func (h *Host) ip() uint32 { return binary.BigEndian.Uint32(h.IP[:]) }

func (h *Host) mac() uint64 {
	return uint64(binary.BigEndian.Uint16(h.MAC[:]))<<32 | uint64(binary.BigEndian.Uint32(h.MAC[2:]))
}

func get48(f *sume.Frame, at int) uint64 { return Uint64(f, at) >> 16 }

func put48(f *sume.Frame, at int, v uint64) {
	PutUint16(f, at, uint16(v>>32))
	PutUint32(f, at+2, uint32(v))
}
