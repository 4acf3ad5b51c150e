// Package machine is the CASP machine of the software controller: its memory,
// its interpreter and the built-in probes. It knows nothing of goroutines,
// clocks or sockets, and a Machine is for one goroutine at a time.
//
// The package serves the runtime and the PhD tools; it is not for programs.
package machine

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// Program is what a machine sees of its host program.
type Program interface {
	// InScope reports whether a variable can be read and written now.
	InScope(variable int) bool
	// Read returns an element of a Value cell. Bits beyond the cell's are ignored.
	Read(c *layout.Cell, index int) uint64
	// Write sets an element of a Value cell.
	Write(c *layout.Cell, index int, v uint64)
	// Caller returns the function of the live call at a depth, or layout.None.
	Caller(depth int) int
	// Now returns the time since reset.
	Now() uint64
	// Elapsed returns how long the latest input has run, stops aside.
	Elapsed() uint64
}

// Windowed is a Program that has windows.
type Windowed interface {
	// Window describes the cell that comes n after the layout's own, if there is one.
	Window(n int) (layout.Cell, bool)
}

// The IDs of the controller's own counters, which are also their addresses.
const (
	hashCell = iota
	stateCell
	probeCell
	siteCell
	errorCell
	labelCell
	interruptCell
	inputsCell
	faultsCell
	faultPosCell
	droppedCell
)

// cell is a layout.Cell with its storage, which is empty if the value comes from the Program.
type cell struct {
	layout.Cell
	words []uint64
}

// Machine is the state of one controller.
type Machine struct {
	layout  *layout.Layout
	program Program
	// memory holds all that a director may want after the process has died:
	// the cells, then the sessions.
	memory   []uint64
	cells    []cell
	sessions []uint64
	probes   []probe
	sites    []site
	step     *probe // nil if the program has none
	deadline *probe // likewise
	cause    *uint64
	burst    burstCells
	activity uint64 // the state while not stopped
}

// Words returns the size of the memory of a machine for l.
func Words(l *layout.Layout) int {
	n := sessionWords
	for _, c := range l.Cells() {
		n += storage(c)
	}
	return n
}

func storage(c layout.Cell) int {
	switch c.Role {
	case layout.Value, layout.Stack, layout.Elapsed:
		return 0
	}
	return c.Len
}

// New returns a machine just out of reset. Its memory must be [Words] zeros.
func New(l *layout.Layout, program Program, memory []uint64) *Machine {
	m := fromMemory(l, program, memory)
	for _, c := range m.cells {
		if len(c.words) > 0 {
			c.words[0] = wire.Wrap(c.Reset, c.Bits, false).Bits
		}
	}
	return m
}

// fromMemory builds a machine whose state is what memory already holds.
func fromMemory(l *layout.Layout, program Program, memory []uint64) *Machine {
	m := &Machine{layout: l, program: program, memory: memory}
	for _, c := range l.Cells() {
		n := storage(c)
		m.cells = append(m.cells, cell{c, memory[:n:n]})
		if c.Role == layout.FaultCause {
			m.cause = &memory[0]
		}
		m.burst.link(c.Role, memory)
		memory = memory[n:]
	}
	m.sessions = memory
	m.linkProbes()
	return m
}

// cell returns the cell that has an ID, or nil.
func (m *Machine) cell(id int) *cell {
	if id < len(m.cells) {
		return &m.cells[id]
	}
	if windowed, ok := m.program.(Windowed); ok {
		if c, ok := windowed.Window(id - len(m.cells)); ok {
			return &cell{Cell: c}
		}
	}
	return nil
}

func (m *Machine) read(c *cell, index int) wire.Int {
	var raw uint64
	switch {
	case len(c.words) > 0:
		raw = c.words[index]
	case c.Role == layout.Value:
		raw = m.program.Read(&c.Cell, index)
	case c.Role == layout.Stack:
		raw = uint64(1 + m.program.Caller(index))
	default:
		raw = m.program.Elapsed()
	}
	return wire.Wrap(raw, c.Bits, c.Signed)
}

func (m *Machine) write(c *cell, index int, v wire.Int) {
	raw := wire.Wrap(v.Bits, c.Bits, false).Bits
	if c.Role == layout.Value {
		m.program.Write(&c.Cell, index, raw)
	} else {
		c.words[index] = raw
	}
}
