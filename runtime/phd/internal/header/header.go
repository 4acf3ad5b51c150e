// Package header locates the fields of a direction packet's header, for the
// packages wire and auth. docs/protocol.md gives their meanings.
package header

// The offsets of the fields.
const (
	Version = 0
	Kind    = 1
	Detail  = 2 // a request's flags, or a reply's status
	Slot    = 3
	Seq     = 4
	Hash    = 8
	Scheme  = 16 // of the authenticator, or 0 if there is none
	Length  = 18 // of the body
)

// ReplyBit is set in the kind of a reply.
const ReplyBit = 0x80
