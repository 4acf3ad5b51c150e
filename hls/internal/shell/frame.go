package shell

import (
	"fmt"
	"math/bits"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// FrameOptions describes the bus, and what a frame top's core needs of its
// shell. What is not asked for is not built.
type FrameOptions struct {
	Width       int // of tdata, in bits: a power of two from 64 to 1024
	Slots       int // the frames that the ring holds: a power of two from 2 to 64
	HeaderBytes int // how many of a frame's first bytes the core gets in registers
	LeastCycles int // the fewest cycles for which the core keeps a frame

	Patches []int // the offsets of the bytes that the core returns in registers
	Shifts  []int // the distances by which the core's splice can move bytes
	Reads   []int // the bytes of each read port: 1, 2, 4 or 8
	Writes  bool  // the core has a write port
	Sums    int   // how many sum units the core has

	Replay bool // the core can flush its frames, to be offered them again; it needs a controller
	Time   bool // frames carry the time of their arrival
	Jobs   bool // the core can ask for an empty frame, in which to run a call or a timer

	// DirectionPorts are the ports, besides the host's, whose direction packets are obeyed.
	DirectionPorts uint8
	// AuthPorts are the ports whose direction packets are obeyed if they are authentic.
	AuthPorts uint8
	// Period is the longest logic delay to aim for, in ns.
	Period float64
}

// SumLatency returns the number of cycles from a sum's start to its result, for a
// range within one row. Each further row adds one.
func SumLatency(width int, period float64) int {
	if splitsSumTree(width, period) {
		return 5
	}
	return 4
}

// splitsSumTree reports whether a row's bytes take two cycles to add up.
func splitsSumTree(width int, period float64) bool {
	const levelDelay = 1.15 // ns, for each level of the tree of adders
	levels := bits.TrailingZeros(uint(width / 16))
	return float64(levels)*levelDelay > period
}

// hostPorts are the odd bits, which lead to the host and not to a network.
const hostPorts = 0xaa

// The widths of a frame's fields.
const (
	addressBits = 11 // of a length too
	portBits    = 8
	timeBits    = 64
)

// frameShell is a frame top's outermost module while it is being built.
type frameShell struct {
	*v.Module
	FrameOptions
	bytes, rowBits, slotBits int // of a row; of a row's number in its slot; of a slot's number

	clk, reset          v.Expr // reset is active low
	source, destination v.Conn // the parameters that place the ports in tuser
	input, output       axiStream

	core, control nets // what the shell connects to each, by the port's name
	write         writePort
}

// Frame returns the module of a frame top, which holds core and control. control
// is nil for a plain top.
func Frame(top layout.Top, core, control *v.Module, o FrameOptions) *v.Module {
	s := &frameShell{
		Module:       v.NewModule("shell", fmt.Sprintf("%s as a NetFPGA core, in place of output_port_lookup.", top.Name)),
		FrameOptions: o,
		bytes:        o.Width / 8,
		rowBits:      addressBits - bits.TrailingZeros(uint(o.Width/8)),
		slotBits:     bits.TrailingZeros(uint(o.Slots)),
		control:      nets{},
	}
	s.declarePorts()
	lite := s.declareLite()
	s.core = nets{"clk": s.clk, "rst_n": s.reset}
	s.control["clk"], s.control["rst_n"] = s.clk, s.reset

	frames := s.declareFrames()
	now, jobRequest := s.clock(core)
	rx := s.receiver(jobRequest, frames)
	var (
		beats beatStream
		drop  = v.Expr(rx.malformed)
		reply *replyPort
	)
	if control == nil {
		beats = s.unqueued(rx, now)
	} else {
		reply = s.declareReply()
		beats, drop = s.direction(rx, now, jobRequest, frames, reply)
	}
	s.loader(beats, frames)
	for k, columns := range o.Reads {
		s.reader(k, columns)
	}
	for k := range o.Sums {
		s.sum(k, frames.flush)
	}
	sent, faulted := s.sender(frames, reply)

	s.Heading("The counters, and the program.")
	s.Instance("phd_shell_registers", "registers", append(lite, v.Feed("clk", s.clk), v.Feed("rst_n", s.reset),
		v.Feed("received", rx.received), v.Feed("sent", sent), v.Feed("drop", drop), v.Feed("faulted", faulted))...)
	connect(s.Module, core, s.core, control, s.control)
	// The name comes last, lest it displace a port of the same name.
	s.Name = v.Identifier(top.Name)
	return s.Module
}

// corePort adds a wire to the core's port of that name.
func (s *frameShell) corePort(name string, bits int) *v.Signal {
	wire := s.Wire(name, bits)
	s.core[name] = wire
	return wire
}

// controlPort adds a wire to the controller's port of that name.
func (s *frameShell) controlPort(name string, bits int) *v.Signal {
	wire := s.Wire(name, bits)
	s.control[name] = wire
	return wire
}

// rowSize and ringSize are the parameters that most library modules take.
func (s *frameShell) rowSize() v.Conn  { return v.Set("BYTES", v.Int(s.bytes)) }
func (s *frameShell) ringSize() v.Conn { return v.Set("SLOT_BITS", v.Int(s.slotBits)) }

// zeros returns a zero of any width.
func zeros(bits int) v.Expr { return v.Repeat(bits, v.False) }
