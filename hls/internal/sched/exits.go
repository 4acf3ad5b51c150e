package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// copyExits gives each path its own copy of a block that only returns or
// faults. Paths of unequal length would otherwise spend a cycle on meeting.
//
//	a   b        a     b
//	 \ /    =>   |     |
//	 ret        ret   ret
func copyExits(f *ir.Func, _ float64) {
	copied := map[*ir.Block]bool{}
	for _, b := range slices.Clone(f.Blocks) {
		logic := slices.ContainsFunc(b.Values, func(v *ir.Value) bool { return v.Op != ir.Phi && !Wiring(v) })
		if len(b.Succs) > 0 || len(b.Preds) < 2 || logic {
			continue
		}
		for i := range b.Preds {
			copyExit(b, i)
		}
		copied[b] = true
	}
	f.Blocks = slices.DeleteFunc(f.Blocks, func(b *ir.Block) bool { return copied[b] })
}

func copyExit(b *ir.Block, i int) {
	pred, exit := b.Preds[i], b.Func.NewBlock(b.Kind, b.Pos)
	pred.Succs[slices.Index(pred.Succs, b)] = exit
	exit.Preds = []*ir.Block{pred}
	copies := renaming{}
	for _, v := range b.Values {
		if v.Op == ir.Phi {
			copies[v] = v.Args[i]
		} else {
			copies.clone(v, exit)
		}
	}
	exit.Controls = copies.all(b.Controls)
}

// renaming maps values to those that stand for them in a copy.
type renaming map[*ir.Value]*ir.Value

func (r renaming) all(values []*ir.Value) []*ir.Value {
	renamed := slices.Clone(values)
	for i, v := range values {
		if to, ok := r[v]; ok {
			renamed[i] = to
		}
	}
	return renamed
}

// clone appends a copy of v to b.
func (r renaming) clone(v *ir.Value, b *ir.Block) *ir.Value {
	c := b.Append(v.Pos, v.Op, v.Width, r.all(v.Args)...)
	c.Aux, c.Mem, c.Name = v.Aux, v.Mem, v.Name
	r[v] = c
	return c
}
