package interp

import "github.com/phd-hls/phd/hls/internal/ir"

// Element returns element i of mem as the controller finds it, in one of its banks
// if it has any. The caller may change it.
func (m *Machine) Element(mem *ir.Memory, i int) *uint64 {
	if mem.Banks != nil {
		mem, i = mem.Locate(i)
	}
	return &m.mems[mem.ID][i]
}
