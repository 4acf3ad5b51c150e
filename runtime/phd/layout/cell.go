package layout

import (
	"fmt"
	"math/bits"
	"slices"
)

// Cell is one CASP counter or array. Its ID is its index in [Layout.Cells].
type Cell struct {
	Name     string // in CASP programs
	Role     Role
	Owner    int // the Var of a Value, the Probe of a probe's cell, else None
	Part     int // which leaf of the Var, or which scratch counter
	Bits     int
	Signed   bool
	Array    bool
	Len      int // 1 for a counter
	Writable bool
	Reset    uint64 // its value after reset, unless it is a Value
}

// Role says what a cell holds.
type Role string

// The controller's own cells. They come first, in this order, in every layout.
const (
	Hash      Role = "hash"      // Layout.Hash
	State     Role = "state"     // Idle, Running, Stopped or Exited
	StopProbe Role = "probe"     // 1 + the probe that stopped the program; 0 for an interrupt
	StopSite  Role = "site"      // 1 + the site where it stands; 0 between inputs
	StopError Role = "error"     // the status of a stored procedure that failed, else 0
	Label     Role = "label"     // 1 + the first Break probe of that site, else 0
	Interrupt Role = "interrupt" // 1 asks for a stop; any stop clears it
	Inputs    Role = "inputs"    // inputs finished, faulted ones included; wraps
	Faults    Role = "faults"    // inputs that faulted; wraps
	FaultPos  Role = "fault"     // the packed Pos of the latest fault
	Dropped   Role = "dropped"   // frames that never reached the program; wraps
	Stack     Role = "stack"     // 1 + the Func of each live call, innermost first, then 0
)

// FaultCause holds the Cause of the latest fault. It follows the cells of the
// probes, and the first released cores do not have it.
const FaultCause Role = "cause"

// The values of the State cell.
const (
	Idle    = iota // no input is waiting, running or leaving
	Running        // includes a program without a top
	Stopped
	Exited // only a program without a top; FaultPos holds its exit code
)

// Value is the role of a leaf of a variable.
const Value Role = "value"

// The cells of probes.
const (
	On      Role = "on"      // armed; an Extend is armed by placing a procedure
	Test    Role = "test"    // the condition: a sum of Less, Equal and Greater, or Stored
	Operand Role = "operand" // what Test compares the probe's variable with
	Old     Role = "old"     // the value of a Watch's variable when the program last left a site of the armed Watch
	Max     Role = "max"     // the limit of a Trace, a count, the Watchdog or the Deadline
	Count   Role = "count"   // events counted, or entries held
	Full    Role = "full"    // an event came while Count >= Max
	Every   Role = "every"   // a Trace's interval, less one
	Skip    Role = "skip"    // matching writes to pass over before the next entry
	Ring    Role = "ring"    // a full Trace drops its oldest entry and does not stop
	Head    Role = "head"    // where the next entry goes; wraps at the depth
	Data    Role = "data"    // the entries are the Count before Head
	Stamps  Role = "stamps"  // cycles or nanoseconds since reset, beside Data
	Elapsed Role = "elapsed" // cycles or nanoseconds that the latest input has run, stops aside
	Counter Role = "c"       // an Extend's scratch counters
	Scratch Role = "a"       // an Extend's scratch array
)

// The values of a Test cell.
const (
	Less    = 1
	Equal   = 2
	Greater = 4
	Always  = Less | Equal | Greater
	// Stored runs the procedure placed at the probe: break means true.
	Stored = 8
)

// Cells enumerates the controller's memory. The numbering is part of the
// manifest's format: deployed cores have it built in.
func (l *Layout) Cells() []Cell {
	own := func(role Role, width int) Cell {
		return Cell{Name: "phd_" + string(role), Role: role, Owner: None, Bits: width, Len: 1, Writable: role == Interrupt}
	}
	stack := own(Stack, 16)
	stack.Array, stack.Len = true, l.Backtrace
	cells := []Cell{
		own(Hash, 64), own(State, 2), own(StopProbe, 16), own(StopSite, 16), own(StopError, 4), own(Label, 16),
		own(Interrupt, 1), own(Inputs, 32), own(Faults, 32), own(FaultPos, 32), own(Dropped, 32), stack,
	}
	cells[0].Reset = l.Hash
	details, catcher := l.VarFor(Details), l.Catcher()
	for id := range l.Vars {
		if id != details {
			cells = append(cells, l.valueCells(id)...)
		}
	}
	for id := range l.Probes {
		if id != catcher {
			cells = append(cells, l.probeCells(id)...)
		}
	}
	// A deployed core may have the same hash and lack the cells that follow, so they come last.
	cells = append(cells, own(FaultCause, CauseBits))
	if catcher != None {
		cells = slices.Concat(cells, l.probeCells(catcher), l.valueCells(details))
	}
	cells = slices.Concat(cells, l.subjectCells(cells), l.burstCells())
	memory := l.VarFor(Memory)
	for part, w := range l.Windows {
		cells = append(cells, w.Cell(memory, part))
	}
	return cells
}

