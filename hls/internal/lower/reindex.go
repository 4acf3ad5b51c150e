package lower

import (
	"go/ast"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// In x[i], where x is a string or an array that is not a variable, go/ssa
// evaluates i before x. That breaks Go's order when both make calls, as in
// row()[next()], so the instructions of i are moved to after those of x.

// orderIndexes makes that move in d.all for each such x[i] within root. It returns the index
// instructions for which it cannot, because i has branches.
func (d *reorderer) orderIndexes(root ast.Node) (misordered map[ssa.Instruction]bool) {
	misordered = map[ssa.Instruction]bool{}
	ast.Inspect(root, func(n ast.Node) bool {
		if e, ok := n.(*ast.IndexExpr); ok {
			for _, instr := range d.at[e.Lbrack] {
				if index, ok := instr.(*ssa.Index); ok && d.indexComesFirst(e) && !d.moveIndexOperand(e, index) {
					misordered[index] = true
				}
			}
		}
		_, literal := n.(*ast.FuncLit)
		return !literal || n == root
	})
	return misordered
}

func (d *reorderer) indexComesFirst(e *ast.IndexExpr) bool {
	x, i := d.lastEager(e.X, nil), d.lastEager(e.Index, nil)
	return x != nil && i != nil && d.rank[i] < d.rank[x]
}

// moveIndexOperand moves the instructions of e.Index, and those that use them, to just before index.
func (d *reorderer) moveIndexOperand(e *ast.IndexExpr, index *ssa.Index) bool {
	var stay, move []ssa.Instruction
	moves := map[ssa.Instruction]bool{}
	for _, instr := range d.all[:d.rank[index]] {
		if !moves[instr] && (instr.Pos() < e.Index.Pos() || instr.Pos() >= e.Index.End()) {
			stay = append(stay, instr)
			continue
		}
		switch instr := instr.(type) {
		case *ssa.Phi, *ssa.If:
			return false
		case ssa.Value:
			for _, use := range *instr.Referrers() {
				moves[use] = true
			}
		}
		move = append(move, instr)
	}
	for i, instr := range slices.Concat(stay, move) {
		d.all[i], d.rank[instr] = instr, i
	}
	for _, instr := range move {
		d.block[instr] = d.block[index]
	}
	return true
}
