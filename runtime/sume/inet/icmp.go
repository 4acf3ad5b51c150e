package inet

import "github.com/phd-hls/phd/runtime/sume"

// Offsets of an ICMP echo message (RFC 792).
const (
	icmpType     = ipEnd // and code
	icmpChecksum = ipEnd + 2
	icmpID       = ipEnd + 4 // and sequence number
)

const (
	echoReply   = 0 << 8
	echoRequest = 8 << 8
)

// answerPing replies if f holds an intact echo request, whose data are d.
func (h *Host) answerPing(f *sume.Frame, d Datagram) {
	echoed := Sum32(Uint32(f, icmpID)) + d.Sum
	if f.Data[ipProtocol] != protocolICMP || Uint16(f, icmpType) != echoRequest ||
		!(echoRequest + Sum(Uint16(f, icmpChecksum)) + echoed).valid() {
		return
	}
	PutUint16(f, icmpType, echoReply)
	PutUint16(f, icmpChecksum, ^echoed.Fold())
	h.replyIPv4(f, protocolICMP, d.End)
}
