package netlist

import (
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/sched"
	v "github.com/phd-hls/phd/verilog"
)

// unit is a shared divider or multiplier.
type unit struct {
	name        string
	width       int
	ports       []string // of the results
	results     map[string]*v.Signal
	x, y, steps []source
}

const (
	digitBits = 16 // that the multiplier takes in a step
	stepBits  = 7
)

var resultPorts = map[ir.Op]string{ir.Div: "quotient", ir.Rem: "remainder", ir.Mul: "product"}

func (c *core) declareUnits() {
	widths := map[sched.Unit]int{}
	for _, st := range c.s.States {
		for _, value := range st.Values {
			widths[c.s.Unit(value)] = max(widths[c.s.Unit(value)], value.Width)
		}
	}
	declare := func(kind sched.Unit, name string, width int, ports ...string) {
		if widths[kind] == 0 {
			return
		}
		u := &unit{name: name, width: width, ports: ports, results: map[string]*v.Signal{}}
		for _, port := range ports {
			u.results[port] = c.Wire(port, width)
		}
		c.units[kind] = u
	}
	declare(sched.Divider, "divider", max(2, widths[sched.Divider]), "quotient", "remainder")
	declare(sched.Multiplier, "multiplier", max(2, digits(widths[sched.Multiplier]))*digitBits, "product")
}

func digits(bits int) int { return (bits + digitBits - 1) / digitBits }

func (u *unit) result(value *ir.Value) v.Expr {
	return v.Slice(u.results[resultPorts[value.Op]], 0, value.Width)
}

func (u *unit) start(c *core, value *ir.Value, seg *sched.Segment) {
	a, b := value.Args[0], value.Args[1]
	if value.Op == ir.Mul && a.Significant() < b.Significant() {
		a, b = b, a
	}
	x, y := c.read(a, seg.State.Depth()), c.read(b, seg.State.Depth())
	steps := digits(b.Significant())
	if value.Op != ir.Mul {
		steps = value.Width
		if pad := u.width - value.Width; pad > 0 {
			x = v.Concat(x, v.Lit(pad, 0))
		}
	}
	when := c.when(seg)
	u.x = append(u.x, source{seg.State, when, v.Resize(x, u.width)})
	u.y = append(u.y, source{seg.State, when, v.Resize(y, u.width)})
	u.steps = append(u.steps, source{seg.State, when, v.Lit(stepBits, uint64(steps))})
}

// finishUnits returns a signal that is high while any unit is at work.
func (c *core) finishUnits() v.Expr {
	var busy []v.Expr
	for _, kind := range []sched.Unit{sched.Divider, sched.Multiplier} {
		u := c.units[kind]
		if u == nil {
			continue
		}
		c.Heading("The shared " + u.name + ".")
		working := c.Wire(u.name+"_busy", 1)
		busy = append(busy, working)
		conns := []v.Conn{
			v.Set("WIDTH", v.Int(u.width)), v.Feed("clk", c.clk), v.Feed("rst_n", c.rstN),
			v.Feed("start", v.And(c.advance, anyOf(u.x))), v.Feed("steps", c.choose(stepBits, u.steps)),
			v.Feed("x", c.choose(u.width, u.x)), v.Feed("y", c.choose(u.width, u.y)), v.Take("busy", working),
		}
		for _, port := range u.ports {
			conns = append(conns, v.Take(port, u.results[port]))
		}
		c.Instance("phd_"+u.name, u.name, conns...)
	}
	return v.Or(busy...)
}
