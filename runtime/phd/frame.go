package phd

import (
	"encoding/binary"
	"reflect"
	"slices"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/transport"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// The rules of the SUME shell, which docs/sume.md states.
const (
	minFrame     = 60
	maxFrame     = 1536
	beatBytes    = 32
	stoppedBeats = 128 // a stopped program drops a frame if more than this many beats are waiting
	hostPorts    = 0xaa

	macLen    = 6
	headerLen = 2*macLen + 2
)

// sumeFrame is laid out as the start of sume.Frame, whose package may import this one.
type sumeFrame struct {
	data     [maxFrame]byte
	len      int
	src, dst uint8
}

func (h *host) takeFrame(from transport.Peer, m transport.Message) {
	if m.Kind != transport.Send {
		h.direct(from, m)
		return
	}
	sized := minFrame <= len(m.Data) && len(m.Data) <= maxFrame
	direction := sized && binary.BigEndian.Uint16(m.Data[2*macLen:]) == wire.EtherType
	if direction && m.Src != 0 && m.Src&^hostPorts == 0 {
		h.directByFrame(m)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	if !sized || direction || !h.awaitRoom() {
		h.machine.Drop()
		return
	}
	h.enqueue(input{Message: m})
	if h.machine.Stopped() {
		h.trimFrames()
	}
}

func (h *host) directByFrame(m transport.Message) {
	if reply := h.answer(m.Data[headerLen:]); reply != nil {
		dst, src, etherType := m.Data[:macLen], m.Data[macLen:2*macLen], m.Data[2*macLen:headerLen]
		h.send(slices.Concat(src, dst, etherType, reply), m.Src, m.Src)
	}
}

// trimFrames drops the waiting frames for which the shell's queue would have no room. A
// running core holds such frames back upstream, and a stopped one drops them.
func (h *host) trimFrames() {
	beats := 0
	for i, in := range h.queue {
		if beats > stoppedBeats {
			kept := slices.DeleteFunc(h.queue[i:], func(in input) bool { return !in.job })
			for range len(h.queue) - i - len(kept) {
				h.machine.Drop()
			}
			h.queue = h.queue[:i+len(kept)]
			return
		}
		if i > 0 || h.busy { // between inputs, the first waits in the handler's own buffer
			beats += (len(in.Data) + beatBytes - 1) / beatBytes
		}
	}
}

// loadFrame returns a pointer to a sume.Frame that holds an input. A debug build reuses one
// frame for all inputs, as hardware does, so that a watch on its bytes applies to later inputs too.
func (h *host) loadFrame(in input) reflect.Value {
	h.mu.Lock()
	defer h.mu.Unlock()
	t := h.top.fn.Type().In(0).Elem()
	if !h.buffer.IsValid() || h.program.storeSite == layout.None {
		h.buffer = reflect.New(t)
	} else {
		h.buffer.Elem().SetZero()
	}
	f := (*sumeFrame)(h.buffer.UnsafePointer())
	f.len, f.src = copy(f.data[:], in.Data), in.Src
	for _, s := range h.program.shadows {
		if s.extent().overlaps(extentOf(h.buffer.UnsafePointer(), t.Size())) {
			s.refresh()
		}
	}
	return h.buffer
}

func (h *host) runFrame(in input) (fault uint64) {
	arg := h.loadFrame(in)
	f := (*sumeFrame)(arg.UnsafePointer())
	switch _, fault := h.invoke(in, arg); {
	case fault != 0:
		return fault
	case f.len < 0 || f.len > maxFrame:
		fault := layout.Fault{Pos: h.top.pos, Cause: layout.BadFrameLength}
		h.passFault(fault, h.program.layout.CallAt(fault.Pos, h.top.name).Func, nil)
		return fault.Pack()
	case f.dst != 0:
		h.send(f.data[:f.len], in.Src, f.dst)
	}
	return 0
}

func (h *host) send(frame []byte, src, dst uint8) {
	padded := slices.Concat(frame, make([]byte, max(0, minFrame-len(frame))))
	h.server.Announce(transport.Message{Kind: transport.Sent, Src: src, Dst: dst, Data: padded}, nil)
}
