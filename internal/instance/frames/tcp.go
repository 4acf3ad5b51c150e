package frames

import (
	"fmt"
	"strings"

	"github.com/gopacket/gopacket/layers"
)

// Segment is the header of a TCP segment.
type Segment struct {
	FromPort, ToPort uint16
	Seq, Ack         uint32
	Flags            string // of F, S, R, P, U, and A or a dot
}

// TCP returns the frame of a segment, padded to 60 bytes.
func TCP(from, to Host, s Segment, payload []byte) ([]byte, error) {
	flags := strings.ToUpper(s.Flags)
	if strings.Trim(flags, "FSRPUA.") != "" {
		return nil, fmt.Errorf("%s is not a set of TCP flags: write some of F, S, R, P, U and A, as in SA", s.Flags)
	}
	has := func(letters string) bool { return strings.ContainsAny(flags, letters) }
	return build(from, to, layers.IPProtocolTCP, &layers.TCP{
		SrcPort: layers.TCPPort(s.FromPort), DstPort: layers.TCPPort(s.ToPort), Seq: s.Seq, Ack: s.Ack, Window: 1<<16 - 1,
		FIN: has("F"), SYN: has("S"), RST: has("R"), PSH: has("P"), URG: has("U"), ACK: has("A."),
	}, payload)
}
