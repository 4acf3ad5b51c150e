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
// match, first runs the eager parts of a statement in order: calls, slicing,
// && and ||. The rest of an expression waits for all the eager parts beside it.

// delayOperands sets o.instrs to fn's instructions, in gc's order.
func (o *blockOrder) delayOperands(fn *ssa.Function) {
	d := delayer{
		at: map[token.Pos][]ssa.Instruction{}, rank: map[ssa.Instruction]int{},
		grouped: map[ssa.Instruction]bool{}, after: map[ssa.Instruction]ssa.Instruction{},
	}
	var all []ssa.Instruction
	for _, block := range o.blocks {
		all = append(all, block.Instrs...)
	}
	for i, instr := range all {
		d.rank[instr] = i
		d.at[instr.Pos()] = append(d.at[instr.Pos()], instr)
	}
	if fn.Syntax() != nil {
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
	for _, instr := range all {
		if last := d.after[instr]; last != nil {
			waiting[last] = append(waiting[last], instr)
		} else {
			emit(instr.Block(), instr)
		}
	}
}

type delayer struct {
	at      map[token.Pos][]ssa.Instruction
	rank    map[ssa.Instruction]int
	grouped map[ssa.Instruction]bool
	after   map[ssa.Instruction]ssa.Instruction // what each delayed instruction waits for
}

func (d *delayer) statements(root ast.Node) {
	ast.Inspect(root, func(n ast.Node) bool {
		switch n.(type) {
		case *ast.FuncLit:
			return n == root
		case *ast.AssignStmt, *ast.IncDecStmt, *ast.ReturnStmt, *ast.ValueSpec, ast.Expr:
			d.group(n)
			return false
		}
		return true
	})
}

// group orders parts that are evaluated together.
func (d *delayer) group(parts ...ast.Node) {
	var lazy []ssa.Instruction
	var last ssa.Instruction
	visit := func(n ast.Node) bool {
		pos, inner, eager := d.classify(n)
		for _, instr := range d.at[pos] {
			switch {
			case !pos.IsValid():
			case eager && isEager(instr) && (last == nil || d.rank[instr] > d.rank[last]):
				last = instr
			case !eager && isLazy(instr) && !d.grouped[instr]:
				lazy, d.grouped[instr] = append(lazy, instr), true
			}
		}
		for _, nodes := range inner {
			d.group(nodes...)
		}
		return !eager
	}
	for _, part := range parts {
		ast.Inspect(part, visit)
	}
	for _, instr := range lazy {
		d.delay(instr, last)
	}
}

// classify returns the position that go/ssa gives n's instructions and, if n is eager, the groups within it.
func (d *delayer) classify(n ast.Node) (pos token.Pos, groups [][]ast.Node, eager bool) {
	nodes := func(exprs ...ast.Expr) (group []ast.Node) {
		for _, e := range exprs {
			if e != nil {
				group = append(group, e)
			}
		}
		return group
	}
	switch n := n.(type) {
	case *ast.FuncLit:
		return token.NoPos, nil, true
	case *ast.CallExpr:
		if slices.ContainsFunc(d.at[n.Lparen], isEager) {
			return n.Lparen, [][]ast.Node{append(nodes(n.Fun), nodes(n.Args...)...)}, true
		}
		return n.Lparen, nil, false
	case *ast.SliceExpr:
		// A bound that is more than a name is settled in its turn.
		for _, bound := range nodes(n.Low, n.High, n.Max) {
			if _, name := ast.Unparen(bound.(ast.Expr)).(*ast.Ident); !name {
				groups = append(groups, []ast.Node{bound})
			}
		}
		return n.Lbrack, append(groups, nodes(n.X, n.Low, n.High, n.Max)), true
	case *ast.BinaryExpr:
		if n.Op == token.LAND || n.Op == token.LOR {
			return n.OpPos, [][]ast.Node{nodes(n.X), nodes(n.Y)}, true
		}
		return n.OpPos, nil, false
	case *ast.IndexExpr:
		return n.Lbrack, nil, false
	case *ast.CompositeLit:
		return n.Lbrace, nil, false
	case *ast.Ident, *ast.StarExpr, *ast.UnaryExpr:
		return n.Pos(), nil, false
	}
	return token.NoPos, nil, false
}

func isEager(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.Call, *ssa.Slice, *ssa.Phi:
		return true
	case *ssa.Convert:
		return shape.Width(instr.Type()) == 0
	}
	return false
}

// isLazy reports whether instr reads memory or may panic, and can wait.
func isLazy(instr ssa.Instruction) bool {
	switch instr := instr.(type) {
	case *ssa.UnOp, *ssa.IndexAddr, *ssa.Index, *ssa.FieldAddr, *ssa.SliceToArrayPointer:
		return true
	case *ssa.BinOp:
		return !shape.Is(instr.X.Type(), types.IsString)
	}
	return false
}

// delay moves instr, and what needs its value, to after last.
func (d *delayer) delay(instr, last ssa.Instruction) {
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
