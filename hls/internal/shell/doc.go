// Package shell builds the outermost module of a top, which holds the compiled
// core and its controller and has the ports that users connect to.
//
// A function top's shell is only wires. A frame top's is a NetFPGA core, made of
// the modules phd_shell_* in verilog/lib:
//
//	s_axis ─ receiver ─ queue ─ loader ─── ring ───── sender ─ m_axis
//	             │                │         │          │ │ │
//	             │                │  readers, sums,    │ │ patches, splice
//	             │                │      writer        │ │ │
//	             │                └─────── core ───────┴─│─┘
//	             │                          │            │
//	             └─ mailbox ─────────── controller       │
//	                   └─────────────────────────────────┘
//
// A frame stays in one slot of the ring from its arrival until it has been sent.
// The core gets its first bytes in registers, and returns most changes as patches
// and a splice, which the sender applies on the way out. So the core need not
// touch the ring, and several frames can be in it at once. Without a controller
// there is no queue and no mailbox.
package shell
