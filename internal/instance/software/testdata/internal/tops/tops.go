// Package tops is an internal library whose tops are not exported.
package tops

import "github.com/phd-hls/phd/runtime/sume"

type level int8

//phd:count writes on
var calls uint8

func init() { calls = 100 }

//phd:top
func divide(a, b level, negate bool) (level, bool) {
	calls++
	if negate {
		a = -a
	}
	return a / b, negate
}

//phd:top
//phd:watchdog
//phd:deadline
func spin(n uint64) {
	for n != 1 {
		n += 2
	}
}

// echo sends back as many bytes as the frame's first two say.
//
//phd:top
func echo(f *sume.Frame) {
	//phd:break arrived
	f.Len = int(f.Data[0])<<8 | int(f.Data[1])
	f.Dst = f.Src
}
