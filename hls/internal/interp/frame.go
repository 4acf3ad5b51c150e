package interp

import (
	"fmt"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// sum adds up n bytes from data[index] as big-endian words.
func sum(data []uint64, index, n uint64) (total uint64) {
	for i := range n {
		total += data[index+i] << (8 * (1 - i%2))
	}
	return total
}

// send edits the frame as the shell's sender does. The last results of a Return are the
// patches and the splice: it applies the splice, then the patches, and returns the other
// results.
func (m *Machine) send(results []uint64) ([]uint64, error) {
	frame := m.Frame()
	if m.f.Shifts != nil {
		splice := results[len(results)-3:]
		results = results[:len(results)-3]
		if at, count, shift := splice[0], splice[1], ir.Signed(splice[2], ir.FrameBits); count > 0 {
			from := at - uint64(shift)
			if !slices.Contains(m.f.Shifts, int(shift)) || !within(frame, at, count) || !within(frame, from, count) {
				return nil, fmt.Errorf("a splice of %d bytes at %d by %d, where the shifts are %v", count, at, shift, m.f.Shifts)
			}
			copy(frame[at:at+count], frame[from:])
		}
	}
	plain := len(results) - 2*len(m.f.Patches)
	for i, offset := range m.f.Patches {
		if value, enable := results[plain+2*i], results[plain+2*i+1]; enable == 1 {
			frame[offset] = value
		}
	}
	return results[:plain], nil
}
