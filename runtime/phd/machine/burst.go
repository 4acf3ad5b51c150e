package machine

import "github.com/phd-hls/phd/runtime/phd/layout"

// burstCells points to the cells of layout/burst.go. The pointers are nil if the layout has no such cells.
type burstCells struct{ firstFault, faultHeld, lastFaulted *uint64 }

// link points b at a cell's memory, if the cell has one of the three roles.
func (b *burstCells) link(role layout.Role, memory []uint64) {
	switch role {
	case layout.FirstFault:
		b.firstFault = &memory[0]
	case layout.FaultHeld:
		b.faultHeld = &memory[0]
	case layout.LastFaulted:
		b.lastFaulted = &memory[0]
	}
}

// finish records the end of an input, with a packed fault or 0.
func (b *burstCells) finish(fault uint64) {
	if b.lastFaulted == nil {
		return
	}
	*b.lastFaulted = min(fault, 1)
	if fault != 0 && *b.faultHeld == 0 {
		*b.firstFault, *b.faultHeld = fault, 1
	}
}
