//go:build !never

package main

import (
	_ "embed"
	"fmt"
	_phd "strings"
	_ "unsafe"
)

//go:embed go.mod
var embedded string

//go:linkname nanotime runtime.nanotime
func nanotime() int64

var _phdGlobals, _phdc = 1, 2

//go:noinline
//phd:trace phd
func pinned(phd int) int { // → phd=3
	_phdfirst, _2phd := 4, 5
	for phd = 0; phd < 1; { // → phd=0
		phd += _phdfirst + _2phd // → phd=9
	}
	return phd + _phdGlobals + _phdc
}

func survivors() {
	fmt.Println(_phd.Fields(embedded)[1], nanotime() > 0, pinned(3), 0XFF)
}
