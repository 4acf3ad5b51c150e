package serve

import (
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/link"
	"github.com/phd-hls/phd/runtime/phd/transport"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// window bounds the clients' frames, and the directors' requests, that are
// inside the instance at once, and so how long a new request waits behind them.
const window = 256

// hub is the one goroutine that uses the instance.
type hub struct {
	inst instance.Instance
	hash uint64
	pulse

	directors *transport.Server
	udp       *udp
	taps      taps
	clock     *clock

	orders chan order          // from directors
	frames chan instance.Frame // from clients

	takesFrames bool
	refusals    atomic.Int64 // of packets without the key, that the instance has yet to count

	askers  []asker          // of the requests not yet answered, oldest first
	callers []transport.Peer // of the calls not yet ended, likewise
}

type order struct {
	transport.Message
	from transport.Peer
}

// asker is who sent a request. Sequence numbers alone could not tell, as two
// directors may pick the same, but an instance also answers in order.
type asker struct {
	kind wire.Kind
	seq  uint32
	peer transport.Peer
}

func newHub(ctx context.Context, inst instance.Instance, o Options) *hub {
	h := &hub{
		inst: inst, hash: o.Layout.Hash, clock: newClock(o.Layout, o.Top), pulse: pulse{selfDriven: o.Top.Name == ""},
		orders: make(chan order, window), frames: make(chan instance.Frame, 16*window),
	}
	h.directors = transport.NewServer(o.Top, func(from transport.Peer, m transport.Message) {
		select {
		case h.orders <- order{m, from}:
		case <-ctx.Done():
		}
	})
	h.takesFrames = o.Top.Frame
	h.directors.OnRefusal(func() { h.refusals.Add(1) })
	if o.Key != nil {
		h.directors.SetKey(o.Key)
	}
	return h
}

const minFrame = 60

// admit returns the way in for clients' frames. It pads them, as a NIC does.
func (h *hub) admit(ctx context.Context) func(data []byte, src uint8) {
	return func(data []byte, src uint8) {
		padded := slices.Concat(data, make([]byte, max(0, minFrame-len(data))))
		select {
		case h.frames <- instance.Frame{Data: padded, Src: src}:
		case <-ctx.Done():
		}
	}
}

func (h *hub) run(ctx context.Context) error {
	for ctx.Err() == nil {
		if h.exited && !h.directors.Attached() {
			if h.code != 0 {
				return fmt.Errorf("the program exited with code %d", h.code)
			}
			return nil
		}
		if err := h.feed(ctx); err != nil {
			return err
		}
		events, err := h.inst.Poll(ctx)
		for _, e := range events {
			h.dispatch(e)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// feed hands the instance what has come, after waiting for it if the instance is at rest.
func (h *hub) feed(ctx context.Context) error {
	if h.resting() && len(h.askers) == 0 {
		select {
		case o := <-h.orders:
			h.obey(o)
		case f := <-h.frames:
			h.send(f)
		case <-time.After(h.clock.soonest(h.nap())):
		case <-ctx.Done():
		}
	}
	if h.clock.ringing() {
		h.keepTime()
	}
	h.countRefusals()
	for len(h.orders) > 0 && len(h.askers) < window {
		h.obey(<-h.orders)
	}
	for len(h.frames) > 0 && h.unconfirmed() < window {
		h.send(<-h.frames)
	}
	if query := h.query(h.hash); query != nil {
		return h.ask(query, &h.pulse)
	}
	return nil
}

// obey and send leave errors to Poll: an instance that has failed says so there
// too, and one director's bad input must not end the service.
func (h *hub) obey(o order) {
	h.stir()
	switch o.Kind {
	case transport.Direct:
		h.ask(o.Data, o.from)
	case transport.Send:
		h.keepTime()
		h.inst.Send(instance.Frame{Data: o.Data, Src: o.Src})
	case transport.Call:
		if h.inst.Call(o.Words()) == nil {
			h.callers = append(h.callers, o.from)
		} else {
			o.from.Send(transport.Message{Kind: transport.Faulted})
		}
	}
}

func (h *hub) send(f instance.Frame) {
	h.keepTime()
	h.stir()
	h.sent++
	h.inst.Send(f)
}

// keepTime brings the program's time up to date, if it reads the time.
func (h *hub) keepTime() {
	if request := h.clock.request(); request != nil {
		h.stir()
		h.ask(request, h.clock)
	}
}

// maxRequest is what an Ethernet frame holds. The protocol ignores the rest.
const maxRequest = 1500

func (h *hub) ask(packet []byte, from transport.Peer) error {
	req, _, answered := wire.DecodeRequest(packet, h.hash)
	if !answered {
		return nil
	}
	h.askers = append(h.askers, asker{req.Kind, req.Seq, from})
	return h.inst.Direct(packet[:min(len(packet), maxRequest)])
}

func (h *hub) dispatch(e instance.Event) {
	m := link.MessageOf(e)
	switch e.Kind {
	case instance.Reply:
		h.route(m)
	case instance.Returned, instance.Faulted:
		var caller transport.Peer
		if len(h.callers) > 0 {
			caller, h.callers = h.callers[0], h.callers[1:]
		}
		h.directors.Announce(m, caller)
	case instance.Sent:
		if !h.udp.deliver(e.Frame.Data) {
			h.taps.deliver(e.Frame)
		}
		if !isDirection(e.Frame.Data) {
			h.directors.Announce(m, nil)
		}
	case instance.Exited:
		h.exited, h.code = true, e.Code
		h.directors.Announce(m, nil)
	}
}

// route gives a reply to its asker. The requests before that one were lost.
func (h *hub) route(m transport.Message) {
	reply, err := wire.DecodeReply(m.Data)
	i := slices.IndexFunc(h.askers, func(a asker) bool { return a.kind == reply.Kind && a.seq == reply.Seq })
	if err == nil && i >= 0 {
		h.askers[i].peer.Send(m)
		h.askers = h.askers[i+1:]
	}
}

func isDirection(frame []byte) bool {
	return len(frame) >= 14 && int(frame[12])<<8|int(frame[13]) == wire.EtherType
}
