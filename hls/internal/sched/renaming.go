package sched

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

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
