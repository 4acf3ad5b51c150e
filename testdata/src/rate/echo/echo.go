// Package echo is a UDP echo server that sums its reply anew.
package echo

import (
	"github.com/phd-hls/phd/runtime/sume"
	"github.com/phd-hls/phd/runtime/sume/inet"
)

var host = inet.Host{MAC: [6]byte{2, 0, 0, 0, 0, 10}, IP: [4]byte{192, 0, 2, 10}}

// Handle sends a datagram back.
//
//phd:top
func Handle(f *sume.Frame) {
	if request, ok := host.Receive(f, 7); ok {
		host.Reply(f, inet.Datagram{End: request.End, Sum: inet.SumOf(f.Data[inet.Payload:request.End])})
	}
}
