package session

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/auth"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// timeouts say how long a client waits before it sends a request again, and how long a silence
// makes it give up. An early resend recovers sooner from a loss, but loads a slow instance with
// copies. A long silence tolerates a slow instance, but is late to report a wrong address.
type timeouts struct {
	resend, silence time.Duration
}

var (
	// A network loses packets, and its address may lead nowhere.
	remoteTimeouts = timeouts{resend: 10 * time.Millisecond, silence: 4 * time.Second}
	// A serial line is slow to carry each copy, so it needs longer to make as many attempts.
	serialTimeouts = timeouts{resend: remoteTimeouts.resend, silence: 12 * time.Second}
	// A child process or a Unix socket loses none, but a simulator on a busy machine is slow.
	localTimeouts = timeouts{resend: time.Second, silence: time.Minute}
)

const (
	// maxBackoff caps the wait between resends, as a multiple of timeouts.resend. A higher cap
	// sends fewer copies, and so has fewer chances on a lossy link before the client gives up.
	maxBackoff = 25
	// busyWait is how long a request is repeated while the program does not come to a site.
	// A longer wait suits programs with few sites, but is late to report one that is blocked.
	busyWait = 2 * time.Second
	// slotTrust is how long after its last run a client assumes that no other director has taken its
	// slot. A longer time saves the request that tests the slot, but risks a run whose effect is unknown.
	slotTrust = time.Second
)

var (
	errSilent = errors.New("no reply from the instance")
	errExited = errors.New("the program has exited")
)

// client turns a link that loses, repeats and reorders packets into requests
// that take effect exactly once. docs/protocol.md gives the instance's side.
//
// A query changes nothing, so it is simply resent until it is answered. For runs, the client
// attaches to a slot, in which the instance keeps the sequence number and the result of the
// last run. The instance executes only the number after that one, and answers a repeat with the
// stored result. So the client has one run in flight at a time, and resends it unchanged.
// Whenever it is unsure of the number that its slot holds, it attaches again.
type client struct {
	inst     instance.Instance
	timeouts timeouts
	observe  func(instance.Event) // gets every event but a reply
	signer   *auth.Signer         // nil unless requests are signed
	hash     uint64
	gone     bool // the instance's process has ended

	querySeq uint32
	slot     uint8
	seq      uint32
	lastRun  time.Time // zero while the client has no slot
}

// identify learns the hash of the instance's manifest, which every reply holds.
func (c *client) identify(ctx context.Context) error {
	c.querySeq = rand.Uint32()
	reply, _, err := c.exchange(ctx, wire.Request{Kind: wire.Query, Seq: c.querySeq})
	c.hash = reply.Hash
	return err
}

// query returns the values that a program emits.
func (c *client) query(ctx context.Context, flags wire.Flags, program []wire.Instr) ([]uint64, error) {
	reply, err := retryWhileBusy(func() (wire.Reply, error) {
		c.querySeq++
		reply, _, err := c.exchange(ctx, wire.Request{Kind: wire.Query, Flags: flags, Seq: c.querySeq, Program: program})
		return reply, err
	})
	if err != nil {
		return nil, err
	}
	emits := 0
	for _, in := range program {
		if in.Op == wire.Emit {
			emits++
		}
	}
	if len(reply.Values) != emits {
		return nil, fmt.Errorf("the instance sent %d values when asked for %d", len(reply.Values), emits)
	}
	return reply.Values, nil
}

// run runs a program once.
func (c *client) run(ctx context.Context, flags wire.Flags, program []wire.Instr) (wire.Int, error) {
	reply, err := retryWhileBusy(func() (wire.Reply, error) {
		if err := c.claimSlot(ctx); err != nil {
			return wire.Reply{}, err
		}
		reply, resent, err := c.runInSlot(ctx, flags, program)
		if err == nil && reply.Status == wire.Stale && resent {
			err = errors.New("the instance was reset, or other directors took this one's slot, during the command; check whether it took effect")
		}
		return reply, err
	})
	return reply.Value(), err
}

// retryWhileBusy repeats a request while it is answered Busy or Stale, both of which mean that it did nothing.
func retryWhileBusy(request func() (wire.Reply, error)) (wire.Reply, error) {
	for start, tries := time.Now(), 0; ; tries++ {
		reply, err := request()
		switch {
		case err != nil || reply.Status == wire.OK:
			return reply, err
		case reply.Status == wire.WrongHash:
			return reply, errors.New("the instance now runs another build; attach again")
		case reply.Status != wire.Busy && reply.Status != wire.Stale:
			return reply, reply.Status
		case tries > 0 && time.Since(start) > busyWait:
			return reply, fmt.Errorf("%w; it is blocked, or in a loop with no directive, where //phd:break LABEL would give it one", reply.Status)
		}
	}
}

