package opt

import (
	"cmp"
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
)

// demote prepares regions of blocks to be copied. A value that is used outside its
// region would have several definitions afterwards, so it is stored to a new Local
// scalar and loaded at each such use. Running promote after the copying makes the phis.
func demote(f *ir.Func, regions [][]*ir.Block) {
	d := newDemoter(f, regions)
	for _, b := range f.Blocks {
		d.reload(b)
	}
	for _, b := range slices.Concat(regions...) {
		old := b.Values
		phis := b.Phis()
		b.Values = slices.Clone(phis)
		for i, v := range old {
			if i >= len(phis) {
				b.Values = append(b.Values, v)
			}
			if slot := d.slotOf(v); slot != nil {
				(&ir.Builder{Block: b, Pos: v.Pos}).Store(slot, d.zero, v)
			}
		}
	}
}

type demoter struct {
	region []int        // by block ID; 0 for none
	slot   []*ir.Memory // by value ID
	zero   *ir.Value
}

func newDemoter(f *ir.Func, regions [][]*ir.Block) *demoter {
	d := &demoter{region: make([]int, f.NumBlocks()), slot: make([]*ir.Memory, f.NumValues()), zero: constant(f, 1, 0)}
	for i, blocks := range regions {
		for _, b := range blocks {
			d.region[b.ID] = i + 1
		}
	}
	return d
}

// slotOf returns the Local from which other regions read v, or nil if none does.
func (d *demoter) slotOf(v *ir.Value) *ir.Memory {
	if v.ID >= len(d.slot) {
		return nil
	}
	return d.slot[v.ID]
}

// reload makes b read from their slots the values that it takes from other regions.
func (d *demoter) reload(b *ir.Block) {
	use := func(args []*ir.Value) {
		for i, a := range args {
			args[i] = d.fetch(a, b)
		}
	}
	old := b.Values
	b.Values = slices.Clone(b.Phis())
	for _, v := range old[len(b.Values):] {
		use(v.Args)
		b.Values = append(b.Values, v)
	}
	use(b.Controls)
	for _, next := range b.Succs {
		if phis := next.Phis(); len(phis) > 0 {
			edge := slices.Index(next.Preds, b)
			for _, phi := range phis {
				use(phi.Args[edge : edge+1])
			}
		}
	}
}

// fetch returns v for use in b: itself, or a load if it comes from another region.
// Wiring is rebuilt in b from its operands, so that it gets no phis of its own.
func (d *demoter) fetch(v *ir.Value, b *ir.Block) *ir.Value {
	if from := d.region[v.Block.ID]; from == 0 || from == d.region[b.ID] {
		return v
	}
	at := &ir.Builder{Block: b, Pos: v.Pos}
	if v.Op.Wiring() {
		args := make([]*ir.Value, len(v.Args))
		for i, a := range v.Args {
			args[i] = d.fetch(a, b)
		}
		return at.Pure(v.Op, v.Width, v.Aux, args...)
	}
	if v.ID >= len(d.slot) {
		d.slot = append(d.slot, make([]*ir.Memory, b.Func.NumValues()-len(d.slot))...)
	}
	if d.slot[v.ID] == nil {
		d.slot[v.ID] = b.Func.AddMemory(&ir.Memory{Name: v.Name, Width: v.Width, Len: 1})
	}
	return at.Load(d.slot[v.ID], d.zero)
}

// cloneFor copies a demoted region, which is entered only at its first block, and
// leads the edges from entries into the copy. Edges from inside the copy to the
// first block go to the original. It returns the copy's first block.
func cloneFor(entries, region []*ir.Block) *ir.Block {
	first := region[0]
	blocks, copies := map[*ir.Block]*ir.Block{}, map[*ir.Value]*ir.Value{}
	for _, b := range region {
		c := b.Func.NewBlock(b.Kind, b.Pos)
		blocks[b] = c
		for _, v := range b.Values {
			w := c.Append(v.Pos, v.Op, v.Width)
			w.Aux, w.Mem, w.Src, w.Name, copies[v] = v.Aux, v.Mem, v.Src, v.Name, w
		}
	}
	for _, b := range region {
		c := blocks[b]
		c.Controls = ir.Renamed(copies, b.Controls)
		for _, v := range b.Values[len(b.Phis()):] {
			copies[v].Args = ir.Renamed(copies, v.Args)
		}
		for _, next := range b.Succs {
			to := next
			if next != first {
				to = cmp.Or(blocks[next], next)
			}
			c.Succs = append(c.Succs, to)
			addPred(to, c, ir.Renamed(copies, phiArgs(next, b)))
		}
	}
	for _, p := range entries {
		redirect(p, first, blocks[first], phiArgs(first, p))
	}
	return blocks[first]
}

// restoreSSA undoes demote once the regions have been copied, for a caller outside Run.
func restoreSSA(f *ir.Func) {
	promote(f)
	trivialPhis(f)
	DeadCode(f)
	deadMemories(f)
}

// dependents marks the values of b that must stay in it: those that are not pure or need a
// unit, and those that are computed from them.
func dependents(b *ir.Block) map[*ir.Value]bool {
	dependent := map[*ir.Value]bool{}
	for _, v := range b.Values {
		dependent[v] = !v.Op.Pure() || needsUnit(v) || slices.ContainsFunc(v.Args, func(a *ir.Value) bool { return dependent[a] })
	}
	return dependent
}

// liftIndependent moves to a dominator the values that need not stay in b, so that copies
// of b do not repeat them.
func liftIndependent(b, dominator *ir.Block) {
	dependent := dependents(b)
	adopt(dominator, slices.DeleteFunc(slices.Clone(b.Values), func(v *ir.Value) bool { return dependent[v] }))
	b.Values = slices.DeleteFunc(b.Values, func(v *ir.Value) bool { return !dependent[v] })
}
