package dns

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

// Offsets of a message in its frame (RFC 1035, section 4.1).
const (
	headerFlags       = inet.Payload + 2
	headerQuestions   = inet.Payload + 4
	headerAnswers     = inet.Payload + 6
	headerAuthorities = inet.Payload + 8
	headerAdditionals = inet.Payload + 10
	question          = inet.Payload + 12
)

// Offsets in an OPT record (RFC 6891, section 6.1.2).
const (
	optName    = 0
	optType    = 1
	optSize    = 3
	optVersion = 6
	optFlags   = 7
	optLength  = 9
	optData    = 11
)

const (
	flagResponse      = 0x8000
	flagOpcode        = 0x7800
	flagAuthoritative = 0x0400
	flagTruncated     = 0x0200
	flagRecurse       = 0x0100

	flagDNSSEC = 0x8000 // among an OPT record's flags

	typeOPT  = 41
	classIN  = 1
	classAny = 255

	maxLabel = 63
	maxName  = 255

	plainSize = 512  // the longest message without EDNS
	ednsSize  = 1232 // and with it
)

// rcode is the outcome of a query. The header has room for its low four bits,
// and an OPT record for the rest.
type rcode uint8

const (
	noError        rcode = 0
	formatError    rcode = 1
	noSuchName     rcode = 3
	notImplemented rcode = 4
	refused        rcode = 5
	badVersion     rcode = 16
)

func get16(f *sume.Frame, at int) uint16 { return binary.BigEndian.Uint16(f.Data[at:]) }
func get32(f *sume.Frame, at int) uint32 { return binary.BigEndian.Uint32(f.Data[at:]) }
func get64(f *sume.Frame, at int) uint64 { return binary.BigEndian.Uint64(f.Data[at:]) }

func put16(f *sume.Frame, at int, v uint16) { binary.BigEndian.PutUint16(f.Data[at:], v) }
func put64(f *sume.Frame, at int, v uint64) { binary.BigEndian.PutUint64(f.Data[at:], v) }
