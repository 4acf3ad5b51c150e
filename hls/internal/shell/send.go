package shell

import (
	"slices"

	v "github.com/phd-hls/phd/verilog"
)

// senderStages says what the sender is doing. phd_shell_sender.v describes it.
type senderStages struct{ advance, accept, enters, slot, row, lanes v.Expr }

// sender adds the sender, with the patches and the splice. reply is nil if there
// is no controller.
func (s *frameShell) sender(f *frameNets, reply *replyPort) (sent, faulted v.Expr) {
	s.Heading("The core's results leave.")
	if reply == nil {
		reply = &replyPort{
			valid: v.False, len: zeros(addressBits), port: zeros(portBits), fetched: v.False, overlay: zeros(s.Width),
			wanted: s.Wire("reply_wanted", 1), leaves: s.Wire("beat_leaves", 1), accept: s.Wire("send_accept", 1),
		}
	}
	stage := senderStages{
		advance: s.Wire("send_advance", 1), accept: reply.accept, enters: s.Wire("beat_enters", 1),
		slot: s.Wire("send_slot", s.slotBits), row: s.Wire("send_row", s.rowBits), lanes: s.Wire("send_lanes", s.bytes),
	}
	covered, overlay := zeros(s.bytes), reply.overlay
	if len(s.Patches) > 0 {
		lanes, bytes := s.patches(stage)
		covered, overlay = v.Or(covered, lanes), v.Or(overlay, bytes)
	}
	if len(s.Shifts) > 0 {
		lanes, bytes := s.splice(stage, covered)
		covered, overlay = v.Or(covered, lanes), v.Or(overlay, bytes)
	}

	data, filled := s.ring("send", readPort{enable: stage.advance, slot: stage.slot, row: stage.row, wrap: zeros(s.bytes)})
	sent, faulted = s.Wire("sent", 1), s.Wire("faulted", 1)
	s.Instance("phd_shell_sender", "sender", s.rowSize(), s.ringSize(), s.source, s.destination,
		v.Feed("clk", s.clk), v.Feed("rst_n", s.reset),
		v.Feed("out_valid", f.outValid), v.Take("out_ready", f.outReady), v.Feed("out_slot", f.outSlot),
		v.Feed("out_len", s.corePort("out_len", addressBits)), v.Feed("out_src", f.outSrc), v.Feed("out_dst", s.corePort("out_dst", portBits)),
		v.Feed("out_fault", s.corePort("out_fault", 1)), v.Take("slot_sent", f.slotSent),
		v.Feed("reply_valid", reply.valid), v.Feed("reply_len", reply.len), v.Feed("reply_port", reply.port),
		v.Take("reply_wanted", reply.wanted), v.Feed("reply_fetched", reply.fetched),
		v.Take("advance", stage.advance), v.Take("accept", stage.accept), v.Take("slot", stage.slot), v.Take("row", stage.row),
		v.Take("beat_enters", stage.enters), v.Take("beat_leaves", reply.leaves), v.Take("lanes", stage.lanes), v.Feed("covered", covered),
		v.Feed("read_data", data), v.Feed("read_filled", filled), v.Feed("overlay", overlay),
		v.Take("m_axis_tdata", s.output.data), v.Take("m_axis_tkeep", s.output.keep), v.Take("m_axis_tuser", s.output.user),
		v.Take("m_axis_tvalid", s.output.valid), v.Feed("m_axis_tready", s.output.ready), v.Take("m_axis_tlast", s.output.last),
		v.Take("sent", sent), v.Take("faulted", faulted))
	return sent, faulted
}

func (s *frameShell) patches(stage senderStages) (covered, overlay v.Expr) {
	n := len(s.Patches)
	covered, overlay = s.Wire("patch_lanes", s.bytes), s.Wire("patch_overlay", s.Width)
	s.Instance("phd_shell_patches", "patches", s.rowSize(), v.Set("PATCHES", v.Int(n)), v.Set("OFFSETS", packed(addressBits, s.Patches)),
		v.Feed("clk", s.clk), v.Feed("out_patch", s.corePort("out_patch", 8*n)), v.Feed("out_patch_enable", s.corePort("out_patch_enable", n)),
		v.Feed("advance", stage.advance), v.Feed("accept", stage.accept), v.Feed("beat_enters", stage.enters), v.Feed("row", stage.row),
		v.Feed("lanes", stage.lanes), v.Take("covered", covered), v.Take("overlay", overlay))
	return covered, overlay
}

func (s *frameShell) splice(stage senderStages, patched v.Expr) (covered, overlay v.Expr) {
	const amountBits = 7 // of a rotation of the widest row
	r := readPort{enable: stage.advance, slot: stage.slot, row: s.Wire("splice_row", s.rowBits), wrap: s.Wire("splice_wrap", s.bytes)}
	var amounts []int
	for _, shift := range s.Shifts {
		if amount := shift & (s.bytes - 1); !slices.Contains(amounts, amount) {
			amounts, r.cuts = append(amounts, amount), append(r.cuts, s.bytes-amount)
		}
	}
	data, filled := s.ring("splice", r)
	covered, overlay = s.Wire("splice_lanes", s.bytes), s.Wire("splice_overlay", s.Width)
	s.Instance("phd_shell_splice", "splice", s.rowSize(), v.Set("TURNS", v.Int(len(amounts))), v.Set("AMOUNTS", packed(amountBits, amounts)),
		v.Feed("clk", s.clk), v.Feed("out_splice_at", s.corePort("out_splice_at", addressBits)),
		v.Feed("out_splice_count", s.corePort("out_splice_count", addressBits)), v.Feed("out_splice_shift", s.corePort("out_splice_shift", addressBits)),
		v.Feed("advance", stage.advance), v.Feed("accept", stage.accept), v.Feed("beat_enters", stage.enters), v.Feed("row", stage.row),
		v.Feed("lanes", v.And(stage.lanes, v.Not(patched))), v.Take("covered", covered), v.Take("overlay", overlay),
		v.Take("read_row", r.row), v.Take("read_wrap", r.wrap), v.Feed("read_data", data), v.Feed("read_filled", filled))
	return covered, overlay
}

// packed returns a list as one parameter, the first value lowest.
func packed(bits int, values []int) v.Expr {
	var parts []v.Expr
	for _, value := range slices.Backward(values) {
		parts = append(parts, v.Lit(bits, uint64(value)))
	}
	return v.Concat(parts...)
}
