package shell

import (
	"strings"

	v "github.com/phd-hls/phd/verilog"
)

// defaultClocksPerBit gives 115,200 baud from the 12 MHz clock of most small boards.
const defaultClocksPerBit = 104

// Serial wraps the module of a directed function top in one that takes direction
// on a serial line, in place of the byte streams. The new module takes the top's
// name and all its other ports, and the old one is renamed.
func Serial(top *v.Module) *v.Module {
	m := v.NewModule("shell", top.Comment)
	link := []v.Conn{v.Set("CLOCKS_PER_BIT", m.Param("CLOCKS_PER_BIT", v.Int(defaultClocksPerBit)))}
	var inner []v.Conn
	for _, p := range top.Ports {
		declare, toTop, toLink := m.Input, v.Feed, v.Take
		if p.Dir == v.Out {
			declare, toTop, toLink = m.Output, v.Take, v.Feed
		}
		var net *v.Signal
		if strings.HasPrefix(p.Name, "dir_") {
			net = m.Wire(p.Name, p.Bits)
			link = append(link, toLink(p.Name, net))
		} else {
			net = declare(p.Name, p.Bits)
			net.Comment = p.Comment
		}
		inner = append(inner, toTop(p.Name, net))
	}
	rx, tx := m.Input("uart_rx", 1), m.Output("uart_tx", 1)
	rx.Comment, tx.Comment = "direction packets, 8N1", "their replies"
	m.Instance("phd_uart_link", "link", append(link,
		v.Feed("clk", m.Port("clk")), v.Feed("rst_n", m.Port("rst_n")), v.Feed("uart_rx", rx), v.Take("uart_tx", tx))...)

	// The name comes last, lest it displace a port of the same name.
	name := top.Name
	top.Name = name + "_streams"
	m.Instance(top.Name, "streams", inner...)
	m.Name = name
	return m
}
