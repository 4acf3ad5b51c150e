package shell

import v "github.com/phd-hls/phd/verilog"

const userBits = 128

// axiStream is one of a frame top's two AXI4-Streams.
type axiStream struct{ data, keep, user, valid, ready, last *v.Signal }

// declarePorts declares a frame top's parameters, clock, reset and streams.
func (s *frameShell) declarePorts() {
	widths := []v.Conn{v.Set("COMPILED", v.Int(s.Width))}
	for _, side := range []string{"M", "S"} {
		widths = append(widths, v.Set(side+"_AXIS", s.Param("C_"+side+"_AXIS_DATA_WIDTH", v.Int(s.Width))))
		s.Param("C_"+side+"_AXIS_TUSER_WIDTH", v.Int(userBits))
	}
	s.Instance("phd_shell_width", "width_check", widths...)
	s.source = v.Set("SRC_PORT_POS", s.Param("SRC_PORT_POS", v.Int(16)))
	s.destination = v.Set("DST_PORT_POS", s.Param("DST_PORT_POS", v.Int(24)))
	s.Param("C_S_AXI_DATA_WIDTH", v.Int(32))
	s.Param("C_S_AXI_ADDR_WIDTH", v.Int(12))
	s.Param("C_BASEADDR", v.Lit(32, 0))

	s.clk, s.reset = s.Input("axis_aclk", 1), s.Input("axis_resetn", 1)
	stream := func(prefix string, forward, backward func(string, int) *v.Signal) axiStream {
		return axiStream{
			data: forward(prefix+"tdata", s.Width), keep: forward(prefix+"tkeep", s.bytes), user: forward(prefix+"tuser", userBits),
			valid: forward(prefix+"tvalid", 1), ready: backward(prefix+"tready", 1), last: forward(prefix+"tlast", 1),
		}
	}
	s.input = stream("s_axis_", s.Input, s.Output)
	s.output = stream("m_axis_", s.Output, s.Input)
}

// declareLite declares the AXI4-Lite slave, and returns its connections to the registers.
func (s *frameShell) declareLite() (conns []v.Conn) {
	input := func(name string) { conns = append(conns, v.Feed("S_AXI_"+name, s.Input("S_AXI_"+name, 1))) }
	output := func(name string, bits int) {
		conns = append(conns, v.Take("S_AXI_"+name, s.Output("S_AXI_"+name, bits)))
	}
	address := func(name string) *v.Signal {
		port := s.Input("S_AXI_"+name, 32)
		port.Range = "[C_S_AXI_ADDR_WIDTH-1:0]"
		return port
	}
	input("ACLK")
	input("ARESETN")
	address("AWADDR")
	input("AWVALID")
	s.Input("S_AXI_WDATA", 32)
	s.Input("S_AXI_WSTRB", 4)
	input("WVALID")
	input("BREADY")
	conns = append(conns, v.Feed("read_address", v.Slice(address("ARADDR"), 0, 12)))
	input("ARVALID")
	input("RREADY")

	output("ARREADY", 1)
	output("RDATA", 32)
	output("RRESP", 2)
	output("RVALID", 1)
	output("WREADY", 1)
	output("BRESP", 2)
	output("BVALID", 1)
	output("AWREADY", 1)
	return conns
}
