// Package echo sends each frame back.
package echo

import "github.com/phd-hls/phd/runtime/sume"

//phd:set
var total uint16

//phd:top
func Handle(f *sume.Frame) {
	f.Data[0] = byte(total)
	f.Dst = f.Src
}
