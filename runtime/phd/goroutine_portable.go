//go:build !((amd64 || arm64) && gc && !purego)

package phd

import (
	"bytes"
	"runtime"
	"strconv"
	"sync"
)

var goroutines sync.Map // by the number that heads a stack trace

func currentGoroutine() *goroutine {
	var header [48]byte // "goroutine 12 [running]:"
	fields := bytes.Fields(header[:runtime.Stack(header[:], false)])
	id, _ := strconv.ParseUint(string(fields[1]), 10, 64)
	g, ok := goroutines.Load(uintptr(id))
	if !ok {
		g = newGoroutine(uintptr(id))
		goroutines.Store(uintptr(id), g)
	}
	return g.(*goroutine)
}

// release forgets a goroutine that has no live call, as numbers are never reused.
func (g *goroutine) release() { goroutines.Delete(g.id) }
