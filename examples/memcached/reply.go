package memcached

import (
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// status is the outcome of a request.
type status uint16

const (
	success          status = 0x00
	notFound         status = 0x01
	exists           status = 0x02
	tooLarge         status = 0x03
	invalidArguments status = 0x04
	unknownCommand   status = 0x81
)

// text returns the body of a reply that reports a failure, in memcached's words.
func (s status) text() string {
	switch s {
	case notFound:
		return "Not found"
	case exists:
		return "Data exists for key."
	case tooLarge:
		return "Too large."
	case invalidArguments:
		return "Invalid arguments"
	}
	return "Unknown command"
}

// reply turns the request into its reply.
func reply(f *sume.Frame, r request, out outcome) inet.Datagram {
	// The key goes first, because what comes before it would overwrite it.
	var extrasLength, keyLength int
	if out.hit {
		extrasLength = flagsLength
	}
	if r.withKey && (out.hit || out.status == notFound) {
		keyLength = copy(f.Data[body+extrasLength:], f.Data[body:body+r.keyLength])
	}
	d := inet.Datagram{End: body + extrasLength + keyLength}
	if out.status != success && keyLength == 0 {
		d.End += copy(f.Data[body:], out.status.text())
	}
	if text := body + extrasLength; text < d.End {
		d.Sum = inet.SumOf(f.Data[text:d.End])
	}
	if out.hit {
		putItem(f, &d, &items[out.slot])
	}

	const onlyDatagram = 1 << 16 // number 0 of 1
	frame := uint64(get16(f, frameID))<<48 | onlyDatagram
	kind := magicReply<<56 | uint64(f.Data[headerOpcode])<<48 | uint64(keyLength)<<32 | uint64(extrasLength)<<24 | uint64(out.status)
	bodyLength := uint32(d.End - body)
	put64(f, frameID, frame)
	put64(f, header, kind)
	put32(f, headerBodyLength, bodyLength)
	put64(f, headerCAS, out.cas)
	d.Sum += inet.Sum64(frame) + inet.Sum64(kind) + inet.Sum32(bodyLength) + inet.Sum32(get32(f, headerOpaque)) + inet.Sum64(out.cas)
	return d
}

// putItem writes the item's flags as the extras, and adds its value to d.
func putItem(f *sume.Frame, d *inet.Datagram, it *item) {
	put32(f, body, it.flags)
	size := int(it.size)
	for i := 0; 8*i < size; i++ {
		put64(f, d.End+8*i, it.value[i])
	}
	d.Sum += inet.Sum32(it.flags) + inet.Sum(it.sum).At(d.End)
	d.End += size
}
