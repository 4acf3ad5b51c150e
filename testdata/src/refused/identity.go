package refused

import (
	"cmp"
	"encoding/json"
	"time"
	_ "unsafe" // for go:linkname
)

//go:linkname alias github.com/phd-hls/phd/testdata/src/refused/helper.original
var alias int

//phd:top
func Linkname() int {
	return alias // want `the variable alias has a second name`
}

var boxed any = 3

//phd:top
func LocalType(n int) bool {
	type local int
	return boxed == local(n) // want `a value of a local or literal type cannot be compared`
}

// The compiler makes a wrapper for the instance, on the same line as the literal.
var orders = [...]func(int, int) int{cmp.Compare[int], func(a, b int) int { return b - a }}

//phd:top
func Instance(n int) int {
	return orders[n](1, 2) // want `hardware cannot use a closure, a method value, or an instance of a generic function`
}

var nothing [2]struct{}

//phd:top
func EmptyPointers(n int) bool {
	return &nothing[n] == &nothing[0] // want `Go leaves open whether pointers to values of size zero are equal`
}

//phd:top
func Capacity(n byte) int {
	return cap(append([]byte(nil), n)) // want `append may outgrow its slice`
}

//phd:top
func Clock() int64 {
	return time.Now().UnixNano() // want `time.Now needs the host's clock; use f.Time`
}

//phd:top
func JSON(n int) int {
	if json.Unmarshal([]byte("3"), &n) != nil { // want `json.Unmarshal needs Go's runtime`
		return -1
	}
	return n
}

func row() [2]int { return [2]int{1, 2} }

func place(second bool) int {
	if second {
		return 1
	}
	return 0
}

//phd:top
func BranchInIndex(a, b bool) int {
	return row()[place(a && b)] // want `an index that has && or \|\| cannot be ordered`
}