func (l *Layout) valueCells(id int) []Cell {
	var cells []Cell
	for part, leaf := range l.Vars[id].Type.Leaves() {
		cells = append(cells, Cell{
			Name: l.VarName(id) + leaf.Path, Role: Value, Owner: id, Part: part,
			Bits: leaf.Type.Bits, Signed: leaf.Type.Signed, Array: leaf.Array, Len: leaf.Len, Writable: l.Vars[id].Settable,
		})
	}
	return cells
}

func (l *Layout) probeCells(id int) []Cell {
	p := l.Probes[id]
	prefix := l.probePrefix(id)
	var cells []Cell
	add := func(role Role, t Type, reset uint64) *Cell {
		cells = append(cells, Cell{
			Name: prefix + "_" + string(role), Role: role, Owner: id,
			Bits: t.Bits, Signed: t.Signed, Len: 1, Writable: true, Reset: reset,
		})
		return &cells[len(cells)-1]
	}
	record := func(role Role, t Type) {
		c := add(role, t, 0)
		c.Array, c.Len, c.Writable = true, p.Depth, false
	}
	flag, word := Type{Bits: 1}, Type{Bits: 32}

	if p.Kind == Extend {
		scratch := Type{Bits: 64, Signed: true}
		for i := range p.Counters {
			c := add(Counter, scratch, 0)
			c.Name, c.Part = fmt.Sprint(c.Name, i), i
		}
		if p.Array > 0 {
			c := add(Scratch, scratch, 0)
			c.Array, c.Len = true, p.Array
		}
		return cells
	}
	if on := add(On, flag, 0); p.On {
		on.Reset = 1
	}
	if p.Conditional() {
		add(Test, Type{Bits: 4}, Always)
	}
	var subject Type
	if p.Var != None {
		subject = l.Vars[p.Var].Type
		add(Operand, subject, 0)
	}
	switch p.Kind {
	case Watch:
		add(Old, subject, 0)
	case Trace:
		size := Type{Bits: bits.Len(uint(p.Depth))}
		add(Max, size, uint64(p.Depth))
		add(Count, size, 0)
		add(Full, flag, 0)
		add(Every, word, 0)
		add(Skip, word, 0)
		add(Ring, flag, 0)
		add(Head, size, 0).Writable = false
		record(Data, subject)
		if p.Stamp {
			record(Stamps, Type{Bits: 48})
		}
	case CountReads, CountWrites, CountCalls:
		add(Max, word, 1<<32-1)
		add(Count, word, 0)
		add(Full, flag, 0)
	case Watchdog, Deadline:
		add(Max, Type{Bits: 48}, p.Limit)
		add(Elapsed, Type{Bits: 48}, 0).Writable = false
	}
	return cells
}

// Extended reports whether the program has an extension point.
func (l *Layout) Extended() bool {
	return slices.ContainsFunc(l.Probes, func(p Probe) bool { return p.Kind == Extend })
}

// Conditional reports whether p takes a condition from the director.
func (p Probe) Conditional() bool {
	switch p.Kind {
	case Break, Watch, Trace, CountReads, CountWrites, CountCalls:
		return true
	}
	return false
}

// RunsAlone reports whether a core takes one input at a time while p is armed.
func (p Probe) RunsAlone() bool {
	return p.Kind == Extend || p.Kind == Step || p.Kind == Watchdog || p.Kind == Deadline
}

func (l *Layout) probePrefix(id int) string {
	p := l.Probes[id]
	kind := "_" + string(p.Kind)
	switch {
	case p.Purpose != "":
		return fmt.Sprint("phd_", p.Purpose, id)
	case p.Kind == Extend:
		return p.Label
	case p.Kind == Break:
		return p.Label + kind
	case p.Kind == Assert:
		return fmt.Sprint("phd", kind, id)
	case p.Var != None:
		return l.VarName(p.Var) + kind
	case p.Func != None:
		return l.Funcs[p.Func].Name + kind
	}
	return "phd" + kind
}
