package lower

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/source"
)

// formatMethods are those that package fmt may call on an operand.
var formatMethods = []string{"Error", "String", "GoString", "Format"}

// impureFormatter returns a method that fmt.Errorf might call in software, and
// whose effects hardware would miss because it formats nothing. It returns nil if there is none.
func (b *builder) impureFormatter() *ssa.Function {
	for _, t := range b.dynamic {
		for _, name := range formatMethods {
			selection := b.program.SSA.MethodSets.MethodSet(t).Lookup(nil, name)
			if selection == nil {
				continue
			}
			method := b.program.SSA.FuncValue(selection.Obj().(*types.Func).Origin())
			if method != nil && b.hasEffects(method, true, map[*ssa.Function]bool{}) {
				return method
			}
		}
	}
	return nil
}

// hasEffects reports whether fn, or one of the program's functions that it calls, has a
// directive's site or assigns to a package-level variable. If method is true, an assignment
// through fn's receiver counts too.
func (b *builder) hasEffects(fn *ssa.Function, method bool, seen map[*ssa.Function]bool) bool {
	if pathOf(fn) == source.RuntimePath {
		return true
	}
	if seen[fn] || !b.program.Own(pathOf(fn)) {
		return false
	}
	seen[fn] = true
	lasting := func(instr ssa.Instruction) bool {
		store, ok := instr.(*ssa.Store)
		if !ok {
			return false
		}
		_, global := baseOf(store.Addr).(*ssa.Global)
		return global || method && baseOf(store.Addr) == fn.Params[0]
	}
	return slices.ContainsFunc(fn.Blocks, func(block *ssa.BasicBlock) bool { return slices.ContainsFunc(block.Instrs, lasting) }) ||
		slices.ContainsFunc(callees(fn), func(callee *ssa.Function) bool { return b.hasEffects(callee, false, seen) })
}

// baseOf returns the pointer from which an address was reached.
func baseOf(addr ssa.Value) ssa.Value {
	switch addr.(type) {
	case *ssa.FieldAddr, *ssa.IndexAddr, *ssa.Slice, *ssa.UnOp:
		return baseOf(*addr.(ssa.Instruction).Operands(nil)[0])
	}
	return addr
}
