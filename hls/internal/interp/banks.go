package interp

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// Element returns element i of mem as the controller finds it, in one of its banks
// if it has any. The caller may change it.
func (m *Machine) Element(mem *ir.Memory, i int) *uint64 {
	if mem.Banks != nil {
		mem, i = mem.Locate(i)
	}
	return &m.mems[mem.ID][i]
}

// Contents returns a copy of mem's elements as the controller finds them.
func (m *Machine) Contents(mem *ir.Memory) []uint64 {
	contents := make([]uint64, mem.Len)
	for i := range contents {
		contents[i] = *m.Element(mem, i)
	}
	return contents
}

// Unbanked returns the memories of the function, except those that are banks of another.
func (m *Machine) Unbanked() []*ir.Memory {
	isBank := map[*ir.Memory]bool{}
	for _, mem := range m.f.Mems {
		for _, bank := range mem.Banks {
			isBank[bank] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(m.f.Mems), func(mem *ir.Memory) bool { return isBank[mem] })
}
