package lower

import (
	"go/ast"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"

	"github.com/phd-hls/phd/hls/internal/shape"
)

// Go leaves it open whether pc is read before or after the call in
//
//	pc + fetch()
//
// go/ssa reads it before. The gc compiler, whose program the hardware must
// match, first runs the eager parts of a statement in order, and keeps their
// values in temporaries. The rest of an expression is lazy: it waits for all the
// eager parts beside it. The rules are those of cmd/compile/internal/walk/order.go.
// Eager are:
//
//   - calls, with the built-in functions, new(x) and []byte(s), but not string(b);
//   - slicing, && and ||;
//   - a type assertion, unless to a pointer or to a type made from a type parameter;
//   - an operand whose address gc needs and cannot take (spill.go).

// applyEvalOrder sets o.instrs to fn's instructions, in gc's order.
func (o *blockOrder) applyEvalOrder(fn *ssa.Function, info *types.Info) {
	d := reorderer{
		fn: fn, info: info, at: map[token.Pos][]ssa.Instruction{}, rank: map[ssa.Instruction]int{}, block: map[ssa.Instruction]*ssa.BasicBlock{},
		grouped: map[ssa.Instruction]bool{}, after: map[ssa.Instruction]ssa.Instruction{}, spilled: map[ast.Node]ast.Node{},
	}
	for _, block := range o.blocks {
		d.all = append(d.all, block.Instrs...)
	}
	for i, instr := range d.all {
		d.rank[instr], d.block[instr] = i, instr.Block()
		d.at[instr.Pos()] = append(d.at[instr.Pos()], instr)
	}
	delete(d.at, token.NoPos)
	if fn.Syntax() != nil && info != nil {
		o.misordered = d.orderIndexes(fn.Syntax())
		d.statements(fn.Syntax())
	}
	o.instrs = make([][]ssa.Instruction, len(fn.Blocks))
	waiting := map[ssa.Instruction][]ssa.Instruction{}
	var emit func(block *ssa.BasicBlock, instr ssa.Instruction)
	emit = func(block *ssa.BasicBlock, instr ssa.Instruction) {
		o.instrs[block.Index] = append(o.instrs[block.Index], instr)
		for _, late := range waiting[instr] {
			emit(block, late)
		}
	}
	for _, instr := range d.all {
		if last := d.after[instr]; last != nil {
			waiting[last] = append(waiting[last], instr)
		} else {
			emit(d.block[instr], instr)
		}
	}
}

// reorderer moves the lazy instructions of one function to after the eager ones beside them.
type reorderer struct {
	fn      *ssa.Function
	info    *types.Info
	at      map[token.Pos][]ssa.Instruction // by their position in the source
	all     []ssa.Instruction               // every instruction, in order, before any is delayed
	rank    map[ssa.Instruction]int         // the index in all
	block   map[ssa.Instruction]*ssa.BasicBlock
	grouped map[ssa.Instruction]bool            // the lazy instructions that have been dealt with
	after   map[ssa.Instruction]ssa.Instruction // what each delayed instruction waits for
	// spilled holds the operands that gc copies to a temporary, each with the
	// expression whose eager parts come before the copy.
	spilled map[ast.Node]ast.Node
}

func (d *reorderer) statements(root ast.Node) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n.(type) {
		case *ast.FuncLit:
			return n == root
		case *ast.AssignStmt, *ast.IncDecStmt, *ast.ReturnStmt, *ast.ValueSpec, ast.Expr:
			d.group(nil, n)
			return false
		}
		return true
	})
}

// group delays the lazy instructions in parts until after the last eager instruction in parts. If
// whole is not nil, they wait for the last eager instruction in whole instead.
func (d *reorderer) group(whole ast.Node, parts ...ast.Node) {
	var lazy []ssa.Instruction
	visit := func(n ast.Node) bool {
		if within := d.spilled[n]; within != nil {
			delete(d.spilled, n)
			d.group(within, n)
			return false
		}
		d.findSpills(n)
		if d.isEagerExpr(n) {
			d.groupWithin(n)
			return false
		}
		for _, instr := range d.at[instrPos(n)] {
			if isLazy(instr) && !d.grouped[instr] {
				lazy, d.grouped[instr] = append(lazy, instr), true
			}
		}
		return true
	}
	for _, part := range parts {
		ast.Inspect(part, visit)
	}
	if len(lazy) == 0 {
		return
	}
	last := d.lastEager(whole, parts)
	for _, instr := range lazy {
		d.delay(instr, last)
	}
}

