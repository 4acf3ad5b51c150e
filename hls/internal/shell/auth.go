package shell

import v "github.com/phd-hls/phd/verilog"

// gate puts the check of signed packets before the controller, if any port asks
// for it. Given the controller's streams and its drop pulse, it returns the ones
// for the mailbox and the queue to use. port is the source of the request.
func (s *frameShell) gate(dir packetStreams, drop, port v.Expr) (packetStreams, v.Expr) {
	if s.AuthPorts == 0 {
		return dir, drop
	}
	outer, dropped := declareStreams("gate_", s.Wire), s.Wire("queue_drop", 1)
	s.Instance("phd_auth_gate", "auth",
		v.Set("HOST_PORTS", v.Lit(portBits, hostPorts)), v.Set("AUTH_PORTS", v.Lit(portBits, uint64(s.AuthPorts))),
		v.Feed("clk", s.clk), v.Feed("rst_n", s.reset), v.Feed("port", port),
		v.Feed("rx_data", outer.rxData), v.Feed("rx_valid", outer.rxValid), v.Feed("rx_last", outer.rxLast), v.Take("rx_ready", outer.rxReady),
		v.Take("tx_data", outer.txData), v.Take("tx_valid", outer.txValid), v.Take("tx_last", outer.txLast), v.Feed("tx_ready", outer.txReady),
		v.Take("dir_rx_data", dir.rxData), v.Take("dir_rx_valid", dir.rxValid), v.Take("dir_rx_last", dir.rxLast), v.Feed("dir_rx_ready", dir.rxReady),
		v.Feed("dir_tx_data", dir.txData), v.Feed("dir_tx_valid", dir.txValid), v.Feed("dir_tx_last", dir.txLast), v.Take("dir_tx_ready", dir.txReady),
		v.Feed("drop_in", dropped), v.Take("drop_out", drop))
	return outer, dropped
}
