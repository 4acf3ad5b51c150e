package serve

import (
	"math/rand/v2"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/transport"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// clock makes a program's time follow this machine's. It acts as a director that sends
// advance before frames go in, and at intervals if the program has timers. Counting a
// simulator's cycles would not do, as they are far slower and pause when it is idle.
//
// A nil clock is that of a program that reads no time.
type clock struct {
	layout *layout.Layout
	tick   time.Duration // the time between advances when no frame comes, or 0 if there are no timers

	advancedTo  time.Time // the moment to which the program's time has been brought
	requestedAt time.Time // zero unless a request is out
	next        time.Time // no request goes before then
	attached    bool
	slot        uint8
	seq         uint32
}

const (
	// resolution trades the accuracy of a frame's time against the requests that
	// hold the program up.
	resolution = time.Millisecond
	// The clock ticks ticksPerPeriod times in a timer's period, and at least once in
	// longestTick. A timer is late by up to a tick, so these make the same trade for timers.
	ticksPerPeriod = 8
	longestTick    = 100 * time.Millisecond
)

func newClock(l *layout.Layout, top layout.Top) *clock {
	if l.Clock == nil || !top.Frame {
		return nil
	}
	c := &clock{layout: l, advancedTo: time.Now()}
	for _, t := range l.Clock.Timers {
		if tick := min(max(t.Period/ticksPerPeriod, resolution), longestTick); c.tick == 0 || tick < c.tick {
			c.tick = tick
		}
	}
	return c
}

// limitWait shortens a wait so that timers are not late.
func (c *clock) limitWait(wait time.Duration) time.Duration {
	if c == nil || c.tick == 0 {
		return wait
	}
	return min(wait, c.tick)
}

// isDue reports whether the clock must send a request even though no frame has come.
func (c *clock) isDue() bool {
	return c != nil && (!c.attached || c.tick != 0 && time.Since(c.advancedTo) >= c.tick)
}

// request returns a packet to send, if one is due.
func (c *clock) request() []byte {
	now := time.Now()
	if c == nil || now.Before(c.next) || !c.requestedAt.IsZero() {
		return nil
	}
	r := wire.Request{Kind: wire.Attach, Hash: c.layout.Hash, Seq: rand.Uint32()}
	if c.attached {
		r.Kind, r.Slot, r.Seq, r.Program = wire.Run, c.slot, c.seq+1, instance.AdvanceProgram(c.layout, now.Sub(c.advancedTo))
	}
	c.requestedAt, c.seq = now, r.Seq
	packet, _ := r.Encode() // it is well formed
	return packet
}

// Send takes the reply to a request. The link to a served instance loses none.
func (c *clock) Send(m transport.Message) {
	reply, _ := wire.DecodeReply(m.Data)
	switch {
	case reply.Status == wire.Stale: // later directors have taken the slot
		c.attached = false
	case reply.Status != wire.OK:
		// The program was too busy to take the request. Directors waited behind it, so back off for twice as long.
		c.next = time.Now().Add(2 * time.Since(c.requestedAt))
	case reply.Kind == wire.Attach:
		c.attached, c.slot = true, reply.Slot
	default:
		c.advancedTo, c.next = c.requestedAt, c.requestedAt.Add(resolution)
	}
	c.requestedAt = time.Time{}
}
