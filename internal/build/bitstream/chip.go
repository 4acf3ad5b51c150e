package bitstream

import (
	"fmt"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// chip returns the module whose ports are the FPGA's pins. It holds the top, which
// only a director calls.
func (b *Board) chip(top layout.Top) *v.Module {
	name := v.Identifier(top.Name)
	m := v.NewModule(name+"_chip", fmt.Sprintf("%s behind the pins of a board.", top.Name))
	clk, rx, tx, reset := m.Input("clk", 1), m.Input("uart_rx", 1), m.Output("uart_tx", 1), m.Wire("rst_n", 1)
	m.Instance("phd_power_on_reset", "reset", v.Feed("clk", clk), v.Take("rst_n", reset))

	conns := []v.Conn{
		v.Set("CLOCKS_PER_BIT", v.Int(b.clocksPerBit())),
		v.Feed("clk", clk), v.Feed("rst_n", reset), v.Feed("uart_rx", rx), v.Take("uart_tx", tx), v.Feed("start", v.False),
	}
	// This module is never printed. Adding the parameters to it gives the same port names as the top has.
	ports := v.NewModule("ports", "")
	for _, p := range top.Params {
		conns = append(conns, v.Feed(ports.Input("arg_"+p.Name, p.Type.Bits).Name, v.Lit(p.Type.Bits, 0)))
	}
	m.Instance(name, "top", conns...)
	return m
}

// constraints returns the file that places the ports of the chip.
func (b *Board) constraints() string {
	return fmt.Sprintf("set_io clk %s\nset_io -pullup yes uart_rx %s\nset_io uart_tx %s\n", b.Clock.Pin, b.UART.RX, b.UART.TX)
}
