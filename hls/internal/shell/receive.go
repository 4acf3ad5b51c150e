package shell

import v "github.com/phd-hls/phd/verilog"

// rxStream is s_axis once it has been checked. phd_shell_receiver.v describes it.
type rxStream struct {
	valid, ready, keep, count, row, last, bad, len, src, job *v.Signal
	received, malformed                                      *v.Signal
}

// beatStream is what the loader takes. phd_shell_loader.v describes it.
type beatStream struct {
	valid, data, last, len, src, time, abandon v.Expr
	ready                                      *v.Signal

	queue *queueFront // nil if the beats come straight from rx
}

// queueFront is the queue's output register. phd_shell_queue.v describes it.
type queueFront struct{ data, bypass, trailing v.Expr }

// frameNets are the signals by which the shell tracks frames into the core and out of it.
type frameNets struct {
	inValid, inSlot, inLen, inLastRow           *v.Signal
	outValid, outReady, outSlot, outSrc, outJob *v.Signal
	coreHasFrame, slotSent                      *v.Signal
	outTaken, flush                             v.Expr
}

func (s *frameShell) declareFrames() *frameNets {
	f := &frameNets{
		inValid: s.corePort("in_valid", 1), inSlot: s.corePort("in_slot", s.slotBits), inLen: s.corePort("in_len", addressBits),
		inLastRow: s.Wire("in_last_row", s.rowBits),
		outValid:  s.corePort("out_valid", 1), outReady: s.corePort("out_ready", 1),
		outSlot: s.Wire("out_slot", s.slotBits), outSrc: s.Wire("out_src", portBits), outJob: s.Wire("out_job", 1),
		coreHasFrame: s.Wire("core_has_frame", 1), slotSent: s.Wire("slot_sent", 1),
		flush: v.False,
	}
	f.outTaken = s.Let("out_taken", v.And(f.outValid, f.outReady))
	if s.Replay {
		f.flush = s.corePort("flush", 1)
	}
	return f
}

func (s *frameShell) receiver(jobRequest v.Expr, f *frameNets) *rxStream {
	s.Heading("Frames arrive.")
	rx := &rxStream{
		valid: s.Wire("rx_valid", 1), ready: s.Wire("rx_ready", 1),
		keep: s.Wire("rx_keep", s.bytes), count: s.Wire("rx_count", addressBits-s.rowBits+1),
		row: s.Wire("rx_row", s.rowBits), last: s.Wire("rx_last", 1), bad: s.Wire("rx_bad", 1),
		len: s.Wire("rx_len", addressBits), src: s.Wire("rx_src", portBits), job: s.Wire("rx_job", 1),
		received: s.Wire("received", 1), malformed: s.Wire("malformed", 1),
	}
	s.Instance("phd_shell_receiver", "receiver", s.rowSize(), s.source,
		v.Feed("clk", s.clk), v.Feed("rst_n", s.reset), v.Feed("restoring", s.corePort("restoring", 1)),
		v.Feed("s_axis_tkeep", s.input.keep), v.Feed("s_axis_tuser", s.input.user), v.Feed("s_axis_tvalid", s.input.valid),
		v.Take("s_axis_tready", s.input.ready), v.Feed("s_axis_tlast", s.input.last),
		v.Feed("job_request", jobRequest), v.Feed("job_done", v.And(f.outTaken, f.outJob)),
		v.Take("rx_valid", rx.valid), v.Feed("rx_ready", rx.ready), v.Take("rx_keep", rx.keep), v.Take("rx_count", rx.count),
		v.Take("rx_row", rx.row), v.Take("rx_last", rx.last), v.Take("rx_bad", rx.bad),
		v.Take("rx_len", rx.len), v.Take("rx_src", rx.src), v.Take("rx_job", rx.job),
		v.Take("received", rx.received), v.Take("malformed", rx.malformed))
	return rx
}

// unqueued gives rx straight to the loader, as in a core with no controller.
func (s *frameShell) unqueued(rx *rxStream, now v.Expr) beatStream {
	data := s.Wire("rx_data", s.Width)
	s.Instance("phd_shell_mask", "rx_mask", s.rowSize(), v.Feed("lanes", rx.keep), v.Feed("data", s.input.data), v.Take("masked", data))
	return beatStream{
		valid: rx.valid, ready: rx.ready, data: data, last: rx.last,
		len: rx.len, src: rx.src, time: now, abandon: v.And(rx.valid, rx.ready, rx.bad),
	}
}

// loader adds the loader and the ring's write port.
func (s *frameShell) loader(b beatStream, f *frameNets) {
	s.Heading("They are loaded into the ring, and offered to the core.")
	data := b.data
	load, slot, row := s.Wire("load", 1), s.Wire("load_slot", s.slotBits), s.Wire("load_row", s.rowBits)
	portFree := v.True
	switch {
	case s.Writes:
		portFree = s.writer(load, slot, row, data)
		data = s.write.data
	case b.queue != nil && len(s.Reads) == 0 && s.Sums == 0 && s.LeastCycles >= lagCycles:
		s.lag(load, slot, row, b.queue)
	default:
		s.write = s.wholeRows(load, slot, row, data)
	}
	headerBytes := max(1, s.HeaderBytes)
	s.Instance("phd_shell_loader", "loader", s.rowSize(), s.ringSize(), v.Set("HEADER_BYTES", v.Int(headerBytes)),
		v.Feed("clk", s.clk), v.Feed("rst_n", s.reset),
		v.Feed("beat_valid", b.valid), v.Take("beat_ready", b.ready), v.Feed("beat_data", data), v.Feed("beat_last", b.last),
		v.Feed("beat_len", b.len), v.Feed("beat_src", b.src), v.Feed("beat_time", b.time), v.Feed("abandon", b.abandon),
		v.Feed("port_free", portFree), v.Take("load", load), v.Take("load_slot", slot), v.Take("load_row", row),
		v.Take("in_valid", f.inValid), v.Feed("in_ready", s.corePort("in_ready", 1)), v.Take("in_slot", f.inSlot),
		v.Take("in_len", f.inLen), v.Take("in_src", s.corePort("in_src", portBits)),
		v.Take("in_header", s.corePort("in_header", 8*headerBytes)), v.Take("in_time", s.corePort("in_time", timeBits)),
		v.Take("in_job", s.corePort("in_job", 1)), v.Take("in_last_row", f.inLastRow),
		v.Feed("out_taken", f.outTaken), v.Take("out_slot", f.outSlot), v.Take("out_src", f.outSrc), v.Take("out_job", f.outJob),
		v.Take("core_has_frame", f.coreHasFrame), v.Feed("slot_sent", f.slotSent), v.Feed("flush", f.flush))
}
