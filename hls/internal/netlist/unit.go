package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	v "github.com/phd-hls/phd/verilog"
)

// unitKey names a unit. Each stage has its own, and stalls while one is busy.
type unitKey struct {
	stage int
	kind  sched.Unit
}

// unit is a divider or a multiplier that the states of a stage share.
type unit struct {
	name        string
	width       int
	ports       []string // of the results
	results     map[string]*v.Signal
	x, y, steps []source
	operations  []*ir.Value
}

const (
	digitBits = 16 // that the multiplier takes in a step
	stepBits  = 7
)

var resultPorts = map[ir.Op]string{ir.Div: "quotient", ir.Rem: "remainder", ir.Mul: "product"}

func (c *core) unitKey(value *ir.Value) unitKey {
	return unitKey{c.p.HomeNode(value).Stage, c.p.Unit(value)}
}

func (c *core) unit(value *ir.Value) *unit { return c.units[c.unitKey(value)] }

func (c *core) declareUnits() {
	widths := map[unitKey]int{}
	for value := range c.p.Func.Values() {
		widths[c.unitKey(value)] = max(widths[c.unitKey(value)], value.Width)
	}
	declare := func(key unitKey, name string, width int, ports ...string) {
		u := &unit{name: name, width: width, ports: ports, results: map[string]*v.Signal{}}
		for _, port := range ports {
			u.results[port] = c.Wire(c.stages[key.stage].name+port, width)
		}
		c.units[key] = u
	}
	for i := range c.stages {
		if key := (unitKey{i, sched.Divider}); widths[key] > 0 {
			declare(key, "divider", max(2, widths[key]), "quotient", "remainder")
		}
		if key := (unitKey{i, sched.Multiplier}); widths[key] > 0 {
			declare(key, "multiplier", max(2, digits(widths[key]))*digitBits, "product")
		}
	}
}

func digits(bits int) int { return (bits + digitBits - 1) / digitBits }

func (u *unit) result(value *ir.Value) v.Expr {
	return v.Slice(u.results[resultPorts[value.Op]], 0, value.Width)
}

func (u *unit) start(c *core, value *ir.Value, seg *sched.Segment) {
	a, b := value.Args[0], value.Args[1]
	if value.Op == ir.Mul && a.UnsignedBits() < b.UnsignedBits() {
		a, b = b, a
	}
	node := c.p.Node(seg.State)
	x := c.read(a, node)
	steps := digits(b.UnsignedBits())
	if value.Op != ir.Mul {
		steps = value.Width
		if pad := u.width - value.Width; pad > 0 {
			x = v.Concat(x, v.Lit(pad, 0))
		}
	}
	u.x = append(u.x, c.sourceIn(seg, v.Resize(x, u.width)))
	u.y = append(u.y, c.sourceIn(seg, v.Resize(c.read(b, node), u.width)))
	u.operations = append(u.operations, value)
	u.steps = append(u.steps, c.sourceIn(seg, v.Lit(stepBits, uint64(steps))))
}

func (c *core) finishUnits() {
	for i, s := range c.stages {
		for _, kind := range []sched.Unit{sched.Divider, sched.Multiplier} {
			if u := c.units[unitKey{i, kind}]; u != nil {
				u.finish(c, s)
			}
		}
	}
}

// dividerInputs returns a divider's load and y.
//
// A divider that serves one operation loads throughout the state that starts it, which keeps the
// late start signal off its enables. It reads its divisor from wherever the waiting state has it.
// Any other may hold a result until it starts again, and needs a register for the divisor.
func (u *unit) dividerInputs(c *core, s *stage) []v.Conn {
	op, starter := u.operations[0], u.x[0].node
	if home := c.p.HomeNode(op); len(u.operations) == 1 && starter.Stage == home.Stage {
		return []v.Conn{v.Feed("load", c.occupies[starter]), v.Feed("y", v.Resize(c.read(op.Args[1], home), u.width))}
	}
	divisor := c.Reg(s.name+"divisor", u.width)
	c.Always(c.clk, v.If(c.fires(u.y), v.Update(divisor, c.choose(u.width, u.y))))
	return []v.Conn{v.Feed("load", c.fires(u.x)), v.Feed("y", divisor)}
}

func (u *unit) finish(c *core, s *stage) {
	c.Heading("A shared " + u.name + ".")
	busy := c.Wire(s.name+u.name+"_busy", 1)
	s.stalls = append(s.stalls, busy)
	conns := []v.Conn{
		v.Set("WIDTH", v.Int(u.width)), v.Feed("clk", c.clk), v.Feed("rst_n", v.Not(c.clearing())),
		v.Feed("start", c.fires(u.x)), v.Feed("steps", c.choose(stepBits, u.steps)),
		v.Feed("x", c.choose(u.width, u.x)), v.Take("busy", busy),
	}
	if u.operations[0].Op == ir.Mul {
		conns = append(conns, v.Feed("y", c.choose(u.width, u.y)))
	} else {
		conns = append(conns, u.dividerInputs(c, s)...)
	}
	for _, port := range u.ports {
		conns = append(conns, v.Take(port, u.results[port]))
	}
	c.Instance("phd_"+u.name, s.name+u.name, conns...)
}
