package topless

import "github.com/phd-hls/phd/runtime/sume"

//phd:call // want `needs a //phd:top in the same package`
func Add(n int) {}

//phd:every 1s // want `needs a //phd:top on a func\(\*sume.Frame\) in the same package`
func Tick(*sume.Frame) {}
