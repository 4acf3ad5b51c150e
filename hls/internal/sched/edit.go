package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// renaming maps values to those that stand for them in a copy.
type renaming map[*ir.Value]*ir.Value

// clone appends a copy of v to b.
func (r renaming) clone(v *ir.Value, b *ir.Block) *ir.Value {
	c := b.Append(v.Pos, v.Op, v.Width, ir.Renamed(r, v.Args)...)
	c.Aux, c.Mem, c.Name = v.Aux, v.Mem, v.Name
	r[v] = c
	return c
}

// splitAt moves b's values from index i, and its end, to a new block that nothing enters.
func splitAt(b *ir.Block, i int) *ir.Block {
	rest := b.Func.NewBlock(b.Kind, b.Pos)
	rest.Values, rest.Controls, rest.Succs = slices.Clone(b.Values[i:]), b.Controls, b.Succs
	for _, v := range rest.Values {
		v.Block = rest
	}
	for _, next := range rest.Succs {
		next.Preds[slices.Index(next.Preds, b)] = rest
	}
	b.Values, b.Controls, b.Succs = b.Values[:i], nil, nil
	return rest
}
