package netlist

import (
	"fmt"
	"strings"

	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	v "github.com/phd-hls/phd/verilog"
)

// label names a value's signals after its Go variable, or else after what it does.
func label(value *ir.Value) string {
	name := value.Name
	switch {
	case name != "":
	case value.Mem != nil:
		name = value.Mem.Name
	default:
		name = value.Op.String()
	}
	return fmt.Sprint(shorten(name), "_", value.ID)
}

// shorten drops an import path's directories, and keeps within tools' limits.
func shorten(name string) string {
	const maxName = 60
	runes := []rune(name[strings.LastIndexByte(name, '/')+1:])
	return string(runes[:min(len(runes), maxName)])
}

// define gives a value the wire that carries it in its home state.
func (c *core) define(value *ir.Value) {
	var signal *v.Signal
	switch {
	case value.Op == ir.Param:
		c.wires[value] = c.Port(fmt.Sprint("arg", value.Aux))
		return
	case c.headPhi(value):
		signal = c.Reg(label(value), value.Width)
		c.regs[value] = signal
	default:
		signal = c.Let(label(value), c.compute(value))
	}
	signal.Comment = c.Where(value.Pos)
	c.wires[value] = signal
}

func (c *core) headPhi(value *ir.Value) bool {
	return value.Op == ir.Phi && c.s.First(value.Block).Head()
}

type wiringKey struct {
	value *ir.Value
	fresh bool
}

// read returns a value as the states at some depth see it.
func (c *core) read(value *ir.Value, depth int) v.Expr {
	fresh := c.s.Depth(value) == depth
	switch {
	case sched.Wiring(value):
		key := wiringKey{value, fresh}
		if c.wirings[key] == nil {
			c.wirings[key] = wiring(value, func(i int) v.Expr { return c.read(value.Args[i], depth) })
		}
		return c.wirings[key]
	case fresh:
		return c.wires[value]
	case c.regs[value] == nil:
		reg := c.Reg(label(value)+"_q", value.Width)
		c.regs[value] = reg
		update := v.Update(reg, c.wires[value])
		if home := c.s.Home(value); home.Depth() == c.s.Depth(value) {
			c.captures[home.ID] = append(c.captures[home.ID], update)
		} else {
			c.floating = append(c.floating, update)
		}
	}
	return c.regs[value]
}

// readAhead returns what a value will be once an edge has been taken. The value
// is at most wiring on the phis that the edge sets.
func (c *core) readAhead(value *ir.Value, e sched.Edge) v.Expr {
	switch {
	case c.s.Depth(value) < e.To.State.Depth():
		return c.read(value, e.From.State.Depth())
	case value.Op == ir.Phi:
		return c.read(value.Args[e.Pred], e.From.State.Depth())
	}
	return wiring(value, func(i int) v.Expr { return c.readAhead(value.Args[i], e) })
}

func wiring(value *ir.Value, arg func(int) v.Expr) v.Expr {
	switch value.Op {
	case ir.Const:
		return v.Lit(value.Width, value.Aux)
	case ir.Not:
		return v.Not(arg(0))
	case ir.ZExt:
		return v.Resize(arg(0), value.Width)
	case ir.SExt:
		return v.SignExtend(arg(0), value.Width)
	case ir.Extract:
		return v.Slice(arg(0), int(value.Aux), value.Width)
	}
	return v.Concat(arg(0), arg(1))
}

var binaries = map[ir.Op]func(x, y v.Expr) v.Expr{
	ir.Add: v.Add, ir.Sub: v.Sub, ir.Mul: v.Mul, ir.Xor: v.Xor,
	ir.Eq: v.Eq, ir.Ult: v.Less, ir.Slt: v.SignedLess,
}

func (c *core) compute(value *ir.Value) v.Expr {
	if unit := c.s.Unit(value); unit != sched.NoUnit {
		return c.units[unit].result(value)
	}
	arg := func(i int) v.Expr { return c.read(value.Args[i], c.s.Depth(value)) }
	switch value.Op {
	case ir.Load:
		return c.memories[value.Mem].load(value)
	case ir.Phi:
		var sources []source
		for _, e := range c.s.Into(c.s.First(value.Block)) {
			sources = append(sources, source{e.From.State, c.taken(e), arg(e.Pred)})
		}
		return c.choose(value.Width, sources)
	case ir.Select:
		return v.Mux(arg(0), arg(1), arg(2))
	case ir.And:
		return v.And(arg(0), arg(1))
	case ir.Or:
		return v.Or(arg(0), arg(1))
	case ir.Shl, ir.Shr, ir.Sar:
		return shift(value.Op, arg(0), arg(1))
	}
	return binaries[value.Op](arg(0), arg(1))
}

// shift tests the count's high bits apart: tools disagree on very wide counts.
func shift(op ir.Op, x, count v.Expr) v.Expr {
	bits := min(v.BitsFor(x.Width()), count.Width())
	low := v.Slice(count, 0, bits)
	shifted, fill := v.Shl(x, low), v.Lit(x.Width(), 0)
	switch op {
	case ir.Shr:
		shifted = v.Shr(x, low)
	case ir.Sar:
		shifted, fill = v.Sar(x, low), v.Repeat(x.Width(), v.Bit(x, x.Width()-1))
	}
	if bits == count.Width() {
		return shifted
	}
	return v.Mux(v.Any(v.Slice(count, bits, count.Width()-bits)), fill, shifted)
}
