package shell

import (
	"fmt"
	"slices"

	v "github.com/phd-hls/phd/verilog"
)

// writePort is what every copy of the ring is written from. phd_shell_ring.v describes it.
type writePort struct{ slot, row, wrap, lanes, data, fill v.Expr }

// readPort is the read port of one copy.
type readPort struct {
	enable, slot, row, wrap v.Expr
	cuts                    []int // the lanes at which wrap can change
}

// wholeRows returns a write port that only the loader uses.
func (s *frameShell) wholeRows(load, slot, row, data v.Expr) writePort {
	return writePort{slot: slot, row: row, wrap: zeros(s.bytes), lanes: v.Repeat(s.bytes, load), data: data, fill: load}
}

// lagCycles is how long a core must keep each frame for phd_shell_lag to serve it.
const lagCycles = 2

// lag makes the ring's write port from the queue's output register.
func (s *frameShell) lag(load, slot, row v.Expr, queue *queueFront) {
	write, address := s.Wire("ring_write", 1), s.Wire("ring_address", s.slotBits+s.rowBits)
	s.Instance("phd_shell_lag", "lag", v.Set("ADDRESS_BITS", v.Int(address.Bits)), v.Feed("clk", s.clk),
		v.Feed("bypass", queue.bypass), v.Feed("trailing", queue.trailing), v.Feed("load", load), v.Feed("load_address", v.Concat(slot, row)),
		v.Take("write", write), v.Take("write_address", address))
	s.write = s.wholeRows(write, v.Slice(address, s.rowBits, s.slotBits), v.Slice(address, 0, s.rowBits), queue.data)
}

// writer makes the ring's write port from the loader's writes and the core's. It
// returns whether the port is free for the loader.
func (s *frameShell) writer(load, slot, row, data v.Expr) v.Expr {
	s.write = writePort{
		slot: s.Wire("ring_slot", s.slotBits), row: s.Wire("ring_row", s.rowBits), wrap: s.Wire("ring_wrap", s.bytes),
		lanes: s.Wire("ring_lanes", s.bytes), data: s.Wire("ring_data", s.Width), fill: s.Wire("ring_fill", 1),
	}
	free := s.Wire("port_free", 1)
	s.Instance("phd_shell_writer", "writer", s.rowSize(), s.ringSize(), v.Feed("clk", s.clk), v.Feed("rst_n", s.reset),
		v.Feed("core_request", s.corePort("write_request", 1)), v.Take("core_ready", s.corePort("write_ready", 1)),
		v.Take("core_busy", s.corePort("write_busy", 1)), v.Feed("core_enable", s.corePort("write_enable", 1)),
		v.Feed("core_slot", s.corePort("write_slot", s.slotBits)), v.Feed("core_address", s.corePort("write_address", addressBits)),
		v.Feed("core_data", s.corePort("write_data", 64)), v.Feed("core_mask", s.corePort("write_mask", 8)),
		v.Take("port_free", free), v.Feed("load", load), v.Feed("load_slot", slot), v.Feed("load_row", row), v.Feed("load_data", data),
		v.Take("write_slot", s.write.slot), v.Take("write_row", s.write.row), v.Take("write_wrap", s.write.wrap),
		v.Take("write_lanes", s.write.lanes), v.Take("write_data", s.write.data), v.Take("fill", s.write.fill))
	return free
}

// ring adds a copy of the ring, and returns the row that it has read and which
// of its lanes are filled.
func (s *frameShell) ring(name string, r readPort) (data, filled v.Expr) {
	var cuts []v.Expr
	for lane := s.bytes - 1; lane >= 0; lane-- {
		cut := v.False
		if slices.Contains(r.cuts, lane) {
			cut = v.True
		}
		cuts = append(cuts, cut)
	}
	data, filled = s.Wire(name+"_row_data", s.Width), s.Wire(name+"_row_filled", s.bytes)
	s.Instance("phd_shell_ring", name+"_ring", s.rowSize(), s.ringSize(), v.Set("CUTS", v.Concat(cuts...)), v.Feed("clk", s.clk),
		v.Feed("write_slot", s.write.slot), v.Feed("write_row", s.write.row), v.Feed("write_wrap", s.write.wrap),
		v.Feed("write_lanes", s.write.lanes), v.Feed("write_data", s.write.data), v.Feed("fill", s.write.fill),
		v.Feed("read", r.enable), v.Feed("read_slot", r.slot), v.Feed("read_row", r.row), v.Feed("read_wrap", r.wrap),
		v.Take("read_data", data), v.Take("read_filled", filled))
	return data, filled
}

// reader adds the core's read port k.
func (s *frameShell) reader(k, columns int) {
	name := fmt.Sprint("read", k)
	s.Heading(fmt.Sprintf("The core's read port %d.", k))
	r := readPort{
		enable: s.corePort(name+"_enable", 1), slot: s.corePort(name+"_slot", s.slotBits),
		row: s.Wire(name+"_row", s.rowBits), wrap: s.Wire(name+"_wrap", s.bytes),
	}
	data, filled := s.ring(name, r)
	s.Instance("phd_shell_reader", name, s.rowSize(), v.Set("COLUMNS", v.Int(columns)), v.Feed("clk", s.clk),
		v.Feed("enable", r.enable), v.Feed("address", s.corePort(name+"_address", addressBits)), v.Take("data", s.corePort(name+"_data", 8*columns)),
		v.Take("read_row", r.row), v.Take("read_wrap", r.wrap), v.Feed("read_data", data), v.Feed("read_filled", filled))
}

// sum adds the core's sum unit k.
func (s *frameShell) sum(k int, flush v.Expr) {
	name := fmt.Sprint("sum", k)
	s.Heading(fmt.Sprintf("The core's sum unit %d.", k))
	port := func(suffix string, bits int) v.Expr { return s.corePort(name+"_"+suffix, bits) }
	r := readPort{
		enable: s.Wire(name+"_read", 1), slot: s.Wire(name+"_read_slot", s.slotBits),
		row: s.Wire(name+"_row", s.rowBits), wrap: zeros(s.bytes),
	}
	data, filled := s.ring(name, r)
	split := 0
	if splitsSumTree(s.Width, s.Period) {
		split = 1
	}
	s.Instance("phd_shell_sum", name, s.rowSize(), s.ringSize(), v.Set("SPLIT", v.Int(split)),
		v.Feed("clk", s.clk), v.Feed("clear", v.Or(v.Not(s.reset), flush)),
		v.Feed("start", port("start", 1)), v.Take("ready", port("ready", 1)), v.Feed("slot", port("slot", s.slotBits)),
		v.Feed("address", port("address", addressBits)), v.Feed("count", port("count", addressBits)),
		v.Take("valid", port("valid", 1)), v.Take("result", port("result", 32)), v.Feed("take", port("take", 1)),
		v.Take("read", r.enable), v.Take("read_slot", r.slot), v.Take("read_row", r.row),
		v.Feed("read_data", data), v.Feed("read_filled", filled))
}
