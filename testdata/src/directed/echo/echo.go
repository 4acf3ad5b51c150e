// Package echo sends each frame back, marked with how many came before it.
package echo

import "github.com/phd-hls/phd/runtime/sume"

//phd:set
//phd:watch
//phd:trace depth=16 stamp
var seen uint8

var marks = [4]byte{0xa0, 0xa1, 0xa2, 0xa3}

//phd:top
func Handle(f *sume.Frame) {
	seen++
	if f.Data[0] == 0xdd {
		return
	}
	f.Data[1] = marks[f.Data[1]&0x0f]
	f.Data[2], f.Data[3] = seen, byte(f.Src)
	f.Dst = f.Src
}