// claimSlot makes sure that the client has a slot. It first tests one that has been idle with
// an empty program. If a real request were resent and then answered Stale, there would be no
// telling whether an earlier copy had run.
func (c *client) claimSlot(ctx context.Context) error {
	if !c.lastRun.IsZero() && time.Since(c.lastRun) > slotTrust {
		if _, _, err := c.runInSlot(ctx, 0, nil); err != nil {
			return err
		}
	}
	if !c.lastRun.IsZero() {
		return nil
	}
	c.seq = rand.Uint32()
	reply, _, err := c.exchange(ctx, wire.Request{Kind: wire.Attach, Seq: c.seq})
	if err == nil && reply.Status == wire.OK {
		c.slot, c.lastRun = reply.Slot, time.Now()
	}
	return err
}

func (c *client) runInSlot(ctx context.Context, flags wire.Flags, program []wire.Instr) (reply wire.Reply, resent bool, err error) {
	c.seq++
	reply, resent, err = c.exchange(ctx, wire.Request{Kind: wire.Run, Flags: flags, Slot: c.slot, Seq: c.seq, Program: program})
	c.lastRun = time.Now()
	if err != nil || reply.Status != wire.OK && reply.Status <= wire.Stale {
		c.lastRun = time.Time{} // the slot's number is no longer known
	}
	return reply, resent, err
}

// exchange sends a request until it is answered.
func (c *client) exchange(ctx context.Context, request wire.Request) (reply wire.Reply, resent bool, err error) {
	return c.exchangeAs(ctx, request, func(packet []byte) []byte { return packet })
}

// exchangeAs is like exchange, but sends what wrap makes of the request's packet.
func (c *client) exchangeAs(ctx context.Context, request wire.Request, wrap func([]byte) []byte) (reply wire.Reply, resent bool, err error) {
	request.Hash = c.hash
	packet, err := request.Encode()
	if err != nil {
		return reply, false, err
	}
	packet = wrap(packet)
	start, wait := time.Now(), c.timeouts.resend
	for ; time.Since(start) < c.timeouts.silence; resent = true {
		if c.gone {
			return reply, resent, errExited
		}
		// What a dying instance said last explains more than a failed write does.
		sendErr := c.inst.Direct(c.sign(packet))
		reply, answered, err := c.await(ctx, request, wait)
		if answered || err != nil {
			return reply, resent, err
		}
		if sendErr != nil {
			return reply, resent, sendErr
		}
		wait = min(wait*3/2, maxBackoff*c.timeouts.resend)
	}
	return reply, resent, fmt.Errorf("%w in %v; check the address, that the instance is running and was built with a directive besides top, "+
		"and on a board that the link reaches a port that takes direction packets%s", errSilent, c.timeouts.silence, c.keyAdvice())
}

func (c *client) await(ctx context.Context, request wire.Request, wait time.Duration) (wire.Reply, bool, error) {
	for start := time.Now(); time.Since(start) < wait; {
		packets, err := c.poll(ctx)
		resend := false
		for _, packet := range packets {
			packet, verdict := c.verify(packet)
			resend = resend || verdict == auth.Resend
			reply, err := wire.DecodeReply(packet)
			if errors.Is(err, wire.BadVersion) {
				return reply, false, fmt.Errorf("%w; use the phdctl of its release", err)
			}
			if err == nil && reply.Kind == request.Kind && reply.Seq == request.Seq {
				return reply, true, nil
			}
		}
		if err != nil || resend {
			return wire.Reply{}, false, err
		}
	}
	return wire.Reply{}, false, nil
}

// poll lets the instance run for a moment, and returns its replies.
func (c *client) poll(ctx context.Context) (packets [][]byte, err error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	events, err := c.inst.Poll(ctx)
	for _, e := range events {
		if e.Kind == instance.Reply {
			packets = append(packets, e.Packet)
			continue
		}
		c.gone = c.gone || e.Kind == instance.Exited
		c.observe(e)
	}
	switch {
	case c.gone:
		return packets, errExited
	case err != nil && ctx.Err() != nil:
		return packets, context.Cause(ctx)
	}
	return packets, err
}
