package main

import "github.com/phd-hls/phd/runtime/sume"

type (
	port  uint8
	frame = sume.Frame
)

//phd:top
func scalars(a, _ port, b bool) (int, bool) { return 0, b }

//phd:deadline limit=9
//phd:top
func Handle(f *frame) {}

//phd:top
//phd:deadline limit=10 // want `repeats the one at tops.go:13 with other options`
func Nothing() {}

//phd:top
func Text(s string) {} // want `unsupported type string: a top takes and returns booleans and integers, or is a func\(\*sume.Frame\)`

//phd:top
func Fails() error { return nil } // want `unsupported type error`

//phd:top
func Many(n ...int) {} // want `unsupported type \.\.\.int`

//phd:top
func Copy(f sume.Frame) {} // want `unsupported type sume.Frame`

//phd:top
func Answers(f *sume.Frame) bool { return true } // want `unsupported type \*sume.Frame`

//phd:top // want `a top cannot be a method`
func (port) Method() {}

//phd:top // want `a top cannot be generic`
func Generic[T any]() {}

//phd:top // want `init cannot be a top`
func init() {}

//phd:top // want `main cannot be a top`
func main() {}
