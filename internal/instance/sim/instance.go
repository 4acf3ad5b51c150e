package sim

import (
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"time"

	"github.com/phd-hls/phd/internal/instance"
)

// Instance is one top in a running simulator. Beyond [instance.Instance], it
// can stall, reset and time the top.
type Instance struct {
	design     Design
	bus        bus
	sliceEdges int // as in Model
	bench      *process
	err        error // the first error, which ends the simulation

	wave, waveDir string
	garbage       *rand.ChaCha8 // fills what a stream leaves undefined

	waiting     []command        // commands for which the bench's queues have no room yet
	queuedWords int              // in the bench's queue for the main stream
	queuedBytes int              // and for the direction stream
	events      []instance.Event // that the caller has not been given yet
	idlePolls   int              // calls of Poll since anything went in or came out

	now, taken uint64   // see Now and Taken
	calls      []uint64 // the edges that took the unfinished calls
	unfinished int      // calls that have not ended, whether or not the top has taken them
	frame      assembler
	strayBytes bool
	reply      []byte // the part of a function top's reply that has come

	watch     watcher
	sense     string // the AXI-Lite outputs, as the bench last printed them
	liteSense string // and as they were just before the latest AXI-Lite clock edge
	liteReset bool   // the AXI-Lite side has been reset
}

// command is one line of the bench's input.
type command struct {
	op   operation
	word []byte
}

func (m *Model) start(ctx context.Context, design int, wave string) (*Instance, error) {
	in := &Instance{design: m.designs[design], bus: m.designs[design].bus(), sliceEdges: m.sliceEdges, wave: wave, garbage: rand.NewChaCha8([32]byte{})}
	in.watch.activity = make([]Activity, m.watched)
	commandLine := m.commandLine
	var err error
	if wave != "" {
		if in.waveDir, err = waveDirFor(wave); err != nil {
			return nil, err
		}
		commandLine = append(slices.Clip(commandLine), "+wave")
	}
	if in.bench, err = startProcess(commandLine, in.waveDir); err != nil {
		os.RemoveAll(in.waveDir)
		return nil, err
	}
	if err = in.readReports(); err == nil {
		in.bench.send(opSelect, number(uint64(design)))
		err = in.Reset(ctx, 4)
	}
	if err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}

// A frame top is directed from the first host port, between these addresses.
const directionPort = 0x02

var (
	requestHeader = []byte("\x02phd\x00\x00" + "\x02phd\x00\x01" + "\x88\xb5")
	replyHeader   = slices.Concat(requestHeader[6:12], requestHeader[:6], requestHeader[12:])
)

// Direct implements [instance.Instance].
func (in *Instance) Direct(packet []byte) error {
	if !in.design.Directed {
		return fmt.Errorf("%s was built with no controller", in.design.Top.Name)
	}
	if in.design.Top.Frame {
		data := slices.Concat(requestHeader, packet)
		data = instance.Pad(data)
		return in.Send(instance.Frame{Data: data, Src: directionPort})
	}
	for i, b := range packet {
		word := []byte{b, 0}
		if i == len(packet)-1 {
			word[1] = 1
		}
		in.waiting = append(in.waiting, command{opDirect, word})
	}
	return in.err
}

// Call implements [instance.Instance].
func (in *Instance) Call(args []uint64) error {
	top := in.design.Top
	if top.Frame {
		return instance.ErrNoInput
	}
	if len(args) != len(top.Params) {
		return fmt.Errorf("%s takes %d arguments, not %d", top.Name, len(top.Params), len(args))
	}
	word := make([]byte, max(1, 8*len(args)))
	for i, arg := range args {
		binary.LittleEndian.PutUint64(word[8*i:], arg)
	}
	in.waiting = append(in.waiting, command{opFirst, word})
	in.unfinished++
	return in.err
}

// Send implements [instance.Instance]. It does not pad the frame.
func (in *Instance) Send(frame instance.Frame) error { return in.SendClaiming(frame, len(frame.Data)) }

