package lower

import (
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/shape"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// A debug build shows the controller each store to memory that a director can watch,
// just before it is made. layout/store.go says what a director does with that.

// storing tells the program's stores from those that only set up a variable or a frame.
type storing struct {
	// assigned has a key for the position of each instruction that may store. Its value is true for an
	// assignment in a debug function. It is false for any other store, which a director reports only
	// if it changes the value.
	assigned map[*ir.Pos]bool
}

// noteStores gives an instruction that may store a position of its own, by which its stores are found later.
func (b *builder) noteStores(instr ssa.Instruction) {
	if b.assigned == nil {
		return
	}
	_, assigns := instr.(*ssa.Store)
	if _, calls := instr.(ssa.CallInstruction); assigns || calls {
		b.Pos = new(*b.Pos)
		b.assigned[b.Pos] = assigns && b.frame.inDebugFunction()
	}
}

// inDebugFunction reports whether a call runs the statements of a function with //phd:debug.
func (f *frame) inDebugFunction() bool {
	fn := f.fn
	for fn.Synthetic == "range-over-func yield" {
		fn = fn.Parent()
	}
	for f != nil && f.fn != fn {
		f = f.caller
	}
	return f != nil && f.debug != nil
}

// reportedBuiltin builds a debug function's copy or clear.
func (b *builder) reportedBuiltin(fn *ssa.Function, args []value) value {
	b.assigned[b.Pos] = true
	params := fn.Signature.Params()
	elem := shape.Elem(params.At(0).Type())
	if params.Len() == 1 {
		b.clearElements(args[0], elem)
		return nil
	}
	n := b.Select(b.Binary(ir.Ult, args[1].len(), args[0].len()), args[1].len(), args[0].len())
	b.copyElements(args[0], args[1], n, elem)
	return value{n}
}

// showStores numbers the memories that can be watched, and puts a point before each store to one.
// It also adds a window that gives the memory's number for each cell. directory is the cell of the
// windows' directory, which the windows' own cells follow.
func (b *builder) showStores(directory int) {
	if b.assigned == nil {
		return
	}
	numbers, watchable := make([]uint64, directory+1+len(b.windows.cells)), map[*ir.Memory]bool{}
	number := func(cell int, m *ir.Memory) {
		if m != nil {
			numbers[cell], watchable[m] = memoryNumber(m), true
		}
	}
	for id, cells := range b.cells {
		for _, cell := range cells {
			if b.layout.Numbered(id) {
				number(cell, b.f.Exposed[cell])
			}
		}
	}
	for n, cell := range b.windows.cells {
		number(directory+1+n, cell.memory)
	}
	variable, site := b.layout.VarFor(layout.Store), b.layout.StoreSite()
	for _, block := range b.f.Blocks[1:] {
		b.showStoresIn(block, watchable, variable, site)
	}
	b.addEntry(0, layout.NumbersTarget)
	b.windows.cells = append(b.windows.cells, b.constantWindow("memory_numbers", 32, numbers))
}

func memoryNumber(m *ir.Memory) uint64 { return uint64(m.ID + 1) }

func (b *builder) showStoresIn(block *ir.Block, watchable map[*ir.Memory]bool, variable, site int) {
	values := block.Values
	b.Block, block.Values = block, nil
	shown := 0 // how many of the stores to come have been shown with an earlier one
	for i, v := range values {
		assigned, ours := b.assigned[v.Pos]
		switch {
		case !ours || !v.Op.Effect() || !watchable[v.Mem]:
		case shown > 0:
			shown--
		default:
			// One point without callers serves every inlined copy, which keeps the backtrace's logic small.
			b.Pos = &ir.Pos{File: v.Pos.File, Line: v.Pos.Line, Func: v.Pos.Func, Runtime: v.Pos.Runtime}
			first, count := b.ZExt(v.Args[0], shape.IntBits), v.Args[len(v.Args)-1]
			if v.Op == ir.Store {
				shown = neighbours(values[i:]) - 1
				count = b.int(v.Lanes() + shown)
			}
			b.put(variable, layout.StoreMemory, b.Const(32, memoryNumber(v.Mem)))
			b.put(variable, layout.StoreFirst, first)
			b.put(variable, layout.StoreEnd, b.Binary(ir.Add, first, b.ZExt(count, shape.IntBits)))
			b.put(variable, layout.StoreAssigned, b.Bool(assigned))
			b.Effect(ir.Point, nil).Aux = uint64(site)
		}
		block.Values = append(block.Values, v)
	}
}

// neighbours counts the stores, starting with values[0], that one instruction makes to consecutive
// elements with no other effect between them. Assigning a short array makes such a run.
func neighbours(values []*ir.Value) int {
	effects := slices.DeleteFunc(slices.Clone(values), func(v *ir.Value) bool { return !v.Op.Effect() })
	base, offset := splitIndex(effects[0].Args[0])
	for n, v := range effects {
		if v.Op != ir.Store || v.Mem != effects[0].Mem || v.Pos != effects[0].Pos || v.Lanes() > 1 {
			return max(n, 1)
		}
		if other, k := splitIndex(v.Args[0]); other != base || k != offset+uint64(n) {
			return n
		}
	}
	return len(effects)
}

// splitIndex returns an index as a value, which may be nil, plus a constant.
func splitIndex(index *ir.Value) (base *ir.Value, offset uint64) {
	switch {
	case index.Op == ir.Const:
		return nil, index.Aux
	case index.Op == ir.Add && index.Args[1].Op == ir.Const:
		base, offset = splitIndex(index.Args[0])
		return base, offset + index.Args[1].Aux
	}
	return index, 0
}
