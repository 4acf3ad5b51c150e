package phd

import (
	"encoding/binary"
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/machine"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// director drives a fresh controller of the test program.
type director struct {
	testing.TB
	*controller
	seq uint32
}

func newDirector(t testing.TB) *director {
	l := testLayout()
	c := newController(l, make([]uint64, machine.Words(l)))
	c.program.notePackage(thisFile())
	current.Store(&process{controller: c})
	total, table = 0, [3]entry{}
	Global(totalVar, &total)
	Global(tableVar, &table)
	c.begin(false)
	return &director{TB: t, controller: c}
}

func (d *director) packet(text string) []byte {
	d.Helper()
	d.seq++
	req := wire.Request{Kind: wire.Run, Seq: d.seq, Hash: 1}
	p, err := casp.Parse(text)
	if err == nil {
		req.Program, err = casp.Compile(p, d.program.layout)
	}
	packet, encodeErr := req.Encode()
	if err != nil || encodeErr != nil {
		d.Fatal(err, encodeErr)
	}
	return packet
}

// run returns the value of a program, or its error.
func (d *director) run(text string) string {
	d.Helper()
	reply, err := wire.DecodeReply(d.answer(d.packet(text)))
	if err != nil {
		d.Fatal(err)
	}
	if reply.Status != wire.OK {
		return reply.Status.Error()
	}
	return reply.Value().String()
}

// want checks pairs of a program and its value.
func (d *director) want(pairs ...string) {
	d.Helper()
	for ; len(pairs) > 0; pairs = pairs[2:] {
		if got := d.run(pairs[0]); got != pairs[1] {
			d.Errorf("%s = %s, want %s", pairs[0], got, pairs[1])
		}
	}
}

func (d *director) awaitStop() {
	d.Helper()
	for start := time.Now(); d.run("phd_state") != fmt.Sprint(layout.Stopped); time.Sleep(100 * time.Microsecond) {
		if time.Since(start) > 30*time.Second {
			d.Fatal("the program does not stop")
		}
	}
}

func TestLocalsAndBacktrace(t *testing.T) {
	d := newDirector(t)
	d.run("L_break_on := 1; @L:{L_c0 := depth; dec L_c0}")
	var program sync.WaitGroup
	program.Go(func() { descend(-2, 5) })
	d.awaitStop()
	d.want("phd_label", "1", "step", "5", "depth", "0", "L_c0", "-1", "total", "0",
		"phd_stack[0]", "2", "phd_stack[1]", "1", "phd_stack[3]", "1", "phd_stack[4]", "0",
		"depth := 1", wire.ReadOnly.Error(), "step := 40", "40", "continue", "1")
	program.Wait()
	d.want("total", "40", "step", wire.OutOfScope.Error())

	program.Go(func() { add(1) })
	d.awaitStop()
	d.want("phd_error", fmt.Sprint(uint8(wire.OutOfScope)), "depth", wire.OutOfScope.Error(), "continue", "1")
	program.Wait()
}

func TestAggregates(t *testing.T) {
	d := newDirector(t)
	table[1] = entry{name: "kept", key: [2]int8{3, -4}}
	d.want("table.key[3]", "-4", "table.valid[1]", "0", "table.key[6]", wire.OutOfRange.Error(),
		"table.valid[1] := 1; table.key[2] := 200", "-56")
	if want := [3]entry{1: {name: "kept", valid: true, key: [2]int8{-56, -4}}}; table != want {
		t.Errorf("table is %v, want %v", table, want)
	}
}

func TestTraceAndCountLimits(t *testing.T) {
	d := newDirector(t)
	d.run("total_trace_on := 1; total_trace_every := 1; total_trace_max := 2; total_writes_on := 1; total_watch_on := 1; total_watch_test := 0")
	var program sync.WaitGroup
	program.Go(func() {
		for range 15 {
			add(1)
		}
	})
	d.awaitStop()
	d.want("phd_probe", "3", "total", "5", "total_watch_old", "4", "total_writes_count", "5",
		"total_trace_full", "1", "total_trace_count", "2", "total_trace_data[0]", "1", "total_trace_data[1]", "3")
	d.run("total_trace_ring := 1; total_writes_max := 14; continue")
	d.awaitStop()
	d.want("phd_probe", "4", "total", "15", "total_writes_count", "14", "total_writes_full", "1",
		"total_trace_head", "3", "total_trace_data[1]", "12", "total_trace_data[2]", "14", "continue", "0")
	program.Wait()
}

func TestStopHoldsEveryGoroutine(t *testing.T) {
	const workers, each = 8, 2000
	d := newDirector(t)
	d.run("total_writes_on := 1; total_writes_max := 1000")
	var passed atomic.Int64
	var program sync.WaitGroup
	for range workers {
		program.Go(func() {
			for range each {
				c := Enter()
				Put(c, stepVar, 1)
				pass(bottomSite) // disarmed, but for the stop
				pass(totalSite)
				passed.Add(1)
				c.Leave()
			}
		})
	}
	d.awaitStop()
	time.Sleep(20 * time.Millisecond)
	if n := passed.Load(); n > 1000 {
		t.Errorf("%d passes got by a limit of 1000", n)
	}
	d.want("step", "1")
	d.run("total_writes_max := -1; continue")
	program.Wait()
	d.want("total_writes_count", fmt.Sprint(workers*each-1)) // the pass that stopped is not counted
}

// A write that landed inside total += step would be lost.
func TestWriteToRunningProgramLandsAtASite(t *testing.T) {
	d := newDirector(t)
	var quit atomic.Bool
	var adds uint32
	var program sync.WaitGroup
	program.Go(func() {
		for ; !quit.Load(); adds++ {
			add(1)
		}
	})
	const writes = 50
	for done := 0; done < writes; {
		if d.run("dec total") != wire.Busy.Error() {
			done++
		}
	}
	quit.Store(true)
	if program.Wait(); total != adds-writes {
		t.Errorf("total is %d after %d additions and %d decrements", total, adds, writes)
	}
}

func TestRepeatedRequestRunsOnce(t *testing.T) {
	d := newDirector(t)
	first, second := d.packet("inc L_c0"), d.packet("inc L_c0")
	for i, c := range []struct {
		packet []byte
		status wire.Status
		value  uint64
	}{{second, wire.Stale, 0}, {first, wire.OK, 1}, {first, wire.OK, 1}, {second, wire.OK, 2}, {first, wire.Stale, 0}, {second, wire.OK, 2}} {
		if reply, _ := wire.DecodeReply(d.answer(c.packet)); reply.Status != c.status || reply.Value().Bits != c.value {
			t.Errorf("packet %d: %v, %v; want %v, %d", i, reply.Status, reply.Value(), c.status, c.value)
		}
	}
}

func TestPointsDoNotAllocate(t *testing.T) {
	d := newDirector(t)
	d.run("total_writes_on := 1; total_trace_on := 1; total_trace_ring := 1; @L:{L_c0 := step}")
	if n := testing.AllocsPerRun(100, func() { pass(totalSite) }); n != 0 {
		t.Errorf("an armed point allocates %v times", n)
	}
}

// FuzzPackets checks that no packet harms the controller, or what it may not write.
func FuzzPackets(f *testing.F) {
	seeds := newDirector(f)
	for _, text := range []string{"total", "table.key[L_c0] := table.valid[1]", "@L:{if step < 3 then break else inc L_c0}", "total_trace_max := 7; total_trace_on := 1"} {
		seeds.seq = 0
		f.Add(seeds.packet(text))
	}
	f.Add(machine.StateQuery(1, 0))
	f.Fuzz(func(t *testing.T, packet []byte) {
		d := newDirector(t)
		d.busy = false // nothing to wait for
		d.answer(packet)
		for range 8 {
			if site := int(total % 2); !d.machine.Stopped() {
				d.machine.Pass(site, nil)
			}
			total++
		}
		d.seq = 77
		attach, _ := wire.Request{Kind: wire.Attach, Seq: d.seq, Hash: 1}.Encode()
		reply, _ := wire.DecodeReply(d.answer(attach))
		next := d.packet("total := 9")
		next[3] = reply.Slot
		if got := d.answer(next); binary.BigEndian.Uint64(got[len(got)-8:]) != 9 || total != 9 || table[0].name != "" {
			t.Errorf("the next command got %x, and left total %d", got, total)
		}
	})
}