// groupWithin orders the operands of an eager expression.
func (d *reorderer) groupWithin(n ast.Node) {
	switch n := n.(type) {
	case *ast.CallExpr:
		d.group(nil, append(nodes(n.Fun), nodes(n.Args...)...)...)
	case *ast.SliceExpr:
		// gc evaluates a bound at once, without waiting for later operands, unless it is a plain name.
		for _, bound := range nodes(n.Low, n.High, n.Max) {
			if !d.isName(bound.(ast.Expr)) {
				d.group(nil, bound)
			}
		}
		d.group(nil, nodes(n.X, n.Low, n.High, n.Max)...)
	case *ast.BinaryExpr:
		d.group(nil, n.X)
		d.group(nil, n.Y)
	case *ast.TypeAssertExpr:
		d.group(nil, n.X)
	}
}

// lastEager returns the last instruction of any eager expression within whole or parts, or nil.
func (d *reorderer) lastEager(whole ast.Node, parts []ast.Node) (last ssa.Instruction) {
	if whole != nil {
		parts = []ast.Node{whole}
	}
	for _, part := range parts {
		ast.Inspect(part, func(n ast.Node) bool {
			eager := d.isEagerExpr(n)
			for _, instr := range d.at[instrPos(n)] {
				if eager && isEager(instr) && (last == nil || d.rank[instr] > d.rank[last]) {
					last = instr
				}
			}
			_, literal := n.(*ast.FuncLit)
			return !literal
		})
	}
	return last
}

func nodes(exprs ...ast.Expr) (group []ast.Node) {
	for _, e := range exprs {
		if e != nil {
			group = append(group, e)
		}
	}
	return group
}

// instrPos returns the position that go/ssa gives the instructions that compute n itself, if there are any.
func instrPos(n ast.Node) token.Pos {
	switch n := n.(type) {
	case *ast.CallExpr:
		return n.Lparen
	case *ast.TypeAssertExpr:
		return n.Lparen
	case *ast.SliceExpr:
		return n.Lbrack
	case *ast.IndexExpr:
		return n.Lbrack
	case *ast.BinaryExpr:
		return n.OpPos
	case *ast.CompositeLit:
		return n.Lbrace
	case *ast.Ident, *ast.StarExpr, *ast.UnaryExpr:
		return n.Pos()
	}
	return token.NoPos
}

// isEagerExpr reports whether gc evaluates n before the lazy parts beside it.
func (d *reorderer) isEagerExpr(n ast.Node) bool {
	switch n := n.(type) {
	case *ast.FuncLit, *ast.SliceExpr:
		return true
	case *ast.CallExpr:
		return d.info.Types[n.Fun].IsBuiltin() || slices.ContainsFunc(d.at[n.Lparen], isEager)
	case *ast.BinaryExpr:
		return n.Op == token.LAND || n.Op == token.LOR
	case *ast.TypeAssertExpr:
		t := d.info.TypeOf(n)
		return n.Type != nil && !isPointerShaped(t) && !isParameterised(t)
	}
	return false
}

// isName reports whether e is a variable's name, perhaps after its package's.
func (d *reorderer) isName(e ast.Expr) bool {
	switch e := ast.Unparen(e).(type) {
	case *ast.Ident:
		return true
	case *ast.SelectorExpr:
		return d.info.Selections[e] == nil
	}
	return false
}

// isEager reports whether instr does the work of an eager expression.
func isEager(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Call, *ssa.Slice, *ssa.Phi, *ssa.MakeSlice, *ssa.TypeAssert:
		return true
	case *ssa.Convert:
		return isBytes(instr.Type())
	}
	return false
}

// isLazy reports whether instr reads memory or may panic, and can wait.
func isLazy(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.UnOp, *ssa.IndexAddr, *ssa.Index, *ssa.FieldAddr, *ssa.SliceToArrayPointer, *ssa.TypeAssert:
		return true
	case *ssa.Convert:
		return shape.Is(instr.Type(), types.IsString)
	case *ssa.BinOp:
		return !shape.Is(instr.X.Type(), types.IsString)
	}
	return false
}

// delay moves instr, and what needs its value, to after last.
func (d *reorderer) delay(instr, last ssa.Instruction) {
	if last == nil || d.rank[instr] >= d.rank[last] || d.after[instr] == last {
		return
	}
	d.after[instr] = last
	if v, ok := instr.(ssa.Value); ok {
		for _, use := range *v.Referrers() {
			if _, phi := use.(*ssa.Phi); !phi && d.rank[use] > d.rank[instr] {
				d.delay(use, last)
			}
		}
	}
}
