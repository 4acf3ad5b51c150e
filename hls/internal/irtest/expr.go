package irtest

import (
	"math/bits"

	"github.com/phd-hls/phd/hls/internal/ir"
)

func (g *generator) constant(width int) *ir.Value {
	top := uint64(1) << (width - 1)
	return g.Const(width, pick(g, 0, 1, 2, 7, top, top-1, ^uint64(0), g.Uint64(), g.Uint64()))
}

func (g *generator) condition() *ir.Value {
	width := g.width()
	return g.Binary(pick(g, ir.Eq, ir.Ult, ir.Ult, ir.Slt), g.expr(width, 2), g.expr(width, 1))
}

func (g *generator) expr(width, depth int) *ir.Value {
	if depth == 0 {
		if g.IntN(5) == 0 {
			return g.constant(width)
		}
		return g.ZExt(g.get(pick(g, g.vars...)), width)
	}
	sub := func(width int) *ir.Value { return g.expr(width, g.IntN(depth)) }
	switch choice := g.IntN(24); {
	case choice < 8:
		return g.Binary(pick(g, ir.Add, ir.Add, ir.Sub, ir.And, ir.Or, ir.Xor), sub(width), sub(width))
	case choice < 9:
		return g.Binary(pick(g, ir.Mul, ir.Mul, ir.Div, ir.Rem), sub(width), sub(width))
	case choice < 11:
		return g.Binary(pick(g, ir.Shl, ir.Shr, ir.Sar), sub(width), sub(pick(g, 2, 5, 7, 64)))
	case choice < 12:
		return g.Not(sub(width))
	case choice < 13:
		return g.Select(sub(1), sub(width), sub(width))
	case choice < 14:
		return g.SExt(sub(g.width()), width)
	case choice < 15 && width > 1:
		low := 1 + g.IntN(width-1)
		return g.Concat(sub(width-low), sub(low))
	case choice < 16:
		return g.Extract(sub(64), g.IntN(65-width), width)
	}
	return g.ZExt(g.loadAt(pick(g, g.arrays...), sub(11)), width)
}

func (g *generator) lanes(m *ir.Memory) int {
	if m.Wide() && m.ID%3 != 0 || m.Class == ir.Frame {
		return pick(g, 1, 2, 3, 4, 8, 8)
	}
	return 1
}

// index returns an index of m at which all the lanes are in range. The indexes lie close
// together, so that accesses often overlap.
func (g *generator) index(m *ir.Memory, lanes int, from *ir.Value) *ir.Value {
	room := m.Len - lanes // the greatest index
	if m.Class == ir.Frame {
		room = 100
	}
	offset := pick(g, 0, g.IntN(room+1), min(room, g.IntN(4)), max(0, room-g.IntN(32)))
	span := min(bits.Len(uint(room-offset+1))-1, pick(g, 0, 2, 4, 10))
	if m.ID%3 == 1 && lanes > 1 && m.Class != ir.Frame { // No access to this memory crosses from one word into the next.
		if span = min(span, bits.Len(uint(room/ir.MaxLanes+1))-1); span == 0 {
			return g.Const(11, 0)
		}
		return g.Concat(g.ZExt(from, span), g.Const(3, uint64(g.IntN(ir.MaxLanes-lanes+1))%uint64(room%ir.MaxLanes+1)))
	}
	if span == 0 {
		return g.Const(11, uint64(offset))
	}
	return g.WithConst(ir.Add, g.ZExt(g.ZExt(from, span), 11), uint64(offset))
}

func (g *generator) loadAt(m *ir.Memory, from *ir.Value) *ir.Value {
	lanes := g.lanes(m)
	return g.LoadLanes(m, g.index(m, lanes, from), lanes)
}

func (g *generator) store() {
	m := pick(g, g.arrays...)
	if m.ID%4 == 0 && m.Class != ir.Frame { // a ROM
		return
	}
	lanes := g.lanes(m)
	args := []*ir.Value{g.index(m, lanes, g.expr(11, 1)), g.expr(lanes*m.Width, 2)}
	if g.IntN(4) == 0 {
		args = append(args, g.expr(lanes, 1))
	}
	g.Effect(ir.Store, m, args...)
}
