package shell

import v "github.com/phd-hls/phd/verilog"

// replyPort joins the mailbox to the sender.
type replyPort struct {
	valid, len, port, fetched, overlay v.Expr // from the mailbox
	wanted, leaves, accept             v.Expr // from the sender
}

func (s *frameShell) declareReply() *replyPort {
	return &replyPort{
		valid: s.Wire("reply_valid", 1), len: s.Wire("reply_len", addressBits), port: s.Wire("reply_port", portBits),
		fetched: s.Wire("reply_fetched", 1), overlay: s.Wire("reply_overlay", s.Width),
		wanted: s.Wire("reply_wanted", 1), leaves: s.Wire("beat_leaves", 1), accept: s.Wire("send_accept", 1),
	}
}

// packetStreams carry requests to a controller and its replies back, a byte at a time.
type packetStreams struct {
	rxData, rxValid, rxLast, rxReady v.Expr
	txData, txValid, txLast, txReady v.Expr
}

// declareStreams adds the wires of both streams, with a prefix to their names.
func declareStreams(prefix string, wire func(string, int) *v.Signal) packetStreams {
	return packetStreams{
		rxData: wire(prefix+"rx_data", 8), rxValid: wire(prefix+"rx_valid", 1), rxLast: wire(prefix+"rx_last", 1), rxReady: wire(prefix+"rx_ready", 1),
		txData: wire(prefix+"tx_data", 8), txValid: wire(prefix+"tx_valid", 1), txLast: wire(prefix+"tx_last", 1), txReady: wire(prefix+"tx_ready", 1),
	}
}

// direction sorts rx into direction packets, for the controller, and data frames.
// It returns the data frames, and a pulse for each frame that is dropped.
func (s *frameShell) direction(rx *rxStream, now, jobRequest v.Expr, f *frameNets, reply *replyPort) (beatStream, v.Expr) {
	s.Heading("Direction packets go to the controller, and other frames queue.")
	packet, request, mailboxReady := s.Wire("rx_packet", 1), s.Wire("rx_request", 1), s.Wire("mailbox_ready", 1)
	drop := s.controlPort("drop", 1)
	dir, queueDrop := s.gate(declareStreams("dir_", s.controlPort), drop, reply.port)
	s.Instance("phd_shell_mailbox", "mailbox", s.rowSize(),
		v.Set("DIRECTION_PORTS", v.Lit(portBits, uint64(hostPorts|s.DirectionPorts))), v.Set("AUTH_PORTS", v.Lit(portBits, uint64(s.AuthPorts))),
		v.Feed("clk", s.clk), v.Feed("rst_n", s.reset),
		v.Feed("rx_taken", v.And(rx.valid, rx.ready)), v.Feed("rx_data", s.input.data), v.Feed("rx_row", rx.row), v.Feed("rx_last", rx.last),
		v.Feed("rx_bad", rx.bad), v.Feed("rx_len", rx.len), v.Feed("rx_src", rx.src), v.Feed("rx_job", rx.job),
		v.Take("rx_packet", packet), v.Take("rx_request", request), v.Take("mailbox_ready", mailboxReady),
		v.Take("dir_rx_data", dir.rxData), v.Take("dir_rx_valid", dir.rxValid), v.Take("dir_rx_last", dir.rxLast), v.Feed("dir_rx_ready", dir.rxReady),
		v.Feed("dir_tx_data", dir.txData), v.Feed("dir_tx_valid", dir.txValid), v.Feed("dir_tx_last", dir.txLast), v.Take("dir_tx_ready", dir.txReady),
		v.Take("reply_valid", reply.valid), v.Take("reply_len", reply.len), v.Take("reply_port", reply.port),
		v.Feed("accept", reply.accept), v.Feed("beat_leaves", reply.leaves), v.Feed("reply_wanted", reply.wanted),
		v.Take("reply_fetched", reply.fetched), v.Take("overlay", reply.overlay))

	b := beatStream{
		valid: s.Wire("beat_valid", 1), ready: s.Wire("beat_ready", 1), data: s.Wire("beat_data", s.Width),
		last: s.Wire("beat_last", 1), len: s.Wire("beat_len", addressBits), src: s.Wire("beat_src", portBits),
		time: s.Wire("beat_time", timeBits), abandon: s.Wire("abandon", 1),
		queue: &queueFront{data: s.Wire("queue_front", s.Width), bypass: s.Wire("queue_bypass", 1), trailing: s.Wire("queue_trailing", 1)},
	}
	stamped := 0
	if s.Time {
		stamped = 1
	}
	queued := s.Wire("frames_pending", 1)
	s.control["pending"] = v.Or(queued, jobRequest)
	s.Instance("phd_shell_queue", "queue", s.rowSize(), s.ringSize(), v.Set("TIME", v.Int(stamped)), v.Feed("clk", s.clk), v.Feed("rst_n", s.reset),
		v.Feed("rx_valid", rx.valid), v.Take("rx_ready", rx.ready), v.Feed("rx_data", s.input.data), v.Feed("rx_keep", rx.keep),
		v.Feed("rx_count", rx.count), v.Feed("rx_row", rx.row), v.Feed("rx_last", rx.last), v.Feed("rx_bad", rx.bad), v.Feed("rx_len", rx.len),
		v.Feed("rx_src", rx.src), v.Feed("rx_time", now), v.Feed("rx_job", rx.job),
		v.Feed("rx_packet", packet), v.Feed("rx_request", request), v.Feed("mailbox_ready", mailboxReady),
		v.Take("beat_valid", b.valid), v.Feed("beat_ready", b.ready), v.Take("beat_data", b.data),
		v.Take("bypass", b.queue.bypass), v.Take("front_data", b.queue.data), v.Take("trailing", b.queue.trailing),
		v.Take("beat_last", b.last), v.Take("beat_len", b.len), v.Take("beat_src", b.src), v.Take("beat_time", b.time), v.Take("abandon", b.abandon),
		v.Feed("in_valid", f.inValid), v.Feed("in_slot", f.inSlot), v.Feed("in_len", f.inLen), v.Feed("in_last_row", f.inLastRow),
		v.Feed("core_has_frame", f.coreHasFrame), v.Feed("out_valid", f.outValid), v.Feed("out_taken", f.outTaken),
		v.Feed("out_slot", f.outSlot), v.Feed("out_job", f.outJob), v.Feed("flush", f.flush),
		v.Feed("stopped", s.controlPort("stopped", 1)), v.Take("pending", queued), v.Take("drop", queueDrop))
	return b, drop
}
