package layout

import "math/bits"

// The cells that point a probe's comparator at any scalar variable. The first
// released cores do not have them.
const (
	// Subject is the variable that Test compares, as an index into [Scalars].
	// Past the end of that list it stands for none, which counts as equal. A
	// store to Test sets it back to the probe's own variable.
	Subject Role = "subject"
	// Comparand is what the Subject is compared with, and is signed if the
	// Subject is. It is as wide as the widest scalar. Operand is a narrower view
	// of the same register, and a store to that is extended to this width.
	Comparand Role = "comparand"
)

// Scalars returns the IDs of the Value cells that are not arrays, apart from
// those that describe a fault.
func Scalars(cells []Cell) []int {
	var ids []int
	for id, c := range cells {
		if c.Role == FaultCause {
			break
		}
		if c.Role == Value && !c.Array {
			ids = append(ids, id)
		}
	}
	return ids
}

// subjectCells returns the Subject and Comparand of each conditional probe, given
// the cells before them. A program without a scalar has none, and nor have the
// many breakpoints that a debug build adds.
func (l *Layout) subjectCells(others []Cell) []Cell {
	scalars, widest, numbers := Scalars(others), 0, map[int]int{}
	if len(scalars) == 0 {
		return nil
	}
	for n, id := range scalars {
		widest, numbers[others[id].Owner] = max(widest, others[id].Bits), n
	}
	numbers[None] = len(scalars)
	var cells []Cell
	for id, p := range l.Probes {
		if !p.Conditional() || p.Purpose != "" && p.Var == None {
			continue
		}
		cell := func(role Role, width, reset int) Cell {
			return Cell{Name: l.probePrefix(id) + "_" + string(role), Role: role, Owner: id, Bits: width, Len: 1, Writable: true, Reset: uint64(reset)}
		}
		cells = append(cells, cell(Subject, bits.Len(uint(len(scalars))), numbers[p.Var]), cell(Comparand, widest, 0))
	}
	return cells
}
