package inet

import (
	"net/netip"

	"github.com/phd-hls/phd/runtime/sume"
)

// ARP is a view of a request or a reply that maps IPv4 to Ethernet (RFC 826).
type ARP struct{ header }

const (
	arpAtOperation = 6
	arpAtSenderMAC = 8
	arpAtSenderIP  = 14
	arpAtTargetMAC = 18
	arpAtTargetIP  = 24
	arpLen         = 28

	// The first eight bytes: the two address spaces, their lengths, and the operation.
	arpAsks    = 0x0001_0800_06_04_0001
	arpAnswers = 0x0001_0800_06_04_0002
)

// ARP returns the request or reply that comes next, if one does.
func (l link) ARP() (ARP, bool) {
	a := ARP{l.after(typeLen)}
	return a, l.Type() == TypeARP && a.holds(arpLen) && (a.uint64(0) == arpAsks || a.uint64(0) == arpAnswers)
}

// IsRequest reports whether a asks for the target's Ethernet address.
func (a ARP) IsRequest() bool { return a.uint16(arpAtOperation) == arpAsks&0xffff }

// Sender returns the addresses of the station that sent a.
func (a ARP) Sender() (MAC, netip.Addr) { return a.mac(arpAtSenderMAC), a.addr4(arpAtSenderIP) }

// Target returns the address that a request asks about, or that a reply is for.
func (a ARP) Target() netip.Addr { return a.addr4(arpAtTargetIP) }

// Answer turns a request into the reply that its target is at mac, and sends it
// back by the port that it came from.
func (a ARP) Answer(mac MAC) {
	peerMAC, peer := a.Sender()
	a.fill(arpAnswers, mac, a.Target(), peerMAC, peer)
	EthernetOf(a.f).SetDst(peerMAC)
	a.f.Dst = a.f.Src
}

// AskARP replaces f with a broadcast request for the Ethernet address of target,
// from the station with the addresses mac and ip. The caller sets f.Dst.
func AskARP(f *sume.Frame, mac MAC, ip, target netip.Addr) {
	eth := EthernetOf(f)
	eth.SetDst(Broadcast())
	eth.SetType(TypeARP)
	ARP{eth.after(typeLen)}.fill(arpAsks, mac, ip, MAC{}, target)
}

func (a ARP) fill(kind uint64, senderMAC MAC, sender netip.Addr, targetMAC MAC, target netip.Addr) {
	EthernetOf(a.f).SetSrc(senderMAC)
	a.putUint64(0, kind)
	a.putMAC(arpAtSenderMAC, senderMAC)
	a.putUint32(arpAtSenderIP, word4(sender))
	a.putMAC(arpAtTargetMAC, targetMAC)
	a.putUint32(arpAtTargetIP, word4(target))
	a.f.Len = a.at + arpLen
}
