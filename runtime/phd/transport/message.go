// Package transport is the instance's end of a link to directors. Over UDP a
// datagram is one direction packet. A Unix socket carries a stream of messages,
// which add the inputs of a top and what became of them.
//
// The package serves the runtime and the PhD tools; it is not for programs.
package transport

import (
	"encoding/binary"
	"fmt"
	"io"
)

// Version is the format of the stream. The instance announces it in a Hello.
const Version = 1

// Kind tells messages apart. A receiver skips the kinds that it does not know.
type Kind uint8

// The kinds of message, and the fields that each uses.
const (
	Hello    Kind = 0xd0 + iota // Number is the Version, Data the top's name, Flags what it takes
	Direct                      // Data is a direction packet
	Call                        // Data holds the arguments as [Words]
	Send                        // Data is a frame from Src
	Reply                       // Data is a direction packet
	Returned                    // Data holds the results as [Words], Number the cycles
	Faulted                     // Number is the cycles
	Sent                        // Data is a frame from Src to Dst, Number its last edge
	Exited                      // Number is the exit code
)

// The flags of a message.
const (
	TakesCalls  = 1 << iota // in a Hello
	TakesFrames             // in a Hello
	Foreign                 // the call that ended was another director's
)

// Message is one unit of the stream. It travels as Kind, Flags, Src, Dst, the
// length of Data in 4 bytes and Number in 8, both big-endian, and then Data.
type Message struct {
	Kind     Kind
	Flags    uint8
	Src, Dst uint8
	Number   uint64
	Data     []byte
}

const headerLen = 16

// MaxData bounds the Data of a message.
const MaxData = 1 << 20

// Append appends the encoding of m to b.
func (m Message) Append(b []byte) []byte {
	b = append(b, byte(m.Kind), m.Flags, m.Src, m.Dst)
	b = binary.BigEndian.AppendUint32(b, uint32(len(m.Data)))
	b = binary.BigEndian.AppendUint64(b, m.Number)
	return append(b, m.Data...)
}

// Read reads one message.
func Read(r io.Reader) (Message, error) {
	var h [headerLen]byte
	if _, err := io.ReadFull(r, h[:]); err != nil {
		return Message{}, err
	}
	size := binary.BigEndian.Uint32(h[4:])
	if size > MaxData {
		return Message{}, fmt.Errorf("a message of %d bytes is over the limit of %d", size, MaxData)
	}
	m := Message{Kind: Kind(h[0]), Flags: h[1], Src: h[2], Dst: h[3], Number: binary.BigEndian.Uint64(h[8:]), Data: make([]byte, size)}
	_, err := io.ReadFull(r, m.Data)
	return m, err
}

// Words encodes arguments or results.
func Words(words []uint64) []byte {
	var b []byte
	for _, w := range words {
		b = binary.BigEndian.AppendUint64(b, w)
	}
	return b
}

// Words decodes the Data of a Call or a Returned.
func (m Message) Words() []uint64 {
	words := make([]uint64, len(m.Data)/8)
	for i := range words {
		words[i] = binary.BigEndian.Uint64(m.Data[8*i:])
	}
	return words
}
