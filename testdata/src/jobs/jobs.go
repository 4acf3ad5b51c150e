package jobs

import (
	"net/netip"

	"github.com/phd-hls/phd/runtime/sume"
)

type route struct {
	to  netip.Prefix
	via [2]netip.AddrPort
}

//phd:top
func Handle(f *sume.Frame) {}

//phd:call
func add(r route, _ netip.Addr) (old route, ok bool) { return }

//phd:call
func slice(b []byte) {} // want `unsupported type \[\]byte: a //phd:call function takes and returns`

//phd:call
func variadic(n ...int) {} // want `unsupported type \.\.\.int`

//phd:call
func failing() error { return nil } // want `unsupported type error`

//phd:call
func empty(struct{}) {} // want `must hold from 1 to 65536`

//phd:call // want `cannot be on a method`
func (route) method() {}

//phd:call // want `cannot be on a generic function`
func generic[T any]() {}

//phd:call // want `nothing may call it`
func init() {}

//phd:every 10ms
//phd:every 1s // want `repeats the one at jobs.go:41 with another time`
func tick(*sume.Frame) {}

//phd:every 1s // want `belongs on a func\(\*sume.Frame\)`
func frameless() {}

//phd:every // want `needs a time`
//phd:every 10 // want `"10" is not a time above zero`
//phd:every -1s // want `is not a time above zero`
//phd:every 1s on // want `takes one time and no options`
func untimed(*sume.Frame) {}
