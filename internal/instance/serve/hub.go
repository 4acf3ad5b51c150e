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

// maxInFlight bounds the clients' frames, and the directors' requests, that are inside the
// instance at once. It trades throughput against how long a new request waits behind them.
const maxInFlight = 256

// hub shares the instance among clients and directors. They reach it through channels,
// and only the goroutine in run uses the instance. Two directors of its own, monitor
// and clock, send their requests in the same way as any other.
type hub struct {
	inst instance.Instance
	hash uint64
	monitor

	directors *transport.Server
	udp       *udp
	taps      taps
	clock     *clock

	messages chan directorMessage // from directors
	frames   chan instance.Frame  // from clients

	takesFrames bool
	refusals    atomic.Int64 // packets refused for want of the key, and not yet counted by the instance

	pending []pendingRequest // not yet answered, oldest first
	callers []transport.Peer // who made each call that has not ended, oldest first
}

type directorMessage struct {
	transport.Message
	from transport.Peer
}

// pendingRequest records who sent a request. Two directors may pick the same sequence
// number, but an instance answers in order, so a reply is for the oldest that matches.
type pendingRequest struct {
	kind wire.Kind
	seq  uint32
	peer transport.Peer
}

func newHub(ctx context.Context, inst instance.Instance, o Options) *hub {
	h := &hub{
		inst: inst, hash: o.Layout.Hash, clock: newClock(o.Layout, o.Top), monitor: monitor{selfDriven: o.Top.Name == ""},
		messages: make(chan directorMessage, maxInFlight), frames: make(chan instance.Frame, 16*maxInFlight),
	}
	h.directors = transport.NewServer(o.Top, func(from transport.Peer, m transport.Message) {
		select {
		case h.messages <- directorMessage{m, from}:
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

// enqueue returns the function through which clients' frames reach the hub.
func (h *hub) enqueue(ctx context.Context) func(data []byte, src uint8) {
	return func(data []byte, src uint8) {
		select {
		case h.frames <- instance.Frame{Data: instance.Pad(data), Src: src}:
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

// feed hands the instance what has come. If the instance is idle, it first waits for something to come.
func (h *hub) feed(ctx context.Context) error {
	if h.isIdle() && len(h.pending) == 0 {
		select {
		case m := <-h.messages:
			h.handleMessage(m)
		case f := <-h.frames:
			h.send(f)
		case <-time.After(h.clock.limitWait(h.nextIdleWait())):
		case <-ctx.Done():
		}
	}
	if h.clock.isDue() {
		h.syncClock()
	}
	h.countRefusals()
	for len(h.messages) > 0 && len(h.pending) < maxInFlight {
		h.handleMessage(<-h.messages)
	}
	for len(h.frames) > 0 && h.unconfirmed() < maxInFlight {
		h.send(<-h.frames)
	}
	if query := h.query(h.hash); query != nil {
		return h.request(query, &h.monitor)
	}
	return nil
}

// handleMessage passes on what a director sent. Like send, it ignores errors: an instance
// that has failed says so in Poll too, and one director's bad input must not end the service.
func (h *hub) handleMessage(m directorMessage) {
	h.noteInput()
	switch m.Kind {
	case transport.Direct:
		h.request(m.Data, m.from)
	case transport.Send:
		h.syncClock()
		h.inst.Send(instance.Frame{Data: m.Data, Src: m.Src})
	case transport.Call:
		if h.inst.Call(m.Words()) == nil {
			h.callers = append(h.callers, m.from)
		} else {
			m.from.Send(transport.Message{Kind: transport.Faulted})
		}
	}
}

func (h *hub) send(f instance.Frame) {
	h.syncClock()
	h.noteInput()
	h.sent++
	h.inst.Send(f)
}

// syncClock brings the program's time up to date, if it reads the time.
func (h *hub) syncClock() {
	if request := h.clock.request(); request != nil {
		h.noteInput()
		h.request(request, h.clock)
	}
}

// maxRequest is the payload of the longest Ethernet frame. A longer packet is cut to
// it, which loses only bytes that the protocol ignores.
const maxRequest = 1500

func (h *hub) request(packet []byte, from transport.Peer) error {
	req, _, answered := wire.DecodeRequest(packet, h.hash)
	if !answered {
		return nil
	}
	h.pending = append(h.pending, pendingRequest{req.Kind, req.Seq, from})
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

// route gives a reply to whoever sent its request. Any older request has been lost, and is forgotten.
func (h *hub) route(m transport.Message) {
	reply, err := wire.DecodeReply(m.Data)
	i := slices.IndexFunc(h.pending, func(a pendingRequest) bool { return a.kind == reply.Kind && a.seq == reply.Seq })
	if err == nil && i >= 0 {
		h.pending[i].peer.Send(m)
		h.pending = h.pending[i+1:]
	}
}

func isDirection(frame []byte) bool {
	return len(frame) >= 14 && int(frame[12])<<8|int(frame[13]) == wire.EtherType
}
