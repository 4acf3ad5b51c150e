package memcached

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume/inet"
)

// Offsets in a frame: memcached's own UDP frame header, and the first request or reply.
const (
	frameNumber   = inet.Payload + 2
	frameTotal    = inet.Payload + 4
	frameReserved = inet.Payload + 6
	firstMessage  = inet.Payload + 8
)

// Offsets in the header of a request or reply. Its body follows: extras, key and value.
const (
	headerMagic        = 0
	headerOpcode       = 1
	headerKeyLength    = 2
	headerExtrasLength = 4
	headerDataType     = 5
	headerStatus       = 6
	headerBodyLength   = 8
	headerOpaque       = 12
	headerCAS          = 16
	headerLength       = 24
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
	opcode  uint8
	command command
	quiet   bool // no reply to a GET that misses, or to another that succeeds
	withKey bool // the reply repeats the key

	extrasLength, keyLength, bodyLength int

	opaque uint32 // for the reply to repeat
	cas    uint64 // if not zero, the version that the item must have
	body   []byte // all that follows the header in the datagram
}

// parse reads the request header at the start of b, and reports whether there is one.
func parse(b []byte) (r request, ok bool) {
	if len(b) < headerLength || b[headerMagic] != magicRequest {
		return r, false
	}
	op := b[headerOpcode]
	r = request{
		opcode:       op,
		quiet:        op == opGetQ || op == opGetKQ || op == opSetQ || op == opDeleteQ,
		withKey:      op == opGetK || op == opGetKQ,
		extrasLength: int(b[headerExtrasLength]),
		keyLength:    int(binary.BigEndian.Uint16(b[headerKeyLength:])),
		bodyLength:   int(min(binary.BigEndian.Uint32(b[headerBodyLength:]), 1<<16)), // longer than any frame
		opaque:       binary.BigEndian.Uint32(b[headerOpaque:]),
		cas:          binary.BigEndian.Uint64(b[headerCAS:]),
		body:         b[headerLength:],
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
	return r, true
}

// isLast reports whether the datagram has no room for another request after r.
func (r request) isLast() bool { return r.bodyLength+headerLength > len(r.body) }

// key returns the key of a request that has passed its check.
func (r request) key() []byte {
	if r.command == set {
		return r.body[setExtras:][:r.keyLength]
	}
	return r.body[:r.keyLength]
}

func (r request) valueLength() int { return r.bodyLength - r.extrasLength - r.keyLength }

// check says whether r has the parts that its command takes, all within the datagram.
func (r request) check() status {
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
	case !ok || r.bodyLength > len(r.body):
		return invalidArguments
	}
	return success
}
