package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
)

// deferred is a defer statement. Outside a loop it runs at most once in a call, so it needs no
// stack: a flag says that it is pending, and its operands are copied to variables.
type deferred struct {
	instr    *ssa.Defer
	pending  *ir.Memory
	operands []*object
}

// unwinding lets a panic run deferred calls before it faults.
type unwinding struct {
	panics  []*ir.Pos  // the position and cause of each panic that has deferred calls to run
	current *ir.Memory // holds the index in panics of the panic in progress
	unwound join       // where panics meet once every deferred call has run
}

// panicBits is the width of unwinding.current.
const panicBits = 32

func operandsOf(call *ssa.CallCommon) []ssa.Value {
	return append([]ssa.Value{call.Value}, call.Args...)
}

func (b *builder) prepareDefers() {
	f := b.frame
	for _, block := range f.order.blocks {
		for _, instr := range block.Instrs {
			if d, ok := instr.(*ssa.Defer); ok && !addedByRewriter(d) {
				f.defers = append(f.defers, b.newDeferred(d))
			}
		}
	}
	if len(f.defers) > 0 {
		f.unwind = &join{}
		if b.current == nil {
			b.current = b.newRegister("panic", panicBits)
		}
	}
}

// addedByRewriter reports whether d defers a call of runtime/phd, which hardware has no need of.
func addedByRewriter(d *ssa.Defer) bool {
	callee := d.Call.StaticCallee()
	return callee != nil && pathOf(callee) == source.RuntimePath
}

func (b *builder) newDeferred(instr *ssa.Defer) *deferred {
	d := &deferred{instr: instr, pending: b.newRegister("deferred", 1)}
	for _, operand := range operandsOf(&instr.Call) {
		d.operands = append(d.operands, b.newObject("deferred", ir.Local, b.shapes.Of(operand.Type())))
	}
	b.Store(d.pending, b.int(0), b.Bool(false))
	for _, o := range d.operands {
		b.beginLifetime(o)
	}
	return d
}

func (b *builder) deferCall(instr *ssa.Defer) {
	if addedByRewriter(instr) {
		return
	}
	if instr.DeferStack != nil && b.frame.fn.Synthetic == "range-over-func yield" || inLoop(instr.Block()) {
		b.refuse(noDeferInLoop)
	}
	d := b.frame.defers[slices.IndexFunc(b.frame.defers, func(d *deferred) bool { return d.instr == instr })]
	for i, v := range b.operands(&instr.Call) {
		b.store(b.pointerTo(d.operands[i]), &shape.Shape{Leaves: d.operands[i].leaves}, v)
	}
	b.Store(d.pending, b.int(0), b.Bool(true))
}

func inLoop(block *ssa.BasicBlock) bool {
	later := ir.Reach(block.Succs, func(b *ssa.BasicBlock) []*ssa.BasicBlock { return b.Succs })
	return slices.Contains(slices.Collect(later), block)
}

func (b *builder) runDefers() {
	for _, d := range slices.Backward(b.frame.defers) {
		b.when(b.Load(d.pending, b.int(0)), func() {
			b.Store(d.pending, b.int(0), b.Bool(false))
			var operands []value
			for _, o := range d.operands {
				operands = append(operands, b.load(b.pointerTo(o), &shape.Shape{Leaves: o.leaves}))
			}
			b.callWith(&d.instr.Call, operands)
		})
	}
}

// buildUnwind builds the path on which a panic runs the current call's deferred calls. If one of
// them panics too, control returns to the start of this path, and skips that one because its flag
// has been cleared.
func (b *builder) buildUnwind() {
	f := b.frame
	if len(f.defers) == 0 {
		return
	}
	b.open(f.unwind)
	b.runDefers()
	if f.caller.unwind != nil {
		b.arrive(f.caller.unwind, nil)
	} else {
		b.arrive(&b.unwound, nil)
	}
}

// rethrow faults, at the position of the panic, once no deferred call is left.
func (b *builder) rethrow() {
	b.merge(&b.unwound)
	if b.dead() {
		return
	}
	current := b.Load(b.current, b.int(0))
	for i, pos := range b.panics {
		if i == len(b.panics)-1 {
			b.Block.Pos = pos
			return
		}
		var here *ir.Block
		here, b.Block = b.fork(b.WithConst(ir.Eq, current, uint64(i)))
		here.Pos = pos
	}
}
