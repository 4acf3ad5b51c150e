package sim

import (
	"fmt"

	v "github.com/phd-hls/phd/verilog"
)

// Each argument and result has a slot of its own in a word. The first slot of
// a result word holds the fault flag.
const slotBits = 64

// The widths of the bench's signals that belong to no stream.
const (
	pinBits   = 128
	senseBits = 64
)

// wordBits returns a width that holds any word of any of the designs.
func wordBits(designs []Design) int {
	bits := pinBits
	for _, d := range designs {
		bits = max(bits, slotBits*len(d.Top.Params), slotBits*(1+len(d.Top.Results)))
		if d.Top.Frame {
			bits = max(bits, 8*(d.bus().last()+1))
		}
	}
	return bits
}

// adapter connects tops to the streams of the bench.
type adapter struct {
	*v.Module
	outputs map[string][]v.Option // for each output of the device, the value that each top gives it
	chosen  v.Expr                // high while the bench selects the top that is now being connected
}

// device returns the module that the bench instantiates. Only the selected top
// is clocked.
func device(designs []Design) []byte {
	a := adapter{Module: v.NewModule("phd_sim_device", "Adapts tops to the bench."), outputs: map[string][]v.Option{}}
	bits := wordBits(designs)
	clk, selected := a.Input("clk", 1), a.Input("select", 32)
	a.Input("pins", pinBits)
	a.Input("in_data", bits)
	a.Input("rx_data", 9)
	for _, name := range []string{"in_valid", "out_ready", "rx_valid", "tx_ready"} {
		a.Input(name, 1)
	}
	a.Output("sense", senseBits)
	a.Output("out_data", bits)
	a.Output("tx_data", 9)
	for _, name := range []string{"in_ready", "out_valid", "out_last", "out_waits", "rx_ready", "tx_valid"} {
		a.Output(name, 1)
	}

	for i, d := range designs {
		clock := clk
		a.chosen = v.True
		if len(designs) > 1 {
			a.chosen = a.Let("chosen", v.Eq(selected, v.Lit(32, uint64(i))))
			clock = a.Let("clock", v.And(clk, a.chosen))
		}
		connect := a.functionTop
		if d.Top.Frame {
			connect = a.frameTop
		}
		a.Instance(v.Identifier(d.Top.Name), "top", connect(d, clock)...)
	}
	for _, p := range a.Ports {
		if p.Dir == v.Out {
			a.Assign(p, v.OneHot(p.Bits, a.outputs[p.Name]...))
		}
	}
	return v.File(a.Module)
}

// drive makes value an output of the device while the present top is selected.
func (a *adapter) drive(output string, value v.Expr) {
	a.outputs[output] = append(a.outputs[output], v.Option{When: a.chosen, Value: v.Resize(value, a.Port(output).Bits)})
}

// pass connects an output of the top to one of the device.
func (a *adapter) pass(port, output string) v.Conn {
	wire := a.Wire(port, 1)
	a.drive(output, wire)
	return v.Take(port, wire)
}

func (a *adapter) functionTop(d Design, clock v.Expr) []v.Conn {
	fault := a.Wire("fault", 1)
	conns := []v.Conn{
		v.Feed("clk", clock),
		v.Feed("rst_n", v.Bit(a.Port("pins"), pinReset)),
		v.Feed("start", a.Port("in_valid")),
		a.pass("ready", "in_ready"),
		a.pass("done", "out_valid"),
		v.Take("fault", fault),
	}
	// This module is never printed. Adding the parameters to it gives the same port names as the top has.
	ports := v.NewModule("ports", "")
	for i, p := range d.Top.Params {
		name := ports.Input("arg_"+p.Name, p.Type.Bits).Name
		conns = append(conns, v.Feed(name, v.Slice(a.Port("in_data"), i*slotBits, p.Type.Bits)))
	}
	slots := []v.Expr{v.Resize(fault, slotBits)}
	for i, t := range d.Top.Results {
		name := fmt.Sprint("ret", i)
		result := a.Wire(name, t.Bits)
		conns = append(conns, v.Take(name, result))
		valid := v.Mux(fault, v.Lit(t.Bits, 0), result)
		slots = append([]v.Expr{v.Resize(valid, slotBits)}, slots...)
	}
	a.drive("out_data", v.Concat(slots...))
	a.drive("out_last", v.True)
	if !d.Directed {
		a.drive("rx_ready", v.True)
		return conns
	}

	reply := a.Wire("reply", 9)
	a.drive("tx_data", reply)
	return append(conns,
		v.Feed("dir_rx_data", v.Slice(a.Port("rx_data"), 0, 8)),
		v.Feed("dir_rx_last", v.Bit(a.Port("rx_data"), 8)),
		v.Feed("dir_rx_valid", a.Port("rx_valid")),
		a.pass("dir_rx_ready", "rx_ready"),
		v.Take("dir_tx_data", v.Slice(reply, 0, 8)),
		v.Take("dir_tx_last", v.Bit(reply, 8)),
		a.pass("dir_tx_valid", "tx_valid"),
		v.Feed("dir_tx_ready", a.Port("tx_ready")))
}

func (a *adapter) frameTop(d Design, clock v.Expr) []v.Conn {
	bus := d.bus()
	pins, in, out := a.Port("pins"), a.Port("in_data"), a.Wire("beat", 8*bus.last()+1)
	conns := []v.Conn{
		v.Feed("axis_aclk", clock),
		v.Feed("axis_resetn", v.Bit(pins, pinReset)),
		v.Feed("s_axis_tvalid", a.Port("in_valid")),
		a.pass("s_axis_tready", "in_ready"),
		a.pass("m_axis_tvalid", "out_valid"),
		v.Feed("m_axis_tready", a.Port("out_ready")),
	}
	if d.hasClock() {
		// Time stands still, as in software, until the director advances it.
		conns = append(conns, v.Set("CLOCK_PERIOD_PS", v.Int(0)))
	}
	for _, f := range bus.fields() {
		conns = append(conns, v.Feed("s_axis_"+f.name, f.of(in)), v.Take("m_axis_"+f.name, f.of(out)))
	}
	a.drive("out_data", out)
	a.drive("out_last", v.Bit(out, 8*bus.last()))
	a.drive("out_waits", v.True)
	a.drive("rx_ready", v.True)

	sense := a.Wire("answer", senseBits)
	for _, f := range liteInputs {
		conns = append(conns, v.Feed("S_AXI_"+f.name, f.of(pins)))
	}
	for _, f := range liteOutputs {
		conns = append(conns, v.Take("S_AXI_"+f.name, f.of(sense)))
	}
	a.drive("sense", v.Slice(sense, 0, liteOutputBits))
	return conns
}

// field is the place of a port in a word.
type field struct {
	name      string
	low, bits int
}

func (f field) of(word v.Expr) v.Expr { return v.Slice(word, f.low, f.bits) }
