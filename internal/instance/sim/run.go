package sim

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/phd-hls/phd/internal/instance"
)

// runFor runs in pieces short enough that the bench's queues never run dry.
func (in *Instance) runFor(ctx context.Context, edges int) error {
	for ; edges > 0; edges -= in.sliceEdges {
		if err := in.run(ctx, min(edges, in.sliceEdges), allEdges); err != nil {
			return err
		}
	}
	return nil
}

// run lets at most so many edges pass, and adds what happened to in.events.
// A run is short and is never abandoned, so a cancelled context leaves the
// simulation fit to go on.
func (in *Instance) run(ctx context.Context, edges int, end ending) error {
	if in.err != nil {
		return in.err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	in.feed()
	in.bench.send(opRun, number(uint64(edges)|uint64(end)))
	in.err = in.readReports()
	return in.err
}

// feed moves waiting words to the bench, as far as it has room. Each queue keeps its
// order. A direction packet may pass calls that have no room, because a stopped top
// takes no call until that packet has let it continue.
func (in *Instance) feed() {
	var later []command
	for i, o := range in.waiting {
		queued := &in.queuedWords
		if o.op == opDirect {
			queued = &in.queuedBytes
		}
		if *queued < queueDepth {
			*queued++
			in.bench.send(o.op, o.word)
		} else if o.op == opDirect || in.design.Top.Frame {
			if later == nil {
				in.waiting = in.waiting[i:]
			} else {
				in.waiting = append(later, in.waiting[i:]...)
			}
			return
		} else {
			later = append(later, o)
		}
	}
	in.waiting = later
}

// readReports takes the bench's reports until it waits for commands.
func (in *Instance) readReports() error {
	for {
		r, err := in.bench.next()
		if err != nil {
			return err
		}
		in.now = r.edge
		if err := in.take(r); err != nil {
			return fmt.Errorf("%s at clock edge %d: %w", in.design.Top.Name, r.edge, err)
		}
		if r.letter == reportEnd {
			return nil
		}
	}
}

func (in *Instance) take(r report) error {
	switch r.letter {
	case reportSense:
		in.sense = r.word // undefined until the AXI-Lite side has been reset
		return nil
	case reportUnknown:
		return fmt.Errorf("a handshake is X or Z: input ready, output valid, direction ready and direction valid are %s", r.word)
	case reportUnstable:
		return errors.New("m_axis changed while m_axis_tready was low")
	}
	word, err := decode(r.word)
	if err != nil {
		return err
	}
	switch r.letter {
	case reportEnd:
		in.queuedWords, in.queuedBytes = int(binary.LittleEndian.Uint32(word)), int(binary.LittleEndian.Uint32(word[4:]))
	case reportWatch:
		in.watch.advance(r.edge)
		in.watch.levels = word
	case reportTaken:
		in.taken = r.edge
		if !in.design.Top.Frame {
			in.calls = append(in.calls, r.edge)
		}
	case reportDirect:
		in.reply = append(in.reply, word[0])
		if word[1] != 0 {
			in.emit(instance.Event{Kind: instance.Reply, Packet: in.reply})
			in.reply = nil
		}
	case reportOutput:
		if in.design.Top.Frame {
			return in.takeBeat(word)
		}
		return in.takeResults(word)
	}
	return nil
}

func (in *Instance) takeBeat(word []byte) error {
	in.strayBytes = in.strayBytes || in.bus.hasStrayBytes(word)
	frame, err := in.frame.add(in.bus, word)
	if frame == nil {
		return err
	}
	if packet, ok := bytes.CutPrefix(frame.Data, replyHeader); ok && in.design.Directed {
		in.emit(instance.Event{Kind: instance.Reply, Packet: packet})
	} else {
		in.emit(instance.Event{Kind: instance.Sent, Frame: *frame, Cycles: in.now})
	}
	return nil
}

func (in *Instance) takeResults(word []byte) error {
	if len(in.calls) == 0 {
		return errors.New("done is high with no call begun on an earlier edge")
	}
	event := instance.Event{Kind: instance.Faulted, Cycles: in.now - in.calls[0]}
	in.calls = in.calls[1:]
	in.unfinished--
	if word[0] == 0 {
		event.Kind = instance.Returned
		for i := range in.design.Top.Results {
			event.Results = append(event.Results, binary.LittleEndian.Uint64(word[8*(i+1):]))
		}
	}
	in.emit(event)
	return nil
}

func (in *Instance) emit(e instance.Event) {
	in.events = append(in.events, e)
	in.idlePolls = 0
}
