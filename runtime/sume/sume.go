// Package sume is what a frame handler is written against. A function
//
//	//phd:top
//	func Handle(f *sume.Frame)
//
// is called once a frame. On return, f.Data[:f.Len] is sent to f.Dst,
// zero-padded to 60 bytes. A panic, or a Len outside Data, drops the frame.
package sume

import "time"

// Ports is a set of ports, one bit each. Even bits are the 10G ports and odd
// bits are the host's.
type Ports uint8

// Frame is one Ethernet frame on its way through the core.
type Frame struct {
	Data [1536]byte // from the destination MAC, no FCS; zero past Len on entry
	Len  int
	Src  Ports
	Dst  Ports // zero on entry; zero on return drops the frame

	// Time is when the frame began to arrive, counted from reset. It is never
	// less than that of the frame before.
	Time time.Duration
}
