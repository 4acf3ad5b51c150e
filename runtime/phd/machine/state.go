package machine

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// StateQuery returns a packet that asks any controller for two values: its
// state, and the exit code that goes with layout.Exited.
func StateQuery(hash uint64, seq uint32) []byte {
	program := []wire.Instr{{Op: wire.Emit, Arg: wire.ID(stateCell)}, {Op: wire.Emit, Arg: wire.ID(faultPosCell)}}
	packet, _ := wire.Request{Kind: wire.Query, Seq: seq, Hash: hash, Program: program}.Encode() // it is well formed
	return packet
}

// Stopped reports whether the program must stand still until a director resumes it.
func (m *Machine) Stopped() bool { return m.memory[stateCell] == layout.Stopped }

// Exited reports whether the program has ended.
func (m *Machine) Exited() bool { return m.memory[stateCell] == layout.Exited }

// SetRunning says whether the program, stops aside, is running or idle.
func (m *Machine) SetRunning(running bool) {
	if m.activity = layout.Idle; running {
		m.activity = layout.Running
	}
	if !m.Stopped() {
		m.memory[stateCell] = m.activity
	}
}

// Interrupt asks for a stop.
func (m *Machine) Interrupt() {
	if !m.Stopped() {
		m.memory[interruptCell] = 1
	}
}

// Interrupted reports whether a stop has been asked for.
func (m *Machine) Interrupted() bool { return m.memory[interruptCell] != 0 }

// Between is called while the program is between inputs, where an interrupt stops it.
func (m *Machine) Between() {
	if m.Interrupted() && !m.Stopped() && !m.Exited() {
		m.stop(layout.None)
	}
}

// Finish records the end of an input. A fault is a packed [layout.Fault], or 0.
func (m *Machine) Finish(fault uint64) {
	m.memory[inputsCell]++
	m.burst.finish(fault)
	if fault != 0 {
		m.memory[faultsCell]++
		m.memory[faultPosCell], *m.cause = uint64(uint32(fault)), fault>>layout.PosBits
	}
	if p := m.deadline; p != nil && p.armed() && !m.Stopped() && m.overdue(p) {
		m.stop(p.id)
	}
}

// Drop counts a frame that never reached the program.
func (m *Machine) Drop() { m.memory[droppedCell]++ }

// Exit records the end of a program without a top.
func (m *Machine) Exit(code int) {
	m.forgetStop()
	m.memory[stateCell], m.memory[faultPosCell] = layout.Exited, uint64(uint32(code))
}

func (m *Machine) stop(probe int) {
	m.memory[stateCell], m.memory[probeCell], m.memory[interruptCell] = layout.Stopped, uint64(1+probe), 0
	if m.step != nil {
		*m.step.on = 0
	}
}

func (m *Machine) resume() {
	if !m.Stopped() {
		return
	}
	if at := m.memory[siteCell]; at != 0 {
		m.leave(&m.sites[at-1])
	}
	m.forgetStop()
	m.memory[stateCell] = m.activity
}

func (m *Machine) forgetStop() { clear(m.memory[probeCell : labelCell+1]) }
