package dns

import (
	"encoding/binary"

	miekg "github.com/miekg/dns"

	"github.com/phd-hls/phd/runtime/sume/inet"
)

// denial is the SOA record that says how long to remember a negative answer
// (RFC 2308). Its names end with a pointer to the zone's apex, with which the
// question's name ends (RFC 1035, section 4.1.4).
type denial struct {
	wire     []byte
	pointers []int // where in wire the apex's offset goes
}

func newDenial(soa *miekg.SOA) denial {
	apex := canonical(soa.Hdr.Name)
	apexLength := len(wireName(apex))
	var wire []byte
	var pointers []int
	appendName := func(name string) {
		wire = append(wire, wireName(name)...)
		// A pointer's offset must fit a byte. A short apex may start too late in a long question, so it is written in full.
		if miekg.IsSubDomain(apex, canonical(name)) && question-inet.Payload+maxName-apexLength <= 0xff {
			wire = binary.BigEndian.AppendUint16(wire[:len(wire)-apexLength], pointer)
			pointers = append(pointers, len(wire)-1)
		}
	}
	appendName(soa.Hdr.Name)
	wire = binary.BigEndian.AppendUint16(wire, miekg.TypeSOA)
	wire = binary.BigEndian.AppendUint16(wire, classIN)
	wire = binary.BigEndian.AppendUint32(wire, min(soa.Hdr.Ttl, soa.Minttl))
	wire = append(wire, 0, 0) // for the length of the data
	data := len(wire)
	appendName(soa.Ns)
	appendName(soa.Mbox)
	for _, field := range []uint32{soa.Serial, soa.Refresh, soa.Retry, soa.Expire, soa.Minttl} {
		wire = binary.BigEndian.AppendUint32(wire, field)
	}
	binary.BigEndian.PutUint16(wire[data-2:], uint16(len(wire)-data))
	return denial{wire, pointers}
}