// SendClaiming is Send with a length in tuser that need not be true.
func (in *Instance) SendClaiming(frame instance.Frame, length int) error {
	if !in.design.Top.Frame {
		return instance.ErrNoInput
	}
	op := opFirst
	for _, word := range in.bus.beats(frame, length, func(b []byte) { in.garbage.Read(b) }) {
		in.waiting = append(in.waiting, command{op, word})
		op = opInput
	}
	return in.err
}

// SendWithEmptyBeat is Send with tlast on a further beat that keeps no byte, as
// AXI4-Stream allows. The frame must fill its own beats.
func (in *Instance) SendWithEmptyBeat(frame instance.Frame) error {
	if err := in.Send(frame); err != nil {
		return err
	}
	in.waiting[len(in.waiting)-1].word[in.bus.last()] = 0
	in.waiting = append(in.waiting, command{opInput, in.bus.beats(instance.Frame{}, 0, func(b []byte) { in.garbage.Read(b) })[0]})
	return nil
}

// Poll implements [instance.Instance].
func (in *Instance) Poll(ctx context.Context) ([]instance.Event, error) {
	if len(in.events) > 0 {
		return in.flush(in.err)
	}
	// A server that nobody talks to should not keep a processor busy, so after many idle
	// polls each one sleeps first. That delays a core that is still working unseen.
	const mostIdlePolls, pause = 200, 10 * time.Millisecond
	in.idlePolls++
	if len(in.waiting)+in.queuedWords+in.queuedBytes+in.unfinished > 0 {
		in.idlePolls = 0
	}
	if in.idlePolls > mostIdlePolls {
		time.Sleep(pause)
		return in.Run(ctx, in.sliceEdges/4)
	}
	return in.RunToOutput(ctx)
}

// RunToOutput simulates for a few milliseconds, and returns what happened. It returns
// sooner if all inputs have been taken and an output has ended. Unlike Poll, it never sleeps.
func (in *Instance) RunToOutput(ctx context.Context) ([]instance.Event, error) {
	return in.flush(in.run(ctx, in.sliceEdges, untilOutput))
}

// Run lets exactly so many clock edges pass, and returns what happened.
func (in *Instance) Run(ctx context.Context, edges int) ([]instance.Event, error) {
	return in.flush(in.runFor(ctx, edges))
}

func (in *Instance) flush(err error) ([]instance.Event, error) {
	events := in.events
	in.events = nil
	return events, err
}

// Stall makes the input streams pause, and the output streams refuse a word,
// each on a random share of the edges, from 0 to 1.
func (in *Instance) Stall(input, output float64, seed uint32) {
	word := binary.LittleEndian.AppendUint32(nil, uint32(256*input))
	word = binary.LittleEndian.AppendUint32(word, uint32(256*output))
	in.bench.send(opStalls, binary.LittleEndian.AppendUint32(word, seed<<1|1))
}

// Reset holds the top in reset for some edges. Inputs that are queued, and
// words of unfinished inputs and outputs, are lost.
func (in *Instance) Reset(ctx context.Context, edges int) error {
	in.waiting, in.calls, in.reply, in.frame = nil, nil, nil, assembler{}
	in.unfinished, in.liteReset = 0, false
	in.bench.send(opClear, number(0))
	in.bench.send(opPins, number(0))
	err := in.runFor(ctx, edges)
	in.bench.send(opPins, number(1<<pinReset))
	return err
}

// SentStrayBytes reports whether any byte that m_axis_tkeep masked was not zero.
func (in *Instance) SentStrayBytes() bool { return in.strayBytes }

// Now returns the number of the latest clock edge.
func (in *Instance) Now() uint64 { return in.now }

// Taken returns the edge that took the latest call, or the first beat of the
// latest frame.
func (in *Instance) Taken() uint64 { return in.taken }

// Kill ends the simulator at once, so that a method that waits for it fails. Any goroutine
// may call it. It is for a design with a combinational loop, in which no time passes.
func (in *Instance) Kill() { in.bench.kill() }

// Close implements [instance.Instance]. It also writes the wave.
func (in *Instance) Close() error {
	if in.err == os.ErrClosed {
		return nil
	}
	in.err = os.ErrClosed
	err := in.bench.stop()
	if in.waveDir == "" {
		return err
	}
	return errors.Join(err, saveWave(in.waveDir, in.wave))
}
