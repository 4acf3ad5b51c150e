package lower

import "github.com/phd-hls/phd/hls/internal/ir"

// repairDominance restores SSA form after functions have been shared. A shared body returns to all
// its callers, so a value that is defined before one call may no longer dominate its uses after
// that call. Each such value is stored in a register where it is defined, and loaded where it is
// used.
func (b *builder) repairDominance() {
	if len(b.shared) == 0 {
		return
	}
	dom := ir.Dominators(b.f)
	registers := map[*ir.Value]*ir.Memory{}
	zero := b.int(0)
	fetch := func(arg **ir.Value, in *ir.Block) {
		if v := *arg; !dom.Dominates(v.Block, in) {
			b.Block, b.Pos = in, v.Pos
			*arg = b.Load(memo(registers, v, func() *ir.Memory { return b.newRegister(v.Name, v.Width) }), zero)
		}
	}
	for _, block := range b.f.Blocks {
		values := block.Values
		block.Values = nil
		for _, v := range values {
			for i := range v.Args {
				if v.Op != ir.Phi {
					fetch(&v.Args[i], block)
				}
			}
			block.Values = append(block.Values, v)
		}
		for i := range block.Controls {
			fetch(&block.Controls[i], block)
		}
	}
	for _, block := range b.f.Blocks {
		for _, phi := range block.Phis() {
			for i, pred := range block.Preds {
				fetch(&phi.Args[i], pred)
			}
		}
	}
	for _, block := range b.f.Blocks {
		b.Block = block
		for _, v := range block.Values {
			if m := registers[v]; m != nil {
				b.Pos = v.Pos
				b.Store(m, zero, v)
			}
		}
	}
}
