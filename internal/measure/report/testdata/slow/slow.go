// Package slow has a handler for each kind of limit on the rate.
package slow

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

//phd:set
var acl [64]uint8

//phd:top
func Filter(f *sume.Frame) {
	for _, protocol := range acl {
		if protocol != 0 && protocol == f.Data[23] {
			return
		}
	}
	f.Dst = f.Src
}

//phd:top
func Walk(f *sume.Frame) {
	var h uint8
	for _, b := range f.Data[:f.Len] {
		h = h*5 + b
	}
	f.Dst = sume.Ports(h) | 1
}

var state uint32 = 1

//phd:top
func Chain(f *sume.Frame) {
	x := state + binary.BigEndian.Uint32(f.Data[26:])
	x = x * x * x * x
	state = x
	f.Dst = sume.Ports(x>>24) | 1
}
