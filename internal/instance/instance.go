// Package instance is the one interface behind which a software process, a
// simulator and a remote core look alike to the director.
package instance

import (
	"context"
	"errors"
)

// Instance is a running program. It takes inputs and direction packets in the
// order given. Its methods are for one goroutine at a time.
type Instance interface {
	// Direct hands a direction packet to the controller. It may be lost.
	Direct(packet []byte) error
	// Call queues a call of a function top.
	Call(args []uint64) error
	// Send queues a frame for a frame top.
	Send(frame Frame) error
	// Poll lets the instance run until it has events, or for a few
	// milliseconds, and returns the events in order. An input's Event comes
	// before any Reply that counts the input as finished.
	Poll(ctx context.Context) ([]Event, error)
	// Close ends a process that was started for the instance, or detaches.
	Close() error
}

// ErrNoInput is returned by Call and Send where the link cannot carry them.
var ErrNoInput = errors.New("this link carries no such input")

// Frame is an Ethernet frame with its ports. Src has one bit set, and Dst a bit for each destination.
type Frame struct {
	Data     []byte
	Src, Dst uint8
}

// MinFrameLen is the length of the shortest Ethernet frame, without its check sequence.
const MinFrameLen = 60

// QueueBytes is the least room that a program has for frames behind the one that it is working on.
// docs/sume.md states the rule.
const QueueBytes = 4096

// Pad returns a copy of a frame, lengthened with zeros to MinFrameLen as a network card would.
func Pad(frame []byte) []byte {
	padded := make([]byte, max(len(frame), MinFrameLen))
	copy(padded, frame)
	return padded
}

// Kind tells events apart.
type Kind int

// The kinds of event.
const (
	Reply    Kind = iota // the controller sent Packet
	Returned             // a call gave Results, zero-extended
	Faulted              // a call faulted
	Sent                 // Frame left the core
	Exited               // the process ended with Code
)

// Event is one thing that an instance did.
type Event struct {
	Kind    Kind
	Packet  []byte
	Results []uint64
	Frame   Frame
	Code    int
	// Foreign marks the end of a call that another director made.
	Foreign bool
	// Cycles is a call's duration, or the number of the clock edge at which a frame's last beat left.
	// Software leaves it 0.
	Cycles uint64
}
