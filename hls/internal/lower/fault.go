package lower

import (
	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// require faults unless ok is 1.
func (b *builder) require(ok *ir.Value, cause layout.Cause) {
	yes, no := b.fork(ok)
	b.Block = no
	b.fault(cause)
	b.Block = yes
}

// checkBound faults unless x, the value of operand, is within limit.
func (b *builder) checkBound(bound layout.Bound, operand ssa.Value, x, limit *ir.Value) {
	if bound == layout.Index {
		b.require(b.Binary(ir.Ult, x, limit), layout.IndexOutOfRange)
	} else {
		b.require(b.atMost(x, limit), layout.SliceOutOfRange)
	}
}

// fault ends the current path where Go would panic.
func (b *builder) fault(cause layout.Cause) {
	if b.dead() {
		return
	}
	pos := *b.Pos
	pos.Cause = uint8(cause)
	switch {
	case b.frame.escape != nil:
		b.arrive(&b.frame.escape[cause], nil)
	case b.frame.unwind == nil:
		b.Block.Kind, b.Block.Pos = ir.Fault, &pos
	default:
		b.Store(b.current, b.int(0), b.Const(panicBits, uint64(len(b.panics))))
		b.panics = append(b.panics, &pos)
		b.arrive(b.frame.unwind, nil)
	}
	b.Block = b.void
}
