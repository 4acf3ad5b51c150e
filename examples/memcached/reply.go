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
	var keyLength int
	if r.withKey && (out.hit || out.status == notFound) {
		keyLength = r.keyLength
	}
	if out.hit {
		return replyItem(f, keyLength, out)
	}
	end := body + keyLength // a GETK that misses gets its key back, which is in place
	if out.status != success && keyLength == 0 {
		end += copy(f.Data[body:], out.status.text())
	}
	return inet.Datagram{End: end, Sum: putHeader(f, out, 0, keyLength, end) + inet.SumOf(f.Data[body:end])}
}

// replyItem writes the item's flags, its key unless keyLength is 0, and its value.
func replyItem(f *sume.Frame, keyLength int, out outcome) inet.Datagram {
	const key = body + flagsLength
	value, size := key+keyLength, int(out.item.size)
	sum := putHeader(f, out, flagsLength, keyLength, value+size) + inet.Sum32(out.item.flags) + inet.Sum(out.item.sum).At(value)
	if keyLength > 0 {
		put64(f, key, out.item.key.head)
		put64(f, key+8, out.item.key.tail)
		sum += inet.Sum64(out.item.key.head) + inet.Sum64(out.item.key.tail)
	}
	put32(f, body, out.item.flags)
	for i := 0; 8*i < size; i++ {
		put64(f, value+8*i, values[out.slot][i])
	}
	return inet.Datagram{End: value + size, Sum: sum}
}

// putHeader writes both headers, keeping the request's ID, opcode and opaque
// value, and returns their sum.
func putHeader(f *sume.Frame, out outcome, extrasLength, keyLength, end int) inet.Sum {
	const onlyDatagram = 1 << 16 // number 0 of 1
	frame := uint64(get16(f, frameID))<<48 | onlyDatagram
	kind := magicReply<<56 | uint64(f.Data[headerOpcode])<<48 | uint64(keyLength)<<32 | uint64(extrasLength)<<24 | uint64(out.status)
	bodyLength := uint32(end - body)
	put64(f, frameID, frame)
	put64(f, header, kind)
	put32(f, headerBodyLength, bodyLength)
	put64(f, headerCAS, out.cas)
	return inet.Sum64(frame) + inet.Sum64(kind) + inet.Sum32(bodyLength) + inet.Sum32(get32(f, headerOpaque)) + inet.Sum64(out.cas)
}
