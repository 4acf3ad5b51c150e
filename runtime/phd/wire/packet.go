// Package wire is the direction protocol: the packets that a director and a
// controller exchange, and the instructions that they carry. docs/protocol.md
// gives the same byte by byte.
//
// The package serves generated code and the PhD tools; it is not for programs.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/internal/header"
)

// The protocol's constants.
const (
	Version   = 1
	EtherType = 0x88B5

	HeaderLen  = 20
	MaxProgram = 1023 // bytes of instructions in a request
	MaxValues  = 128  // values in a reply
	Slots      = 32   // sessions that a controller remembers
)

// DefaultBaud is the speed of a serial line, if its board or its address gives none.
const DefaultBaud = 115200

// Kind says what a request asks for.
type Kind uint8

// The kinds of request.
const (
	// Attach takes the next slot and stores Seq there. It has no program.
	Attach Kind = iota + 1
	// Query runs a program that changes nothing, and returns what it emits.
	// It needs no slot, and Seq is only echoed.
	Query
	// Run runs a program exactly once, and returns its value.
	Run
)

// Flags say how far a request may hold up the program.
type Flags uint8

// The flags of a request.
const (
	// Steady keeps all probes from acting while the request runs. A Run is always steady.
	Steady Flags = 1 << iota
	// Park waits until the program is stopped, at a site or between inputs, and
	// holds it there. A Run that could itself write a variable always parks.
	Park
)

const negativeBit = 0x80 // in the status

// Request is a packet from a director.
type Request struct {
	Kind    Kind
	Flags   Flags
	Slot    uint8
	Seq     uint32
	Hash    uint64 // of the director's manifest
	Program []Instr
}

// Reply is a packet from a controller. Kind, Slot and Seq are the request's,
// except that a successful Attach gives the slot that it took.
type Reply struct {
	Kind     Kind
	Status   Status
	Slot     uint8
	Seq      uint32
	Hash     uint64   // of the instance's manifest
	Values   []uint64 // the low 64 bits of each; none unless Status is OK
	Negative bool     // the 65th bit of a Run's value
}

// Value returns the value of a successful Run.
func (r Reply) Value() Int {
	if len(r.Values) == 0 {
		return Int{}
	}
	return Int{Bits: r.Values[0], Neg: r.Negative}
}

// Answer returns a reply to r, without values, from the instance with that hash.
func (r Request) Answer(hash uint64, status Status) Reply {
	return Reply{Kind: r.Kind, Status: status, Slot: r.Slot, Seq: r.Seq, Hash: hash}
}

func packet(kind, detail, slot byte, seq uint32, hash uint64, body []byte) []byte {
	b := make([]byte, HeaderLen, HeaderLen+len(body))
	b[header.Version], b[header.Kind], b[header.Detail], b[header.Slot] = Version, kind, detail, slot
	binary.BigEndian.PutUint32(b[header.Seq:], seq)
	binary.BigEndian.PutUint64(b[header.Hash:], hash)
	binary.BigEndian.PutUint16(b[header.Length:], uint16(len(body)))
	return append(b, body...)
}

// cutBody returns the body of a packet whose header is whole, without padding.
func cutBody(b []byte) (body []byte, ok bool) {
	scheme, size := binary.BigEndian.Uint16(b[header.Scheme:]), int(binary.BigEndian.Uint16(b[header.Length:]))
	if scheme != 0 || size > len(b)-HeaderLen {
		return nil, false
	}
	return b[HeaderLen:][:size], true
}

func (r Request) wellFormed() bool {
	return Attach <= r.Kind && r.Kind <= Run && r.Flags <= Steady|Park && r.Slot < Slots && wellFormed(r.Kind, r.Program)
}

// Encode returns the packet for r. The error is Malformed or wraps TooLong.
func (r Request) Encode() ([]byte, error) {
	if !r.wellFormed() {
		return nil, Malformed
	}
	var body []byte
	for _, in := range r.Program {
		body = in.append(body)
	}
	if len(body) > MaxProgram {
		return nil, fmt.Errorf("a program of %d bytes is %w, which holds %d", len(body), TooLong, MaxProgram)
	}
	return packet(byte(r.Kind), byte(r.Flags), r.Slot, r.Seq, r.Hash, body), nil
}

// DecodeRequest makes the checks that come first in the controller with that
// hash. If answer is false the packet gets no reply. Otherwise a status other
// than OK refuses it, and the reply is r.Answer(hash, status).
func DecodeRequest(b []byte, hash uint64) (r Request, status Status, answer bool) {
	if len(b) < HeaderLen || b[header.Kind]&header.ReplyBit != 0 {
		return r, Malformed, false
	}
	r = Request{
		Kind: Kind(b[header.Kind]), Flags: Flags(b[header.Detail]), Slot: b[header.Slot],
		Seq: binary.BigEndian.Uint32(b[header.Seq:]), Hash: binary.BigEndian.Uint64(b[header.Hash:]),
	}
	switch {
	case b[header.Version] != Version:
		return r, BadVersion, true
	case r.Hash != hash:
		return r, WrongHash, true
	}
	body, ok := cutBody(b)
	ok = ok && len(body) <= MaxProgram
	for ok && len(body) > 0 {
		var in Instr
		in, body, ok = cutInstr(body)
		r.Program = append(r.Program, in)
	}
	if !ok || !r.wellFormed() {
		return r, Malformed, true
	}
	return r, OK, true
}

// Encode returns the packet for r.
func (r Reply) Encode() []byte {
	detail := byte(r.Status)
	if r.Negative {
		detail |= negativeBit
	}
	var body []byte
	for _, v := range r.Values {
		body = binary.BigEndian.AppendUint64(body, v)
	}
	return packet(byte(r.Kind)|header.ReplyBit, detail, r.Slot, r.Seq, r.Hash, body)
}

// ErrNotReply is returned for a packet that a director should ignore.
var ErrNotReply = errors.New("not a direction reply")

// DecodeReply parses a reply. The error is ErrNotReply, or wraps BadVersion.
func DecodeReply(b []byte) (Reply, error) {
	if len(b) < HeaderLen || b[header.Kind]&header.ReplyBit == 0 {
		return Reply{}, ErrNotReply
	}
	if b[header.Version] != Version {
		return Reply{}, fmt.Errorf("%w: version %d, not %d", BadVersion, b[header.Version], Version)
	}
	body, ok := cutBody(b)
	if !ok || len(body)%8 != 0 {
		return Reply{}, ErrNotReply
	}
	r := Reply{
		Kind: Kind(b[header.Kind] &^ header.ReplyBit), Status: Status(b[header.Detail] &^ negativeBit), Negative: b[header.Detail]&negativeBit != 0,
		Slot: b[header.Slot], Seq: binary.BigEndian.Uint32(b[header.Seq:]), Hash: binary.BigEndian.Uint64(b[header.Hash:]),
	}
	for ; len(body) > 0; body = body[8:] {
		r.Values = append(r.Values, binary.BigEndian.Uint64(body))
	}
	return r, nil
}
