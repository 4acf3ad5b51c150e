// Package meter measures a stream of numbered datagrams: how many were lost, and
// how many came late. It has a bug, left in for docs/tutorial.md to find.
package meter

//go:generate go tool phdvet generate

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

const port = 5004

// A request is a sequence number, and its reply is the totals so far.
const (
	requestEnd = inet.Payload + 2

	replyLost = inet.Payload
	replyLate = inet.Payload + 4
	replyEnd  = inet.Payload + 8
)

var host = inet.Host{MAC: [6]byte{0x02, 0, 0, 0, 0, 0x0a}, IP: [4]byte{192, 0, 2, 10}}

var (
	started bool
	//phd:set
	expected uint16
	//phd:print
	lost uint32
	//phd:watch
	late uint32
)

// Handle accounts for one datagram, and replies with the totals.
//
//phd:top
func Handle(f *sume.Frame) {
	request, ok := host.Receive(f, port)
	if !ok || request.End < requestEnd {
		return
	}
	account(binary.BigEndian.Uint16(f.Data[inet.Payload:]))

	binary.BigEndian.PutUint32(f.Data[replyLost:], lost)
	binary.BigEndian.PutUint32(f.Data[replyLate:], late)
	host.Reply(f, inet.Datagram{End: replyEnd, Sum: inet.Sum32(lost) + inet.Sum32(late)})
}

//phd:trace seq depth=16
func account(seq uint16) {
	if !started {
		started, expected = true, seq
	}
	if seq < expected {
		late++
		return
	}
	lost += uint32(seq - expected)
	expected = seq + 1
}
