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
		get16(f, arpOperation) != arpRequest || get32(f, arpTargetIP) != h.ip() {
		return
	}
	put16(f, arpOperation, arpReply)
	put48(f, arpTargetMAC, get48(f, arpSenderMAC))
	put32(f, arpTargetIP, get32(f, arpSenderIP))
	put48(f, arpSenderMAC, h.mac())
	put32(f, arpSenderIP, h.ip())
	h.sendBack(f, arpEnd)
}
