package lower

import (
	"go/types"
	"math/bits"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// recursiveSorts lists the library's recursive functions that at least halve their input at each
// level, so that a small stack is always deep enough. They return nothing, and keep no variable in
// memory. No other sort can replace them, because they alone decide the order of equal elements.
var recursiveSorts = []string{"slices.pdqsortCmpFunc", "slices.symMergeCmpFunc", "sort.pdqsort", "sort.symMerge"}

// stackDepth is the length of each of a stack's memories. It is the smallest power of two that
// lets the longest array, of maxMemoryBits elements, be halved down to one.
const stackDepth = 32

// stack lets a function call itself by jumping to its own start. The values
// that must outlast such a call are kept in memories, indexed by the depth.
type stack struct {
	depth   *ir.Memory
	saved   map[ssa.Value]*object // for each value that outlasts a call, an array with an element for each depth
	callers *ir.Memory            // at each depth, the call to return to
	returns []*ir.Block           // the block that follows each recursive call
}

// savedIn returns the memories that hold v, or nil if it is an ordinary value.
func (s *stack) savedIn(v ssa.Value) *object {
	if s == nil {
		return nil
	}
	return s.saved[v]
}

func (b *builder) stackSlot(o *object) value {
	return value{b.regionConst(o.region()), b.depth()}
}

func (b *builder) depth() *ir.Value { return b.ZExt(b.Load(b.frame.stack.depth, b.int(0)), 64) }

func (b *builder) addDepth(by int) {
	depth := b.frame.stack.depth
	b.Store(depth, b.int(0), b.WithConst(ir.Add, b.Load(depth, b.int(0)), uint64(by)))
}

func (b *builder) prepareStack() {
	fn := b.frame.fn
	if fn.Signature.Results().Len() > 0 || !slices.Contains(recursiveSorts, nameOf(fn)) {
		return
	}
	if b.wantsStack = true; !b.tactics.stack {
		return
	}
	newStackArray := func(name string, t types.Type) *object {
		return b.newObject(name, ir.Local, b.shapes.Of(types.NewArray(t, stackDepth)))
	}
	s := &stack{
		depth: b.newRegister("depth", bits.Len(stackDepth-1)), saved: map[ssa.Value]*object{},
		callers: b.memory(newStackArray("caller", types.Typ[types.Uint8]).region()),
	}
	for _, v := range liveAcrossCalls(fn) {
		s.saved[v] = newStackArray(v.Name(), v.Type())
	}
	b.frame.stack = s
	b.Store(s.depth, b.int(0), b.Const(s.depth.Width, 0))
}

// liveAcrossCalls returns the parameters that differ between fn's calls of itself,
// and the values that are live across one.
func liveAcrossCalls(fn *ssa.Function) (kept []ssa.Value) {
	var calls []*ssa.Call
	var values []ssa.Value
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			if call, ok := instr.(*ssa.Call); ok && call.Call.StaticCallee() == fn {
				calls = append(calls, call)
			} else if v, ok := instr.(ssa.Value); ok {
				values = append(values, v)
			}
		}
	}
	for i, param := range fn.Params {
		if slices.ContainsFunc(calls, func(call *ssa.Call) bool { return call.Call.Args[i] != param }) {
			kept = append(kept, param)
		}
	}
	for _, v := range values {
		if slices.ContainsFunc(calls, func(call *ssa.Call) bool { return liveAfter(v, call) }) {
			kept = append(kept, v)
		}
	}
	return kept
}

// liveAfter reports whether v may be used after instr before it is defined again.
func liveAfter(v ssa.Value, instr ssa.Instruction) bool {
	seen := map[*ssa.BasicBlock]bool{}
	var live func(block *ssa.BasicBlock, from int) bool
	live = func(block *ssa.BasicBlock, from int) bool {
		for _, instr := range block.Instrs[from:] {
			if _, phi := instr.(*ssa.Phi); !phi && slices.Contains(*v.Referrers(), instr) {
				return true
			}
			if instr == v.(ssa.Instruction) {
				return false
			}
		}
		return slices.ContainsFunc(block.Succs, func(succ *ssa.BasicBlock) bool {
			passed := slices.ContainsFunc(*v.Referrers(), func(use ssa.Instruction) bool {
				phi, ok := use.(*ssa.Phi)
				return ok && phi.Block() == succ && phi.Edges[slices.Index(succ.Preds, block)] == v
			})
			first := !seen[succ]
			seen[succ] = true
			return passed || first && live(succ, 0)
		})
	}
	return live(instr.Block(), slices.Index(instr.Block().Instrs, instr)+1)
}

// recurse builds a call of the current function by itself: it pushes the call's number and
// arguments, and jumps to the function's start.
func (b *builder) recurse(args []value) {
	f, s := b.frame, b.frame.stack
	b.Store(s.callers, b.depth(), b.Const(s.callers.Width, uint64(len(s.returns))))
	b.addDepth(1)
	for i, param := range f.fn.Params {
		if s.saved[param] != nil {
			b.define(param, args[i])
		}
	}
	b.goTo(nil, f.fn.Blocks[0])
	b.Block = b.newBlock()
	s.returns = append(s.returns, b.Block)
}

// buildReturns makes a return of a function with a stack go back to the recursive call that it
// came from, or leave the function if the depth is zero.
func (b *builder) buildReturns() {
	f, s := b.frame, b.frame.stack
	if s == nil {
		return
	}
	b.merge(&f.exit)
	f.exit = join{}
	outermost, inner := b.fork(b.WithConst(ir.Eq, b.depth(), 0))
	b.Block = outermost
	b.arrive(&f.exit, nil)
	b.Block = inner
	b.addDepth(-1)
	caller := b.Load(s.callers, b.depth())
	for i, back := range s.returns {
		rest := b.void
		if i < len(s.returns)-1 {
			b.Block, rest = b.fork(b.WithConst(ir.Eq, caller, uint64(i)))
		}
		if !b.dead() {
			b.Jump(back)
		}
		b.Block = rest
	}
}
