package memcached

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// Offsets in a frame: memcached's own UDP frame header, then the header of a
// request or reply, then its body of extras, key and value.
const (
	frameID    = inet.Payload
	frameTotal = inet.Payload + 4

	header             = inet.Payload + 8
	headerMagic        = header
	headerOpcode       = header + 1
	headerKeyLength    = header + 2
	headerExtrasLength = header + 4
	headerBodyLength   = header + 8
	headerOpaque       = header + 12
	headerCAS          = header + 16

	body = header + 24
)

const (
	magicRequest = 0x80
	magicReply   = 0x81

	flagsLength = 4
	setExtras   = flagsLength + 4 // and the time to expiry

	protocolMaxKey = 250
)

const (
	opGet     = 0x00
	opSet     = 0x01
	opDelete  = 0x04
	opGetQ    = 0x09
	opNoop    = 0x0a
	opGetK    = 0x0c
	opGetKQ   = 0x0d
	opSetQ    = 0x11
	opDeleteQ = 0x14
)

// command is what an opcode asks for, apart from the form of its reply.
type command uint8

const (
	unknown command = iota
	get
	set
	remove
	noop
)

type request struct {
	command command
	quiet   bool // no reply to a GET that misses, or to another that succeeds
	withKey bool // the reply repeats the key

	extrasLength, keyLength, bodyLength int

	cas uint64 // if not zero, the version that the item must have
}

func parse(f *sume.Frame) request {
	op := f.Data[headerOpcode]
	r := request{
		quiet:        op == opGetQ || op == opGetKQ || op == opSetQ || op == opDeleteQ,
		withKey:      op == opGetK || op == opGetKQ,
		extrasLength: int(f.Data[headerExtrasLength]),
		keyLength:    int(get16(f, headerKeyLength)),
		bodyLength:   int(min(get32(f, headerBodyLength), 1<<16)), // longer than any frame
		cas:          get64(f, headerCAS),
	}
	switch op {
	case opGet, opGetQ, opGetK, opGetKQ:
		r.command = get
	case opSet, opSetQ:
		r.command = set
	case opDelete, opDeleteQ:
		r.command = remove
	case opNoop:
		r.command = noop
	}
	return r
}

func (r request) valueLength() int { return r.bodyLength - r.extrasLength - r.keyLength }

// check says whether r has the parts that its command takes, all before end.
func (r request) check(end int) status {
	var ok bool
	switch r.command {
	case get, remove:
		ok = r.extrasLength == 0 && r.keyLength > 0 && r.bodyLength == r.keyLength
	case set:
		ok = r.extrasLength == setExtras && r.keyLength > 0 && r.keyLength <= maxKey
	case noop:
		ok = r.bodyLength == 0
	}
	switch {
	case r.valueLength() < 0:
		return unknownCommand // odd, but it is what memcached says
	case r.keyLength > protocolMaxKey:
		return invalidArguments
	case r.command == unknown:
		return unknownCommand
	case !ok || body+r.bodyLength > end:
		return invalidArguments
	}
	return success
}

func get16(f *sume.Frame, at int) uint16 { return binary.BigEndian.Uint16(f.Data[at:]) }
func get32(f *sume.Frame, at int) uint32 { return binary.BigEndian.Uint32(f.Data[at:]) }
func get64(f *sume.Frame, at int) uint64 { return binary.BigEndian.Uint64(f.Data[at:]) }

func put32(f *sume.Frame, at int, v uint32) { binary.BigEndian.PutUint32(f.Data[at:], v) }
func put64(f *sume.Frame, at int, v uint64) { binary.BigEndian.PutUint64(f.Data[at:], v) }

// getUpTo reads n bytes, or eight if n is more, and pads them with zeros.
func getUpTo(f *sume.Frame, at, n int) uint64 {
	return get64(f, at) &^ (^uint64(0) >> (8 * uint(n)))
}
