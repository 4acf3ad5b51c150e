package machine

import (
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// The first word of Machine.sessions is the next slot to give out. These words follow for
// each slot, and hold the sequence number and the reply of its latest request.
const (
	seqWord = iota
	statusWord
	valueWord
	negativeWord
	slotWords

	sessionWords = 1 + wire.Slots*slotWords
)

func (m *Machine) slot(n uint8) []uint64 { return m.sessions[1+int(n)*slotWords:][:slotWords] }

type request struct {
	wire.Request
	oversize bool // the body of a Place has too many bytes
}

// Answer returns the reply to a packet, or nil if it gets none.
//
// A request that needs the program parked goes through park, which must call
// execute at such a moment or else return without calling it.
func (m *Machine) Answer(packet []byte, park func(execute func())) []byte {
	decoded, status, ok := wire.DecodeRequest(packet, m.layout.Hash)
	req := request{decoded, status == wire.OK && wire.LongestProcedure(packet) > layout.SmallProcedure && m.layout.SmallProcedures()}
	switch {
	case !ok:
		return nil
	case status != wire.OK:
		return req.Answer(m.layout.Hash, status).Encode()
	case req.Kind == wire.Attach:
		return m.attach(decoded).Encode()
	case req.Kind == wire.Run:
		return m.runOnce(req, park).Encode()
	}
	r, status := m.perform(req, park)
	reply := req.Answer(m.layout.Hash, status)
	if status == wire.OK {
		reply.Values = r.emitted
	}
	return reply.Encode()
}

func (m *Machine) attach(req wire.Request) wire.Reply {
	req.Slot = uint8(m.sessions[0])
	m.sessions[0] = (m.sessions[0] + 1) % wire.Slots
	slot := m.slot(req.Slot)
	clear(slot)
	slot[seqWord] = uint64(req.Seq)
	return req.Answer(m.layout.Hash, wire.OK)
}

// runOnce runs a request if it is the next of its slot. A retransmission of the latest one
// gets the stored reply again, and any other sequence number is refused as stale.
func (m *Machine) runOnce(req request, park func(func())) wire.Reply {
	slot := m.slot(req.Slot)
	switch uint32(slot[seqWord]) {
	case req.Seq - 1:
		r, status := m.perform(req, park)
		slot[seqWord], slot[statusWord], slot[valueWord], slot[negativeWord] = uint64(req.Seq), uint64(status), r.acc.Bits, 0
		if r.acc.Neg {
			slot[negativeWord] = 1
		}
	case req.Seq:
	default:
		return req.Answer(m.layout.Hash, wire.Stale)
	}
	reply := req.Answer(m.layout.Hash, wire.Status(slot[statusWord]))
	if reply.Status == wire.OK {
		reply.Values, reply.Negative = []uint64{slot[valueWord]}, slot[negativeWord] != 0
	}
	return reply
}

func (m *Machine) perform(req request, park func(func())) (*run, wire.Status) {
	r, status := &run{Machine: m}, wire.Busy
	execute := func() {
		if status = wire.TooLong; !req.oversize {
			status = r.execute(req.Program)
		}
		switch r.ending {
		case wire.Break:
			m.Interrupt()
		case wire.Continue:
			m.resume()
		}
	}
	if m.mustPark(req.Request) {
		park(execute)
	} else {
		execute()
	}
	return r, status
}

// mustPark reports whether a request must wait for the program to stand still. The protocol
// requires that of one that asks for it or writes a variable. Software also needs it to read
// a local or the stack, which only a goroutine that stands at a site can show.
func (m *Machine) mustPark(req wire.Request) bool {
	for pc := 0; pc < len(req.Program); pc++ {
		in := req.Program[pc]
		if in.Op == wire.Place {
			pc += int(in.N)
			continue
		}
		if !in.Arg.ID || in.Arg.Value >= uint64(len(m.cells)) {
			continue
		}
		switch c := &m.cells[in.Arg.Value]; {
		case c.Role == layout.Stack,
			c.Role == layout.Value && c.Writable && in.Op.Writes(),
			c.Role == layout.Value && m.layout.Vars[c.Owner].Func != layout.None:
			return true
		}
	}
	return req.Flags&wire.Park != 0
}
