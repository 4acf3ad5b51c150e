package control_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// world is the bench's program, as its log tells it.
type world struct {
	layout       *layout.Layout
	cells        []layout.Cell
	memory       map[element]uint64
	site         int
	now, elapsed uint64
}

type element struct {
	cell  string
	index int
}

func newWorld(l *layout.Layout) *world {
	return &world{layout: l, cells: l.Cells(), memory: map[element]uint64{}, site: layout.None}
}

func (w *world) Read(c *layout.Cell, index int) uint64     { return w.memory[element{c.Name, index}] }
func (w *world) Write(c *layout.Cell, index int, v uint64) { w.memory[element{c.Name, index}] = v }
func (w *world) Now() uint64                               { return w.now }
func (w *world) Elapsed() uint64                           { return w.elapsed }

func (w *world) InScope(id int) bool {
	return w.layout.Vars[id].Func == layout.None || w.site != layout.None && slices.Contains(w.layout.Sites[w.site].Scope, id)
}

func (w *world) Caller(depth int) int {
	if w.site == layout.None || depth >= 2 {
		return layout.None
	}
	return w.site + depth
}

// oracle is a controller that the hardware must agree with.
type oracle interface {
	Pass(site int, parked func())
	Between()
	SetRunning(bool)
	Finish(fault uint64)
	Drop()
	Stopped() bool
	// check handles a request, and compares the hardware's reply with its own.
	// If the hardware did not have the program parked, then neither can it.
	check(r request, parked bool, reply []byte) error
}

type software struct{ *machine.Machine }

func newSoftware(w *world) oracle {
	return software{machine.New(w.layout, w, make([]uint64, machine.Words(w.layout)))}
}

func (s software) check(r request, parked bool, reply []byte) error {
	want := s.Answer(r.packet, func(execute func()) {
		if parked {
			execute()
		}
	})
	if bytes.Equal(reply, want) {
		return nil
	}
	got, _ := wire.DecodeReply(reply)
	wanted, _ := wire.DecodeReply(want)
	for i := range min(len(r.reads), len(got.Values), len(wanted.Values)) {
		if got.Values[i] != wanted.Values[i] {
			return fmt.Errorf("%v is %d in hardware and %d in software", r.reads[i], got.Values[i], wanted.Values[i])
		}
	}
	return fmt.Errorf("to %x\nhardware: %+v\nsoftware: %+v", r.packet, got, wanted)
}

// replayer takes an oracle through the events of a log.
type replayer struct {
	t        *testing.T
	world    *world
	oracle   oracle
	log      []event
	requests []request
	answered int
	passed   bool // the probes of the site have acted
	executed bool // the request in flight has been checked
}

func replay(t *testing.T, s *script, log []event, newOracle func(*world) oracle) {
	t.Helper()
	w := newWorld(s.layout)
	r := &replayer{t: t, world: w, oracle: newOracle(w), log: log, requests: s.requests}
	for len(r.log) > 0 {
		r.step()
	}
	if r.answered != len(s.requests) {
		t.Fatalf("%d of %d requests were consumed", r.answered, len(s.requests))
	}
}

// next returns the first coming event that has one of the names.
func (r *replayer) next(names ...string) event {
	if i := slices.IndexFunc(r.log, func(e event) bool { return slices.Contains(names, e.name) }); i >= 0 {
		return r.log[i]
	}
	return event{}
}

func (r *replayer) step() string {
	e, w := r.log[0], r.world
	if r.oracle.Stopped() && slices.Contains([]string{"begin", "arrive", "pass", "leave", "finish"}, e.name) {
		r.t.Fatalf("before request %d the hardware missed a stop, and went on to %v", r.answered, e)
	}
	if e.name == "reply" && !r.executed {
		r.check(false)
	}
	r.log = r.log[1:]
	switch e.name {
	case "begin":
		r.oracle.SetRunning(true)
	case "change":
		w.Write(&w.cells[e.args[0]], int(e.args[1]), e.args[2])
	case "arrive":
		w.site, r.passed = int(e.args[0]), false
	case "pass":
		if r.passed {
			r.t.Fatalf("before request %d the probes of site %d acted twice", r.answered, w.site)
		}
		w.now, w.elapsed, r.passed = e.args[1], e.args[2], true
		r.oracle.Pass(w.site, r.whileParked)
	case "leave":
		if !r.passed {
			r.t.Fatalf("before request %d the probes of site %d never acted", r.answered, w.site)
		}
		w.site = layout.None
	case "finish":
		w.elapsed = e.args[1]
		r.oracle.SetRunning(false)
		r.oracle.Finish(uint64(e.args[0]))
	case "between":
		if r.oracle.Between(); !r.oracle.Stopped() {
			r.t.Fatalf("before request %d the hardware stopped between inputs for no reason", r.answered)
		}
	case "drop":
		r.oracle.Drop()
	case "execute":
		w.elapsed = e.args[1]
		r.check(e.args[0] == 1)
		r.executed = true
	case "reply":
		r.answered, r.executed = r.answered+1, false
	}
	return e.name
}

// whileParked replays the request, if any, that the hardware ran at this site.
func (r *replayer) whileParked() {
	if r.next("execute", "leave").name == "execute" {
		for r.step() != "execute" {
		}
	}
}

func (r *replayer) check(parked bool) {
	req := r.requests[r.answered]
	if err := r.oracle.check(req, parked, r.next("reply").reply); err != nil {
		r.t.Fatalf("request %d: %v\n%v", r.answered, req.program, err)
	}
}
