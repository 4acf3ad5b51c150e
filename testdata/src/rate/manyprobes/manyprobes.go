// Package manyprobes forwards at the rate of the bus, and passes six probes on the way.
package manyprobes

import "github.com/phd-hls/phd/runtime/sume"

var (
	//phd:count writes
	received uint32
	//phd:watch
	octets uint32
	//phd:trace depth=64
	sender uint8
	//phd:count writes
	forwarded uint32
)

// Handle counts each frame, and sends it on with a lower TTL.
//
//phd:top
func Handle(f *sume.Frame) {
	received++
	octets += uint32(f.Len)
	//phd:watch
	ttl := f.Data[22] - 1
	sender = f.Data[29]
	//phd:break forward
	f.Data[22], f.Dst = ttl, f.Src<<2
	forwarded++
}
