package inet

// Transport is a view of what TCP and UDP headers share: two ports, and a
// checksum that its setters keep right.
type Transport struct {
	header
	udp  bool
	room int // bytes from the header to the end of the IP packet
}

const (
	atSrcPort = 0
	atDstPort = 2

	udpAtLength   = 4
	udpAtChecksum = 6
	udpLen        = 8

	tcpAtSeq      = 4
	tcpAtAck      = 8
	tcpAtOffset   = 12
	tcpAtFlags    = 13
	tcpAtWindow   = 14
	tcpAtChecksum = 16
	tcpLen        = 20 // without options
)

func transportAt(h header, p Protocol, room int) (Transport, bool) {
	return Transport{h, p == ProtocolUDP, room}, p == ProtocolUDP && room >= udpLen || p == ProtocolTCP && room >= tcpLen
}

// SrcPort returns the source port.
func (t Transport) SrcPort() uint16 { return t.uint16(atSrcPort) }

// DstPort returns the destination port.
func (t Transport) DstPort() uint16 { return t.uint16(atDstPort) }

// SetSrcPort changes the source port.
func (t Transport) SetSrcPort(port uint16) { t.replace16(atSrcPort, port) }

// SetDstPort changes the destination port.
func (t Transport) SetDstPort(port uint16) { t.replace16(atDstPort, port) }

func (t Transport) replace16(offset int, v uint16) {
	t.adjust(Sum(t.uint16(offset)), Sum(v))
	t.putUint16(offset, v)
}

func (t Transport) replace32(offset int, v uint32) {
	t.adjust(Sum32(t.uint32(offset)), Sum32(v))
	t.putUint32(offset, v)
}

// adjust updates the checksum. In UDP, zero means that there is none, and a
// checksum that comes to zero is written as all ones.
func (t Transport) adjust(before, after Sum) {
	if !t.udp {
		t.putUint16(tcpAtChecksum, Adjust(t.uint16(tcpAtChecksum), before, after))
	} else if checksum := t.uint16(udpAtChecksum); checksum != 0 {
		if checksum = Adjust(checksum, before, after); checksum == 0 {
			checksum = 0xffff
		}
		t.putUint16(udpAtChecksum, checksum)
	}
}

// UDP is a view of a UDP header (RFC 768).
type UDP struct{ Transport }

func asUDP(t Transport, ok bool) (UDP, bool) {
	u := UDP{t}
	return u, ok && t.udp && u.Len() >= udpLen && u.Len() <= t.room
}

// Len returns the length of the datagram with its header.
func (u UDP) Len() int { return int(u.uint16(udpAtLength)) }

// End returns the offset in the frame of the payload.
func (u UDP) End() int { return u.at + udpLen }

// Payload returns the data, in place. [Adjust] gives the checksum after a change to it.
func (u UDP) Payload() []byte { return u.f.Data[u.End() : u.at+u.Len()] }

// Checksum returns the checksum, or 0 if the sender computed none.
func (u UDP) Checksum() uint16 { return u.uint16(udpAtChecksum) }

// SetChecksum changes the checksum.
func (u UDP) SetChecksum(checksum uint16) { u.putUint16(udpAtChecksum, checksum) }

// TCP is a view of a TCP header and its options (RFC 9293).
type TCP struct{ Transport }

// Flags is a set of TCP's control bits.
type Flags uint8

// The control bits.
const (
	FIN Flags = 1 << iota
	SYN
	RST
	PSH
	ACK
	URG
	ECE
	CWR
)

func asTCP(t Transport, ok bool) (TCP, bool) {
	s := TCP{t}
	return s, ok && !t.udp && s.HeaderLen() >= tcpLen && s.HeaderLen() <= t.room
}

// HeaderLen returns the length of the header with its options.
func (t TCP) HeaderLen() int { return 4 * int(t.byte(tcpAtOffset)>>4) }

// End returns the offset in the frame of the payload.
func (t TCP) End() int { return t.at + t.HeaderLen() }

// Options returns the options, in place.
func (t TCP) Options() []byte { return t.f.Data[t.at+tcpLen : t.End()] }

// Payload returns the data, in place. [Adjust] gives the checksum after a change to it.
func (t TCP) Payload() []byte { return t.f.Data[t.End() : t.at+t.room] }

// Seq returns the sequence number.
func (t TCP) Seq() uint32 { return t.uint32(tcpAtSeq) }

// SetSeq changes the sequence number.
func (t TCP) SetSeq(n uint32) { t.replace32(tcpAtSeq, n) }

// Ack returns the acknowledgement number.
func (t TCP) Ack() uint32 { return t.uint32(tcpAtAck) }

// SetAck changes the acknowledgement number.
func (t TCP) SetAck(n uint32) { t.replace32(tcpAtAck, n) }

// Flags returns the control bits.
func (t TCP) Flags() Flags { return Flags(t.byte(tcpAtFlags)) }

// SetFlags changes the control bits.
func (t TCP) SetFlags(flags Flags) {
	t.replace16(tcpAtOffset, t.uint16(tcpAtOffset)&^0xff|uint16(flags))
}

// Window returns the receive window, unscaled.
func (t TCP) Window() uint16 { return t.uint16(tcpAtWindow) }

// Checksum returns the checksum.
func (t TCP) Checksum() uint16 { return t.uint16(tcpAtChecksum) }

// SetChecksum changes the checksum.
func (t TCP) SetChecksum(checksum uint16) { t.putUint16(tcpAtChecksum, checksum) }
