package lower

import (
	"path/filepath"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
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
	ok, cause := b.atMost(x, limit), layout.SliceOutOfRange
	if bound == layout.Index {
		ok, cause = b.Binary(ir.Ult, x, limit), layout.IndexOutOfRange
	}
	yes, no := b.fork(ok)
	b.Block = no
	b.detail(layout.DetailBound, b.int(int(bound)))
	b.detail(layout.DetailSigned, b.Bool(shape.Signed(operand.Type())))
	b.detail(layout.DetailX, x)
	b.detail(layout.DetailY, limit)
	b.fault(cause)
	b.Block = yes
}

// detail records one field of the coming fault's description, if the controller can catch faults.
func (b *builder) detail(part int, x *ir.Value) {
	if b.layout.Catcher() != layout.None && !b.dead() {
		b.put(b.layout.VarFor(layout.Details), part, x)
	}
}

// catch lets a director catch the coming fault. It records the position and cause, and passes the
// fault site of the innermost function that is in the program's own source.
func (b *builder) catch(cause layout.Cause) {
	if b.layout.Catcher() == layout.None {
		return
	}
	for pos := b.Pos; pos != nil; pos = pos.Caller {
		file, _ := filepath.Rel(b.program.Root.Module.Dir, pos.File)
		at := layout.Pos{File: slices.Index(b.layout.Files, filepath.ToSlash(file)), Line: pos.Line}
		if function := b.layout.CallAt(at, pos.Func).Func; function != layout.None {
			b.detail(layout.DetailPos, b.int(int(at.Pack())))
			b.detail(layout.DetailCause, b.int(int(cause)))
			b.Block.Append(pos, ir.Point, 0).Aux = uint64(b.layout.FaultSite(function))
			return
		}
	}
}

// fault ends the current path where Go would panic.
func (b *builder) fault(cause layout.Cause) {
	if b.dead() {
		return
	}
	if b.frame.escape == nil {
		b.catch(cause)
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
