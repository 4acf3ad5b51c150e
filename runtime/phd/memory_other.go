//go:build !unix

package phd

import "os"

// mapWords returns memory of the process's own, which a crash takes with it.
func mapWords(_ *os.File, words int) []uint64 { return make([]uint64, words) }
