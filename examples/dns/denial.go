package dns

import (
	"encoding/binary"

	miekg "github.com/miekg/dns"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// denial is the SOA record that says how long to remember a negative answer
// (RFC 2308). Its names end with a pointer to the zone's apex, with which the
// question's name ends (RFC 1035, section 4.1.4).
type denial struct {
	words      []uint64
	pointers   []uint64 // for each word, a mask of the bytes that take the apex's offset
	length     int      // in bytes
	apexLength int
}

// put writes d at an offset, for a question whose name ends at nameEnd. It returns where d ends.
func (d *denial) put(f *sume.Frame, at, nameEnd int) int {
	const everyByte = 0x0101010101010101
	apex := uint8(nameEnd + 1 - d.apexLength - inet.Payload)
	for i, word := range d.words {
		inet.PutUint64(f, at+8*i, word|d.pointers[i]&(everyByte*uint64(apex)))
	}
	return at + d.length
}

func newDenial(soa *miekg.SOA) denial {
	apex := canonical(soa.Hdr.Name)
	d := denial{apexLength: len(wireName(apex))}
	var wire []byte
	var pointers []int
	appendName := func(name string) {
		wire = append(wire, wireName(name)...)
		// The offset must always fit a byte. If it may not, the apex is short anyway.
		if miekg.IsSubDomain(apex, canonical(name)) && question-inet.Payload+maxName-d.apexLength <= 0xff {
			wire = binary.BigEndian.AppendUint16(wire[:len(wire)-d.apexLength], pointer)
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

	mask := make([]byte, len(wire))
	for _, at := range pointers {
		mask[at] = 0xff
	}
	d.words, d.pointers, d.length = words(wire), words(mask), len(wire)
	return d
}
