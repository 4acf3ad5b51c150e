package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A function of at least leastShared instructions, its callees' included, is
// shared if its copies would come to more than copyBudget.
const (
	leastShared = 100
	copyBudget  = 1500
)

type sharing struct {
	summaries map[*ssa.Function]*summary
	shared    map[*ssa.Function]*sharedBody
}

func newSharing() sharing {
	return sharing{map[*ssa.Function]*summary{}, map[*ssa.Function]*sharedBody{}}
}

// summary describes a function together with all that it calls.
type summary struct {
	size     int
	indirect bool // so it might call its own shared body
	directed bool
	copies   int // inlined so far
}

func callees(fn *ssa.Function) (called []*ssa.Function) {
	for _, block := range fn.Blocks {
		for _, instr := range block.Instrs {
			if call, ok := instr.(ssa.CallInstruction); ok {
				if _, builtin := call.Common().Value.(*ssa.Builtin); !builtin {
					called = append(called, call.Common().StaticCallee())
				}
			}
		}
	}
	return slices.DeleteFunc(called, func(callee *ssa.Function) bool { return callee == nil })
}

func (b *builder) summarise(fn *ssa.Function) *summary {
	if s := b.summaries[fn]; s != nil {
		return s
	}
	s := &summary{directed: pathOf(fn) == source.RuntimePath}
	b.summaries[fn] = s
	if replaced(fn) {
		return s
	}
	for _, block := range fn.Blocks {
		s.size += len(block.Instrs)
		s.indirect = s.indirect || slices.ContainsFunc(block.Instrs, callsIndirectly)
	}
	for _, callee := range callees(fn) {
		inner := b.summarise(callee)
		s.size = min(s.size+inner.size, maxValues)
		s.indirect, s.directed = s.indirect || inner.indirect, s.directed || inner.directed
	}
	return s
}

func callsIndirectly(instr ssa.Instruction) bool {
	call, ok := instr.(ssa.CallInstruction)
	if !ok {
		return false
	}
	_, builtin := call.Common().Value.(*ssa.Builtin)
	return !builtin && call.Common().StaticCallee() == nil
}

// worthSharing decides for one call of fn. A shared body has one chain of
// callers for all its calls, so nothing may depend on that chain: not the line
// of a fault in a library, nor a backtrace, the callers' locals or their deferred calls.
func (b *builder) worthSharing(fn *ssa.Function) bool {
	s := b.summarise(fn)
	seesCallers := b.layout.Backtrace > 0 || slices.ContainsFunc(b.layout.Vars, func(v layout.Var) bool { return v.Func != layout.None })
	if !b.tactics.share || s.size < leastShared || s.indirect || s.directed && seesCallers || b.frame.unwind != nil || !b.program.Own(pathOf(fn)) {
		return false
	}
	s.copies++
	copies := max(s.copies, b.mentions[fn])
	return copies > 1 && copies*s.size > copyBudget
}

// sharedBody is a function that is built once. Each call passes a number, by which it returns.
type sharedBody struct {
	entry   join
	caller  *ir.Value
	results value
	calls   int
	// exit is where the choice of the way back goes on.
	exit *ir.Block
}

const callerBits = 16

func (b *builder) callShared(fn *ssa.Function, args []value) value {
	body, built := b.shared[fn]
	if !built {
		body = &sharedBody{entry: join{leaves: []shape.Leaf{{Path: "caller", Width: callerBits, Len: 1}}}}
		for _, param := range fn.Params {
			for _, leaf := range b.leaves(param.Type()) {
				leaf.Path = param.Name() + leaf.Path
				body.entry.leaves = append(body.entry.leaves, leaf)
			}
		}
		b.shared[fn] = body
	}
	number := b.Const(callerBits, uint64(body.calls))
	body.calls++
	b.arrive(&body.entry, append(value{number}, slices.Concat(args...)...))
	if !built {
		b.buildShared(body, fn)
	}
	b.Block = body.exit
	delete(b.unfinished, body.exit)
	b.Block, body.exit = b.fork(b.Binary(ir.Eq, body.caller, number))
	b.unfinished[body.exit] = true
	// The results are copied, since the next call overwrites them.
	back := &join{leaves: b.leaves(fn.Signature.Results())}
	b.arrive(back, body.results)
	return b.open(back)
}

func (b *builder) buildShared(body *sharedBody, fn *ssa.Function) {
	passed := b.open(&body.entry)
	body.caller, passed = passed[0], passed[1:]
	var args []value
	for _, param := range fn.Params {
		n := slots(b.leaves(param.Type())...)
		args, passed = append(args, passed[:n:n]), passed[n:]
	}
	body.results = b.inline(fn, args, nil, false)
	body.exit = b.next()
	b.settlers = append(b.settlers, func() {
		if body.exit != b.void {
			dropLastTest(body.exit)
		}
	})
}

// repairDominance passes through a register each value that lives across a
// shared call, since its definition no longer lies on every path to its uses.
func (b *builder) repairDominance() {
	if len(b.shared) == 0 {
		return
	}
	dom := ir.Dominators(b.f)
	registers := map[*ir.Value]*ir.Memory{}
	zero := b.int(0)
	fetch := func(arg **ir.Value, in *ir.Block) {
		if v := *arg; !dom.Dominates(v.Block, in) {
			b.Block, b.Pos = in, v.Pos
			*arg = b.Load(once(registers, v, func() *ir.Memory { return b.newRegister(v.Name, v.Width) }), zero)
		}
	}
	for _, block := range b.f.Blocks {
		values := block.Values
		block.Values = nil
		for _, v := range values {
			for i := range v.Args {
				if v.Op != ir.Phi {
					fetch(&v.Args[i], block)
				}
			}
			block.Values = append(block.Values, v)
		}
		for i := range block.Controls {
			fetch(&block.Controls[i], block)
		}
	}
	for _, block := range b.f.Blocks {
		for _, phi := range block.Phis() {
			for i, pred := range block.Preds {
				fetch(&phi.Args[i], pred)
			}
		}
	}
	for _, block := range b.f.Blocks {
		b.Block = block
		for _, v := range block.Values {
			if m := registers[v]; m != nil {
				b.Pos = v.Pos
				b.Store(m, zero, v)
			}
		}
	}
}
