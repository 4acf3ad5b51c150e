package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/hls/internal/source"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A function of at least minSharedSize instructions, its callees' included, is
// shared if its copies would total more than copyBudget instructions. Sharing saves area and
// compile time. It costs a cycle or two a call, and the folding of constant arguments.
const (
	minSharedSize = 100
	copyBudget    = 1500
	// In a frame top sharing also costs rate: the body loses its constant offsets
	// into the frame, and two calls on one path make a loop around it.
	frameCopyBudget = 20 * copyBudget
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
	indirect bool // it calls a function value, which might lead back into its own shared body
	directed bool // it calls runtime/phd, so it has a site or a directed local
	// ownFaults is set if a fault in it is reported at its own line, and not at the line of the call.
	ownFaults bool
	copies    int // inlined so far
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
	s := &summary{directed: pathOf(fn) == source.RuntimePath, ownFaults: b.program.Own(pathOf(fn)) || fn.Recover != nil}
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
		s.indirect, s.directed, s.ownFaults = s.indirect || inner.indirect, s.directed || inner.directed, s.ownFaults || inner.ownFaults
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

// worthSharing reports whether one call of fn should use a shared body. A shared body has one
// chain of callers for all its calls, so nothing may depend on that chain: not a backtrace, the
// callers' locals or their deferred calls. A fault in a library is reported at the line of the
// call, so a shared library function returns its faults to the caller.
func (b *builder) worthSharing(fn *ssa.Function) bool {
	s := b.summarise(fn)
	seesCallers := b.layout.Backtrace > 0 || slices.ContainsFunc(b.layout.Vars, func(v layout.Var) bool { return v.Func != layout.None })
	if !b.tactics.share || s.size < minSharedSize || s.indirect || s.directed && seesCallers || s.ownFaults && b.layout.Catcher() != layout.None {
		return false
	}
	if s.ownFaults && (b.frame.unwind != nil || !b.program.Own(pathOf(fn))) {
		return false
	}
	s.copies++
	copies := max(s.copies, b.mentions[fn])
	if b.sumeFrame != nil {
		return copies > 1 && copies*s.size > frameCopyBudget
	}
	return copies > 1 && copies*s.size > copyBudget
}

// sharedBody is a function that is built once for all its calls. Each call jumps to entry with its
// arguments and a number of its own. After the body, a chain of tests on that number leads back to
// the call, and each new call adds a test to the chain. The body is never entered while it is
// running, so it needs no stack. repairDominance deals with the values that are live across a
// call.
type sharedBody struct {
	entry   join
	caller  *ir.Value
	results value
	calls   int
	// These end the chains of tests that choose which call to go back to, after a
	// return and after a fault of each cause.
	returned *ir.Block
	faulted  [layout.Causes]*ir.Block
}

// callerBits is the width of the number that identifies a call.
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
	comeBack := func(tail **ir.Block) {
		b.Block = *tail
		delete(b.unfinished, *tail)
		b.Block, *tail = b.fork(b.Binary(ir.Eq, body.caller, number))
		b.unfinished[*tail] = true
	}
	for cause := range layout.Causes {
		comeBack(&body.faulted[cause])
		b.fault(cause)
	}
	comeBack(&body.returned)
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
	resume, outer := b.resumer(), *b.frame
	var escape [layout.Causes]join
	if !b.summarise(fn).ownFaults {
		outer.unwind, outer.escape, b.frame = nil, &escape, &outer
	}
	site := *b.Pos
	site.Shared, b.Pos = true, &site
	body.results = b.inline(fn, args, nil, false)
	body.returned = b.next()
	for cause := range escape {
		if body.faulted[cause] = b.void; len(escape[cause].edges) > 0 {
			b.open(&escape[cause])
			body.faulted[cause] = b.Block
		}
	}
	resume(b.void)
	b.finalizers = append(b.finalizers, func() {
		for _, tail := range append(body.faulted[:], body.returned) {
			if tail != b.void {
				dropLastTest(tail)
			}
		}
	})
}
