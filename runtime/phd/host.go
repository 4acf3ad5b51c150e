package phd

import (
	"errors"
	"reflect"
	"runtime"
	"time"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/transport"
)

// Hosted is a top with its function.
type Hosted struct {
	name string
	pos  layout.Pos
	fn   reflect.Value
}

// Top describes a top, declared at a line of one of the layout's files, to [Host].
func Top[F any](name string, file, line int, fn F) Hosted {
	return Hosted{name, layout.Pos{File: file, Line: line}, reflect.ValueOf(fn)}
}

// Host is the last step of initialisation in a program that phdctl builds. If
// phdctl wants one of the tops, Host feeds it inputs and never returns.
// Otherwise it stops the program before main.
func Host(layoutJSON string, tops ...Hosted) {
	_, file, _, _ := runtime.Caller(1)
	p := load(layoutJSON, file)
	if p == nil || p.parent == "" {
		fatal(errors.New("this program was built to be started by phdctl"))
	}
	for _, top := range tops {
		if top.name == p.top {
			p.host(top)
		}
	}
	p.interruptHere()
}

// input is a call or a frame.
type input struct {
	transport.Message
	from transport.Peer
	job  bool // it is a //phd:call or a timer, and has no message
}

// host does for a top what the shell does in hardware. The controller's lock guards it.
type host struct {
	*controller
	top    Hosted
	server *transport.Server
	queue  []input
	buffer reflect.Value // the latest frame
	stuck  bool          // the queue is full and has not moved for a while
}

func (p *process) host(top Hosted) {
	h := &host{controller: p.controller, top: top}
	frames := top.takesFrames()
	p.onRequest = h.queueJob
	handle, run := h.takeCall, h.runCall
	if frames {
		handle, run = h.takeFrame, h.runFrame
		p.onStop = h.trimFrames
	}
	h.server = p.newServer(layout.Top{Name: top.name, Frame: frames}, handle)
	p.server = h.server
	p.begin(true)
	p.joinParent()
	for {
		in := h.next()
		h.finish(in, run(in))
	}
}

const (
	// maxQueue is how many inputs may wait while the program runs. A longer queue takes
	// more memory, and absorbs a longer burst without holding its sender back.
	maxQueue = 1 << 14
	// queueWait is how long a sender waits for room in the queue. A longer wait drops fewer
	// frames of a slow program, but delays the direction packets that the sender has behind them.
	queueWait = time.Second
)

// awaitRoom holds a sender back while the queue is full, but not for so long
// that a program in an endless loop could not be reached.
func (h *host) awaitRoom() bool {
	for start := time.Now(); len(h.queue) >= maxQueue && !h.stuck; h.stuck = time.Since(start) > queueWait {
		h.sleep(time.Millisecond)
	}
	return len(h.queue) < maxQueue
}

func (h *host) enqueue(in input) {
	h.queue = append(h.queue, in)
	h.machine.SetRunning(true)
	h.changed.Broadcast()
}

func (h *host) next() input {
	h.mu.Lock()
	defer h.mu.Unlock()
	for len(h.queue) == 0 || h.machine.Stopped() {
		h.changed.Wait()
	}
	in := h.queue[0]
	h.queue, h.busy, h.stuck = h.queue[1:], true, false
	h.program.restart()
	return in
}

// invoke runs the top, and returns its results or its panic as a packed [layout.Fault].
func (h *host) invoke(in input, args ...reflect.Value) (results []reflect.Value, fault uint64) {
	fault = layout.Fault{Pos: h.top.pos}.Pack()
	defer func() {
		value := recover()
		if fault != 0 {
			catch(value)
		}
		h.mu.Lock()
		defer h.mu.Unlock()
		h.program.pause()
		if fault == 0 {
			return
		}
		at := append(h.program.callers(), layout.Call{Pos: h.top.pos})[0].Pos
		fault = layout.Fault{Pos: at, Cause: causeOf(value)}.Pack()
	}()
	return h.top.fn.Call(h.entryArgs(args, in.job)), 0
}

func (h *host) finish(in input, fault uint64) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.busy, h.hasJob = false, h.hasJob && !in.job
	h.machine.SetRunning(len(h.queue) > 0 || h.jobWaits())
	h.machine.Finish(fault)
	if h.machine.Stopped() || h.machine.Interrupted() {
		h.update()
	}
	if h.parked != nil {
		h.parked()
	}
	h.queueJob()
}

func (h *host) takeCall(from transport.Peer, m transport.Message) {
	if m.Kind != transport.Call {
		h.direct(from, m)
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	h.awaitRoom() // a call is never dropped, as its caller waits for it
	h.enqueue(input{Message: m, from: from})
}

func (h *host) runCall(in input) (fault uint64) {
	t := h.top.fn.Type()
	words, args := make([]uint64, h.topParams()), make([]reflect.Value, h.topParams())
	copy(words, in.Words())
	for i, word := range words {
		arg := reflect.New(t.In(i))
		if t.In(i).Kind() == reflect.Bool {
			word &= 1
		}
		variable{arg.UnsafePointer(), t.In(i)}.store(word)
		args[i] = arg.Elem()
	}
	results, fault := h.invoke(in, args...)
	if in.job {
		return fault
	}
	outcome := transport.Message{Kind: transport.Faulted}
	if fault == 0 {
		outcome = transport.Message{Kind: transport.Returned, Data: transport.Words(zeroExtend(results))}
	}
	h.server.Announce(outcome, in.from)
	return fault
}

func zeroExtend(results []reflect.Value) []uint64 {
	words := make([]uint64, len(results))
	for i, r := range results {
		p := reflect.New(r.Type())
		p.Elem().Set(r)
		words[i] = variable{p.UnsafePointer(), r.Type()}.load()
	}
	return words
}
