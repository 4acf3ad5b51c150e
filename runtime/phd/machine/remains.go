package machine

import (
	"encoding/binary"

	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Dump returns the machine's memory, as it lies in the process, and then the
// package-level variables.
func (m *Machine) Dump() []byte {
	var b []byte
	for _, word := range m.memory {
		b = binary.NativeEndian.AppendUint64(b, word)
	}
	for _, c := range m.globals() {
		for i := range c.Len {
			b = binary.NativeEndian.AppendUint64(b, m.program.Read(&c.Cell, i))
		}
	}
	return b
}

func (m *Machine) globals() []*cell {
	var cells []*cell
	for i := range m.cells {
		if c := &m.cells[i]; c.Role == layout.Value && m.layout.Vars[c.Owner].Func == layout.None {
			cells = append(cells, c)
		}
	}
	return cells
}

// Remains returns a machine that answers for a program that exited with code.
// A process that died without a [Machine.Dump] leaves only its memory, and then
// no variable is in scope.
func Remains(l *layout.Layout, dump []byte, code int) *Machine {
	size := Words(l)
	words := make([]uint64, max(size, len(dump)/8))
	for i := range len(dump) / 8 {
		words[i] = binary.NativeEndian.Uint64(dump[8*i:])
	}
	build, final := fromMemory, finalValues{}
	if len(dump) < 8*size {
		build = New
	}
	m := build(l, final, words[:size])
	words = words[size:]
	for _, c := range m.globals() {
		if len(words) < c.Len {
			break
		}
		final[c.Owner], words = append(final[c.Owner], words[:c.Len]), words[c.Len:]
	}
	m.Exit(code)
	return m
}

// finalValues stands in for a program that has exited. It holds the last values, by variable and leaf.
type finalValues map[int][][]uint64

func (e finalValues) InScope(variable int) bool { return e[variable] != nil }

func (e finalValues) Read(c *layout.Cell, index int) uint64 {
	if c.Part >= len(e[c.Owner]) {
		return 0
	}
	return e[c.Owner][c.Part][index]
}

func (e finalValues) Write(c *layout.Cell, index int, v uint64) {
	if c.Part < len(e[c.Owner]) {
		e[c.Owner][c.Part][index] = v
	}
}

func (finalValues) Caller(int) int  { return layout.None }
func (finalValues) Now() uint64     { return 0 }
func (finalValues) Elapsed() uint64 { return 0 }
