// Package tops holds the designs on which properties of whole modules are proved.
package tops

import "github.com/phd-hls/phd/runtime/sume"

var (
	//phd:print
	total uint8

	//phd:print
	//phd:set
	bias uint8
)

// Add has one variable that a director may set, and one that it may not.
//
//phd:top
func Add(x uint8) uint8 {
	total += x + bias
	//phd:break added
	return total
}

// Mark changes a byte of each frame, and sends it back.
//
//phd:top
func Mark(f *sume.Frame) {
	f.Data[20] = bias
	f.Dst = f.Src
}
