//go:build (amd64 || arm64) && gc && !purego

package phd

import "sync/atomic"

// getg returns the address of the runtime's record of the calling goroutine.
func getg() uintptr

// bucketBits sizes the hash table of goroutines. More buckets take more memory in every
// directed program, and shorten the chains in one that has thousands of goroutines.
const bucketBits = 12

// goroutines is a hash table that only grows. The runtime reuses its records and never frees
// them, so the table is bounded by the most goroutines that were ever alive at once.
var goroutines [1 << bucketBits]atomic.Pointer[goroutine]

//go:norace
func currentGoroutine() *goroutine {
	id := getg()
	bucket := &goroutines[uint64(id)*0x9e3779b97f4a7c15>>(64-bucketBits)]
	for g := bucket.Load(); g != nil; g = g.next {
		if g.id == id {
			return g
		}
	}
	g := newGoroutine(id)
	for {
		g.next = bucket.Load()
		if bucket.CompareAndSwap(g.next, g) {
			return g
		}
	}
}

// release has nothing to free: the entry waits for the record's next goroutine.
func (*goroutine) release() {}
