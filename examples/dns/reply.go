package dns

import (
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// reply turns the request into its reply. The ID and the question stay where
// they are, and so does their share of the checksum.
func reply(f *sume.Frame, request inet.Datagram, q query, a answer) inet.Datagram {
	dropped := inet.Sum(get16(f, headerFlags)) + inet.Sum64(get64(f, headerQuestions))
	if q.end < request.End {
		dropped += inet.SumOf(f.Data[q.end:request.End]).At(q.end)
	}
	d := inet.Datagram{End: q.end, Sum: request.Sum + dropped.Neg()}

	flags := flagResponse | get16(f, headerFlags)&(flagOpcode|flagRecurse) | uint16(a.code&0xf)
	if a.authoritative {
		flags |= flagAuthoritative
	}
	if a.length > q.room() {
		flags |= flagTruncated
		a = answer{code: a.code}
	}
	d.Sum += putHeader(f, flags, q, a)

	appendRecords(f, &d, a)
	if q.edns {
		appendOPT(f, &d, a.code, q.optFlags)
	}
	return d
}

// room returns how many bytes of records the reply can hold.
func (q *query) room() int {
	room := inet.Payload + q.size - q.end
	if q.edns {
		room -= optData
	}
	return room
}

// putHeader writes all of the header but its ID, and returns the sum of that.
func putHeader(f *sume.Frame, flags uint16, q query, a answer) inet.Sum {
	counts := count(q.end > question)<<48 | uint64(a.answers)<<32 | uint64(a.authorities)<<16 | count(q.edns)
	put16(f, headerFlags, flags)
	put64(f, headerQuestions, counts)
	return inet.Sum(flags) + inet.Sum64(counts)
}

func count(present bool) uint64 {
	if present {
		return 1
	}
	return 0
}

func appendRecords(f *sume.Frame, d *inet.Datagram, a answer) {
	end := d.End + a.length
	for at, i := d.End, a.first; at < end; at, i = at+8, i+1 {
		put64(f, at, served.words[i])
	}
	d.Sum += inet.Sum(a.sum).At(d.End)
	d.End = end
}

// appendOPT adds a record with no options.
func appendOPT(f *sume.Frame, d *inet.Datagram, code rcode, flags uint16) {
	// The record's name and data length are zero, and these bytes lie between.
	fields := typeOPT<<48 | ednsSize<<32 | uint64(code>>4)<<24 | uint64(flags)
	f.Data[d.End+optName] = 0
	put64(f, d.End+optType, fields)
	put16(f, d.End+optLength, 0)
	d.Sum += inet.Sum64(fields).At(d.End + optType)
	d.End += optData
}
