package netlist

import (
	"slices"

	"github.com/phd-hls/phd/hls/internal/ir"
	v "github.com/phd-hls/phd/verilog"
)

// banked shows the controller the banks of a memory as the one array that it was.
// It follows [ir.Memory.Locate], in hardware.
type banked struct {
	c               *core
	m               *ir.Memory
	group, way, row v.Expr // the element is in Banks[group*Ways+way]
}

func newBanked(c *core, m *ir.Memory) *banked {
	b := &banked{c: c, m: m}
	var turn v.Expr
	turn, b.way = c.divide(c.Port("cell_index"), m.Ways)
	if b.group, b.row = v.False, turn; len(m.Banks) > m.Ways {
		b.group, b.row = c.divide(turn, m.Banks[0].Len)
	}
	b.group = v.Resize(b.group, v.BitsFor(len(m.Banks)/m.Ways))
	return b
}

func (b *banked) peek(v.Expr) v.Expr {
	c, name := b.c, shorten(b.m.Name)
	// A bank of one element is a register, so one delay serves them all.
	if b.m.Banks[0].Len == 1 {
		return c.delayed(name+"_peek", b.pick(b.group, b.way, c.scalar))
	}
	group, way := c.delayed(name+"_peek_group", b.group), c.delayed(name+"_peek_way", b.way)
	return b.pick(group, way, func(bank *ir.Memory) v.Expr { return c.memories[bank].peek(b.row) })
}

func (b *banked) pick(group, way v.Expr, element func(bank *ir.Memory) v.Expr) v.Expr {
	var groups []v.Expr
	for banks := range slices.Chunk(b.m.Banks, b.m.Ways) {
		var elements []v.Expr
		for _, bank := range banks {
			elements = append(elements, element(bank))
		}
		groups = append(groups, v.Pick(way, elements))
	}
	return v.Pick(group, groups)
}

func (b *banked) poke(when, _, value v.Expr) {
	is := func(e v.Expr, n int) v.Expr { return v.Eq(e, v.Lit(e.Width(), uint64(n))) }
	for i, bank := range b.m.Banks {
		b.c.memories[bank].poke(v.And(when, is(b.group, i/b.m.Ways), is(b.way, i%b.m.Ways)), b.row, value)
	}
}

type divisionKey struct {
	dividend string
	divisor  int
}

type division struct{ quotient, remainder v.Expr }

// divide divides the controller's index, or a part of it, by n. Unless n is a power
// of two that takes a cycle for each bit, during which cell_ready is low.
func (c *core) divide(x v.Expr, n int) (quotient, remainder v.Expr) {
	low := v.BitsFor(n)
	switch {
	case n == 1:
		return x, v.False
	case n == 1<<low:
		x = v.Resize(x, max(x.Width(), low+1))
		return v.Slice(x, low, x.Width()-low), v.Slice(x, 0, low)
	}
	key := divisionKey{v.Text(x), n}
	if _, built := c.direct.divisions[key]; !built {
		width := low + 1
		for _, m := range c.p.Func.Exposed {
			if m.Banks != nil {
				width = max(width, v.BitsFor(m.Len))
			}
		}
		x = c.name("cell_dividend", v.Resize(x, width))
		q, r, busy := c.Wire("cell_quotient", width), c.Wire("cell_remainder", width), c.Wire("cell_dividing", 1)
		steady := v.And(v.Eq(x, c.delayed("cell_dividend_q", x)), c.delayed("out_of_reset", c.rstN))
		changed := c.Let("cell_dividend_changed", v.Not(steady))
		c.Instance("phd_divider", "cell_divider",
			v.Set("WIDTH", v.Int(width)), v.Feed("clk", c.clk), v.Feed("rst_n", c.rstN),
			v.Feed("load", changed), v.Feed("start", changed), v.Feed("steps", v.Lit(stepBits, uint64(width))), v.Feed("x", x), v.Feed("y", v.Lit(width, uint64(n))),
			v.Take("busy", busy), v.Take("quotient", q), v.Take("remainder", r))
		c.direct.unready = append(c.direct.unready, changed, busy, c.delayed("cell_reading", busy))
		c.direct.divisions[key] = division{q, v.Slice(r, 0, low)}
	}
	d := c.direct.divisions[key]
	return d.quotient, d.remainder
}
