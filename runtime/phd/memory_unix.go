//go:build unix

package phd

import (
	"os"
	"syscall"
	"unsafe"
)

// mapWords returns zeroed memory that lies in f, where the system allows.
func mapWords(f *os.File, words int) []uint64 {
	if f.Truncate(8*int64(words)) == nil {
		if b, err := syscall.Mmap(int(f.Fd()), 0, 8*words, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED); err == nil {
			return unsafe.Slice((*uint64)(unsafe.Pointer(&b[0])), words)
		}
	}
	f.Truncate(0) // zeros would pass for the machine's state
	return make([]uint64, words)
}
