package software

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/link"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// process is a software instance. While the child runs, it passes everything on over a
// socket. Once the child has ended, it answers direction itself from the child's final state.
type process struct {
	*child
	layout *layout.Layout
	top    string

	link   *link.Stream // nil if the child ended before it connected
	latest []byte       // the latest request, which is answered here if the child ends first

	machine *machine.Machine // nil until the child has ended
	events  []instance.Event
}

func (p *process) connect(ctx context.Context) error {
	conn, err := p.accept(ctx)
	if err != nil {
		return err
	}
	if conn != nil {
		if p.link, err = link.Open(conn); err != nil && !p.awaitEnd(ctx, time.Second) {
			return err
		}
	}
	switch {
	case p.top == "":
		return p.awaitFirstStop(ctx)
	case p.link == nil:
		return fmt.Errorf("the program exited with code %d while initialising", p.code())
	}
	return nil
}

// awaitFirstStop polls a program without a top until it has stopped or exited.
func (p *process) awaitFirstStop(ctx context.Context) error {
	var err error
	for ; err == nil && p.link != nil; time.Sleep(time.Millisecond) {
		var events []instance.Event
		for err = p.link.Direct(machine.StateQuery(p.layout.Hash, 0)); err == nil && len(events) == 0; {
			events, err = p.link.Poll(ctx)
		}
		if err == nil && !isRunning(events[0].Packet) {
			break
		}
	}
	if errors.Is(err, link.ErrClosed) {
		return nil // a director learns of the exit when it asks for the state
	}
	return err
}

func isRunning(packet []byte) bool {
	reply, _ := wire.DecodeReply(packet)
	return reply.Value().Bits == layout.Running
}

func (p *process) awaitEnd(ctx context.Context, limit time.Duration) bool {
	select {
	case <-p.ended:
	case <-ctx.Done():
	case <-time.After(limit):
	}
	return p.hasEnded()
}

func (p *process) Direct(packet []byte) error {
	if p.machine != nil {
		if reply := p.machine.Answer(packet, func(execute func()) { execute() }); reply != nil {
			p.events = append(p.events, instance.Event{Kind: instance.Reply, Packet: reply})
		}
		return nil
	}
	if p.latest = append(p.latest[:0], packet...); p.link == nil {
		return nil
	}
	if err := p.link.Direct(packet); !errors.Is(err, link.ErrClosed) {
		return err
	}
	return nil
}

func (p *process) Call(args []uint64) error {
	if p.link == nil {
		return instance.ErrNoInput
	}
	return p.link.Call(args)
}

func (p *process) Send(frame instance.Frame) error {
	if p.link == nil {
		return instance.ErrNoInput
	}
	return p.link.Send(frame)
}

// pollWait is how long Poll waits once the link has closed, so that a caller's loop does not spin.
const pollWait = 5 * time.Millisecond

func (p *process) Poll(ctx context.Context) ([]instance.Event, error) {
	if p.machine == nil && p.link != nil {
		if events, err := p.link.Poll(ctx); !errors.Is(err, link.ErrClosed) {
			return events, err
		}
	}
	if p.machine == nil && p.awaitEnd(ctx, pollWait) {
		if err := p.loadFinalState(); err != nil {
			return nil, err
		}
	} else if p.machine != nil && len(p.events) == 0 {
		time.Sleep(pollWait)
	}
	events := p.events
	if p.events = nil; len(events) == 0 {
		return nil, ctx.Err()
	}
	return events, nil
}

func (p *process) loadFinalState() error {
	dump, err := io.ReadAll(p.finalState)
	if err != nil {
		return fmt.Errorf("reading the program's final state: %w", err)
	}
	p.machine = machine.Remains(p.layout, dump, p.code())
	if p.top != "" { // a director may be waiting for a top's results, and must learn that none will come
		p.events = append(p.events, instance.Event{Kind: instance.Exited, Code: p.code()})
	}
	return p.Direct(p.latest)
}

func (p *process) Close() error {
	p.kill()
	if p.link != nil {
		p.link.Close()
	}
	return nil
}
