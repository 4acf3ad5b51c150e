package lower

import (
	"fmt"
	"go/token"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// maxValues bounds the operations in a design before optimisation, and so the compiler's time and memory.
const maxValues = 500_000

// stepsPerValue is how many lowered instructions count as one operation towards maxValues.
// An instruction that folds to a constant adds no operation, but still takes time.
const stepsPerValue = 4

// frame is the call frame of one inlined call. It is unrelated to the Ethernet frame, which is
// objects.sumeFrame.
type frame struct {
	fn     *ssa.Function
	caller *frame
	site   *ir.Pos // of the call; nil for the top
	// indirect is set if the call was through a function value.
	indirect bool
	library  *libraryCall

	values map[ssa.Value]value // of the parameters and instructions lowered so far
	order  *blockOrder
	joins  []*join // where paths enter each block, indexed like order.blocks
	next   int     // no block with a lower index is waiting to be built
	exit   join    // where the returns meet

	debug *layout.Debug // of a function with //phd:debug
	stack *stack        // of a function that may call itself

	defers []*deferred
	// unwind is where a panic goes if this call, or one of its callers, has defer statements.
	unwind *join
	// escape is where a panic goes in the shared body of a library function.
	escape *[layout.Causes]join
}

// inline builds a copy of fn's body, and returns its results.
//
// Blocks are built in reverse postorder, and only those that some path has reached, so a branch on
// a constant leaves the other side unbuilt. Every path into a block has therefore arrived before
// the block is built, except at the blocks that blockOrder marks as reentered.
func (b *builder) inline(fn *ssa.Function, args, captured []value, indirect bool) value {
	f := &frame{
		fn: fn, caller: b.frame, site: b.Pos, indirect: indirect, library: b.libraryCallOf(fn), values: map[ssa.Value]value{},
		unwind: b.frame.unwind, escape: b.frame.escape,
		order: memo(b.orders, fn, func() *blockOrder { return orderBlocks(fn, b.program.Info(fn)) }), exit: join{leaves: b.leaves(fn.Signature.Results())},
	}
	if b.frame.fn == nil {
		f.site = nil
	}
	for i, free := range fn.FreeVars {
		f.values[free] = captured[i]
	}
	resume := b.resumer()
	b.frame, f.joins = f, make([]*join, len(f.order.blocks))
	b.moveTo(fn.Pos())
	b.prepareStack()
	for i, param := range fn.Params {
		b.define(param, args[i])
	}
	b.prepareDefers()
	b.goTo(nil, fn.Blocks[0])
	for f.next < len(f.joins) && b.withinLimits() {
		i := f.next
		if f.next++; f.joins[i] != nil && len(f.joins[i].edges) > 0 {
			b.buildBlock(f.order.blocks[i], f.joins[i])
		}
	}
	b.buildReturns()
	b.buildUnwind()
	resume(b.void)
	results := b.merge(&f.exit)
	b.passExitSite(f)
	return results
}

func (b *builder) withinLimits() bool {
	if max(b.f.NumValues(), b.steps/stepsPerValue) > maxValues {
		b.stop(problem{
			fmt.Sprintf("the design passes the limit of %d operations in this copy of %s", maxValues, b.Pos.Func),
			"call large functions from a loop, and not from many places",
		})
	}
	if b.stopped == nil {
		b.stopped = b.ctx.Err()
	}
	return b.stopped == nil
}

// buildBlock lowers one block of the current call, at which the paths in j meet.
func (b *builder) buildBlock(block *ssa.BasicBlock, j *join) {
	var v value
	if b.frame.order.reentered[block.Index] || b.frame.stack != nil && block.Index == 0 {
		v = b.open(j)
	} else {
		v = b.merge(j)
	}
	j.edges = nil
	for _, instr := range b.frame.order.instrs[block.Index] {
		if phi, ok := instr.(*ssa.Phi); ok {
			n := slots(b.leaves(phi.Type())...)
			b.define(phi, v[:n:n])
			v = v[n:]
			continue
		}
		if b.dead() || b.stopped != nil {
			return
		}
		b.steps++
		b.moveTo(instr.Pos())
		b.noteStores(instr)
		b.instruction(instr)
	}
}

// goTo ends the current path at the start of a block of the current call.
func (b *builder) goTo(from, to *ssa.BasicBlock) {
	if b.dead() {
		return
	}
	f, index := b.frame, b.frame.order.rpoIndex[to.Index]
	first := f.joins[index] == nil
	if first {
		f.joins[index] = &join{}
		f.next = min(f.next, index)
	}
	j := f.joins[index]
	var v value
	for _, instr := range to.Instrs {
		phi, ok := instr.(*ssa.Phi)
		if !ok {
			break
		}
		v = append(v, b.get(phi.Edges[slices.Index(to.Preds, from)])...)
		for _, leaf := range b.leaves(phi.Type()) {
			if leaf.Path = phi.Comment + leaf.Path; first {
				j.leaves = append(j.leaves, leaf)
			}
		}
	}
	b.arrive(j, v)
}

// moveTo sets the position of the values that follow. Code that users cannot
// see, such as a wrapper, keeps the position of its call.
func (b *builder) moveTo(pos token.Pos) {
	if fn := b.frame.fn; pos.IsValid() && fn.Syntax() != nil && pathOf(fn) != source.PortablePath {
		b.Pos = b.position(fn, pos, b.frame.site)
	}
}

func (b *builder) position(fn *ssa.Function, pos token.Pos, caller *ir.Pos) *ir.Pos {
	at := b.program.Fset.Position(pos)
	return &ir.Pos{File: at.Filename, Line: at.Line, Col: at.Column, Func: b.cachedFuncName(fn), Caller: caller, Runtime: isRuntime(pathOf(fn))}
}

// isRuntime reports whether the package at path is sume, or one below it.
func isRuntime(path string) bool { return strings.HasPrefix(path+"/", sumePath+"/") }
