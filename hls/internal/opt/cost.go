package opt

import "github.com/phd-hls/phd/hls/internal/ir"

// What the back end keeps in registers, which have any number of ports.
const (
	frameRegisters = 80  // the first bytes of the frame, at constant indexes
	registerBits   = 512 // the largest other memory, at any index
)

// isSmall reports whether all of m is in registers.
func isSmall(m *ir.Memory) bool { return m.Class != ir.Frame && m.Len*m.Width <= registerBits }

// isRegister reports whether an access at a constant index needs no port.
func isRegister(m *ir.Memory, index uint64) bool {
	return isSmall(m) || m.Class == ir.Frame && index < frameRegisters
}
