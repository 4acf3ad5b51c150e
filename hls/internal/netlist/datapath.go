package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	v "github.com/phd-hls/phd/verilog"
)

// define gives a value the wire that carries it in its home.
func (c *core) define(value *ir.Value) {
	var signal *v.Signal
	switch {
	case value.Op.Input():
		c.wires[value] = c.input(value)
		return
	case c.p.HeadPhi(value):
		if c.wires[value] = c.held(value, c.p.Home(value)); c.wires[value] != nil {
			return
		}
		signal, c.phiRegisters[value] = c.Reg(c.label(value), value.Width), true
	default:
		signal = c.Let(c.label(value), c.compute(value))
	}
	signal.Comment = c.Where(value.Pos)
	c.wires[value] = signal
}

type wiringKey struct {
	value  *ir.Value
	stage  int
	atHome bool
	node   *stages.Node // if the nodes of a stage may read different registers
}

// read returns a value as a node sees it.
func (c *core) read(value *ir.Value, n *stages.Node) v.Expr {
	home := c.p.HomeNode(value)
	switch {
	case value.Op.Wiring():
		key := wiringKey{value, n.Stage, n == home, nil}
		if len(c.holders) > 0 {
			key.node = n
		}
		if c.wirings[key] == nil {
			c.wirings[key] = wiring(value, func(i int) v.Expr { return c.read(value.Args[i], n) })
		}
		return c.wirings[key]
	case n == home:
		return c.wires[value]
	}
	if c.carried[value] == nil {
		if n.Kind == stages.Work && !c.phiRegisters[value] {
			if local := c.held(value, n.State); local != nil {
				return local
			}
		}
		kept := c.wires[value]
		if !home.Leaves && !c.phiRegisters[value] {
			kept = c.capture(c.label(value), home, kept)
		}
		c.carried[value] = carry(c.label(value), home.Stage, kept)
	}
	return c.copyIn(c.carried[value], n.Stage)
}

// readAhead returns what a value will be once a step into a state has been taken.
// The value is at most wiring on the phis that the step sets.
func (c *core) readAhead(value *ir.Value, step stages.Step) v.Expr {
	switch {
	case c.p.Depth(value) < step.To.State.Depth():
		return c.read(value, step.From)
	case value.Op == ir.Phi:
		return c.read(value.Args[step.Edge.Pred], step.From)
	}
	return wiring(value, func(i int) v.Expr { return c.readAhead(value.Args[i], step) })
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
	switch c.p.Unit(value) {
	case sched.Summer:
		return c.sum(value)
	case sched.Divider, sched.Multiplier:
		return c.unit(value).result(value)
	}
	home := c.p.HomeNode(value)
	arg := func(i int) v.Expr { return c.read(value.Args[i], home) }
	switch value.Op {
	case ir.Load:
		return c.memories[value.Mem].load(value)
	case ir.Phi:
		var sources []source
		for _, e := range c.p.Into(c.p.First(value.Block)) {
			sources = append(sources, source{home, c.taken(e), arg(e.Pred)})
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
