package inet

import "github.com/phd-hls/phd/runtime/sume"

// Offsets of an ARP packet (RFC 826).
const (
	arpFormat    = ethEnd
	arpOperation = ethEnd + 6
	arpSenderMAC = ethEnd + 8
	arpSenderIP  = ethEnd + 14
	arpTargetMAC = ethEnd + 18
	arpTargetIP  = ethEnd + 24
	arpEnd       = ethEnd + 28
)

const (
	arpEthernetIPv4 = 0x0001_0800_06_04 // the two address spaces and their lengths
	arpRequest      = 1
	arpReply        = 2
)

// answerARP replies if f asks for h's MAC address.
func (h *Host) answerARP(f *sume.Frame) {
	if f.Len < arpEnd || get48(f, arpFormat) != arpEthernetIPv4 ||
		Uint16(f, arpOperation) != arpRequest || Uint32(f, arpTargetIP) != h.ip() {
		return
	}
	// A station that has no address yet probes from 0.0.0.0 (RFC 5227).
	if sender := Uint32(f, arpSenderIP); sender != 0 && !h.isPeer(sender) || MAC(f.Data[arpSenderMAC:]).IsGroup() {
		return
	}
	PutUint16(f, arpOperation, arpReply)
	put48(f, arpTargetMAC, get48(f, arpSenderMAC))
	PutUint32(f, arpTargetIP, Uint32(f, arpSenderIP))
	put48(f, arpSenderMAC, h.mac())
	PutUint32(f, arpSenderIP, h.ip())
	h.sendBack(f, arpEnd)
}
