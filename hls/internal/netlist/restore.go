package netlist

import (
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/storage"
	v "github.com/phd-hls/phd/verilog"
)

// restorer refills the package-level RAMs after a reset, all at once and a word
// a cycle. The smaller ones are filled several times over.
type restorer struct {
	busy       *v.Signal
	ahead, row *v.Signal // ahead leads by a cycle, for reading the initial contents
}

// rows returns the two counters, cut to a memory's size.
func (r *restorer) rows(c *core, width int) (ahead, row v.Expr) {
	if r.busy == nil {
		deepest := 0
		for m := range c.memories {
			if l := c.p.Plan[m]; l.Kind == storage.RAM && m.Class == ir.Global && !l.Constant {
				deepest = max(deepest, v.BitsFor(m.Len)-bits.TrailingZeros(uint(l.Lanes)))
			}
		}
		r.busy, r.ahead, r.row = c.Reg("restore", 1), c.Reg("restore_ahead", deepest+1), c.Reg("restore_row", deepest)
	}
	return v.Slice(r.ahead, 0, width), v.Slice(r.row, 0, width)
}

// finish returns a signal that is high until the RAMs are restored.
func (r *restorer) finish(c *core) v.Expr {
	if r.busy == nil {
		return v.False
	}
	c.Heading("After a reset, the RAMs get their initial contents again.")
	c.Always(c.clk,
		v.Update(r.row, v.Resize(r.ahead, r.row.Bits)),
		v.IfElse(v.Not(c.rstN),
			[]v.Stmt{v.Update(r.busy, v.True), v.Update(r.ahead, v.Lit(r.ahead.Bits, 0))},
			[]v.Stmt{v.If(r.busy,
				v.Update(r.busy, v.Not(v.Bit(r.ahead, r.row.Bits))),
				v.Update(r.ahead, v.Add(r.ahead, v.Lit(r.ahead.Bits, 1))))}))
	return r.busy
}
