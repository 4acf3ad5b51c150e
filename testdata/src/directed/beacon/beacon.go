// Package beacon sends the time, every microsecond.
package beacon

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/sume"
)

//phd:top
func Handle(f *sume.Frame) {}

//phd:every 1us
func Beat(f *sume.Frame) {
	binary.LittleEndian.PutUint64(f.Data[:], uint64(f.Time))
	f.Len, f.Dst = 8, 1
}
