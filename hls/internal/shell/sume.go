package shell

import "github.com/phd-hls/phd/verilog"

// hostPorts are the odd bits, which lead to the host and not to a network.
const hostPorts = 0xaa

func (w *wiring) sume(directed bool, o Options) {
	for _, side := range []string{"M", "S"} {
		w.Param("C_"+side+"_AXIS_DATA_WIDTH", verilog.Int(256))
		w.Param("C_"+side+"_AXIS_TUSER_WIDTH", verilog.Int(128))
	}
	source := verilog.Set("SRC_PORT_POS", w.Param("SRC_PORT_POS", verilog.Int(16)))
	destination := verilog.Set("DST_PORT_POS", w.Param("DST_PORT_POS", verilog.Int(24)))
	w.Param("C_S_AXI_DATA_WIDTH", verilog.Int(32))
	w.Param("C_S_AXI_ADDR_WIDTH", verilog.Int(12))
	w.Param("C_BASEADDR", verilog.Lit(32, 0))

	w.nets["clk"] = w.input("axis_aclk", 1)
	w.nets["rst_n"] = w.input("axis_resetn", 1)
	stream("s_axis_", w.input, w.output)
	stream("m_axis_", w.output, w.input)
	w.lite()

	w.library("phd_sume_checker", source)
	replies := 0
	if directed {
		replies = 1
		w.library("phd_sume_queue", verilog.Set("DIRECTION_PORTS", verilog.Lit(8, uint64(hostPorts|o.DirectionPorts))))
		w.library("phd_sume_mailbox")
	} else {
		w.library("phd_sume_plain")
		w.nets["stopped"], w.nets["reply_valid"] = verilog.False, verilog.False
		w.nets["reply_len"], w.nets["reply_port"] = verilog.Lit(11, 0), verilog.Lit(8, 0)
	}
	w.library("phd_sume_loader")
	w.library("phd_frame_buffer")
	w.library("phd_sume_sender", verilog.Set("DIRECTED", verilog.Int(replies)), source, destination)
	w.library("phd_sume_registers")
}

// declare adds a port of one direction.
type declare func(name string, bits int) *verilog.Signal

// stream declares an AXI4-Stream.
func stream(prefix string, forward, backward declare) {
	forward(prefix+"tdata", 256)
	forward(prefix+"tkeep", 32)
	forward(prefix+"tuser", 128)
	forward(prefix+"tvalid", 1)
	backward(prefix+"tready", 1)
	forward(prefix+"tlast", 1)
}

// lite declares the AXI4-Lite slave.
func (w *wiring) lite() {
	address := func(name string) *verilog.Signal {
		port := w.input(name, 32)
		port.Range = "[C_S_AXI_ADDR_WIDTH-1:0]"
		return port
	}
	w.input("S_AXI_ACLK", 1)
	w.input("S_AXI_ARESETN", 1)
	address("S_AXI_AWADDR")
	w.input("S_AXI_AWVALID", 1)
	w.input("S_AXI_WDATA", 32)
	w.input("S_AXI_WSTRB", 4)
	w.input("S_AXI_WVALID", 1)
	w.input("S_AXI_BREADY", 1)
	w.nets["read_address"] = verilog.Slice(address("S_AXI_ARADDR"), 0, 12)
	w.input("S_AXI_ARVALID", 1)
	w.input("S_AXI_RREADY", 1)

	w.output("S_AXI_ARREADY", 1)
	w.output("S_AXI_RDATA", 32)
	w.output("S_AXI_RRESP", 2)
	w.output("S_AXI_RVALID", 1)
	w.output("S_AXI_WREADY", 1)
	w.output("S_AXI_BRESP", 2)
	w.output("S_AXI_BVALID", 1)
	w.output("S_AXI_AWREADY", 1)
}
