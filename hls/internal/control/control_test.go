package control_test

import (
	"flag"
	"fmt"
	"slices"
	"testing"

	"github.com/phd-hls/phd/hls/internal/control"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

var seeds = flag.Int("seeds", 0, "how many random scripts of each kind TestCampaign runs")

func TestLint(t *testing.T) {
	testenv.Need(t, "verilator")
	for _, v := range append(variants(), variant{name: "100 counters", layout: counters(100)}) {
		// Only the ports of a top module become C++ names, and the controller never is one.
		command(t, writeController(t, v.layout, v.Options), "verilator", "--lint-only", "-Wall", "-Wno-SYMRSVDWORD", "control.v")
	}
}

// TestIcarus also shows that no output is ever X.
func TestIcarus(t *testing.T) {
	for _, v := range variants() {
		t.Run(v.name, func(t *testing.T) {
			b := icarus(t, v.layout, v.Options)
			testSemantics(t, b, 1, 12, "+pipelined")
			testHostile(t, b, 1, 6)
		})
	}
}

// TestVerilator runs long scripts on both CASP machines, and both ways to compare.
func TestVerilator(t *testing.T) {
	for _, c := range []struct {
		variant
		tests map[string]func(*testing.T, *bench)
	}{
		{variant{"everything spaced", richLayout(), spaced}, map[string]func(*testing.T, *bench){
			"costs":       func(t *testing.T, b *bench) { testCosts(t, b, []uint64{0, 1}) },
			"placed":      testPlaced,
			"independent": testIndependent,
			"limits":      testLimits,
			"sessions":    testSessions,
			"reset":       testReset,
		}},
		{variant{"shared", sharedLayout(), control.Options{}}, map[string]func(*testing.T, *bench){
			"small": testSmallProcedures,
			"slow":  testSlowConditions,
		}},
		{variant{"count and trace small", oneVariable(traceOf(0, 8, false), onVar(layout.CountWrites, 0)), small}, map[string]func(*testing.T, *bench){
			"inputs": testInputCounts,
			"reads":  testReadCosts,
		}},
		{variant{"shared ahead", sharedLayout(), lookahead}, map[string]func(*testing.T, *bench){
			"costs": func(t *testing.T, b *bench) { testCosts(t, b, []uint64{0}, "+pipelined") },
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			b := verilator(t, c.layout, c.Options)
			testRandom(t, b, 1, 600)
			for name, test := range c.tests {
				t.Run(name, func(t *testing.T) { test(t, b) })
			}
		})
	}
}

// TestCampaign runs many scripts on every variant. It needs -seeds.
func TestCampaign(t *testing.T) {
	for _, v := range variants()[:min(*seeds, 1)*len(variants())] {
		t.Run(v.name, func(t *testing.T) { testRandom(t, verilator(t, v.layout, v.Options), *seeds, 2000) })
	}
}

func testRandom(t *testing.T, b *bench, seeds, steps int) {
	for seed := range seeds {
		t.Run(fmt.Sprint("semantics/", seed), func(t *testing.T) { testSemantics(t, b, seed, steps, "+naps") })
		t.Run(fmt.Sprint("pipelined/", seed), func(t *testing.T) { testSemantics(t, b, seed, steps, "+pipelined") })
		t.Run(fmt.Sprint("hostile/", seed), func(t *testing.T) { testHostile(t, b, seed, steps) })
	}
}

// testSemantics races random programs and commands against the program.
func testSemantics(t *testing.T, b *bench, seed, steps int, options ...string) {
	s := newScript(t, b.layout, seed)
	for range steps {
		s.randomStep()
	}
	s.readAll(wire.Steady)
	log := b.run(t, s, options...)
	replay(t, s, log, newSoftware)
	replay(t, s, log, newModel)
}

// testHostile wants the software's very bytes for every packet, however bad.
func testHostile(t *testing.T, b *bench, seed, steps int) {
	s := newScript(t, b.layout, seed)
	for range steps {
		s.hostileStep()
	}
	s.casp("7")
	if got := last(agreed(t, b, s, "+lockstep")); got.Value().Bits != 7 {
		t.Errorf("a good request after the bad ones gave %+v", got)
	}
}

// agreed runs a script, and checks the hardware against the software.
func agreed(t *testing.T, b *bench, s *script, options ...string) []event {
	t.Helper()
	log := b.run(t, s, options...)
	replay(t, s, log, newSoftware)
	return log
}

func replies(log []event) (all []wire.Reply) {
	for _, e := range log {
		if r, err := wire.DecodeReply(e.reply); err == nil {
			all = append(all, r)
		}
	}
	return all
}

func last(log []event) wire.Reply {
	all := replies(log)
	return all[len(all)-1]
}

// costs returns the distinct numbers of cycles for which sites were held, between two replies.
func costs(log []event, from, to int, sites ...uint64) (held []uint64) {
	replies := 0
	for _, e := range log {
		replies += count(e.name == "reply")
		if from <= replies && replies < to && e.name == "leave" && slices.Contains(sites, e.args[0]) && !slices.Contains(held, e.args[1]) {
			held = append(held, e.args[1])
		}
	}
	slices.Sort(held)
	return held
}

// testCosts pins the cycles for which armed built-ins hold a site, while queries come.
func testCosts(t *testing.T, b *bench, comparison []uint64, options ...string) {
	const free = `v_writes_on := 1; v_trace_ring := 1; v_trace_every := 2; v_trace_on := 1`
	for program, want := range map[string][]uint64{
		free: {0},
		`v_writes_on := 1; v_trace_max := 0; v_trace_skip := 1000000; v_trace_on := 1`:               {0},
		free + `; v_watch_test := 2; v_watch_operand := 77; v_watch_on := 1`:                         comparison,
		free + `; L_break_test := 2; L_break_subject := 0; L_break_comparand := 77; L_break_on := 1`: comparison,
	} {
		s := newScript(t, b.layout, 1)
		s.casp(program)
		for range 20 {
			s.read(0, "phd_inputs", "table", "v_trace_data")
		}
		s.read(wire.Steady, "v_writes_count")
		log := b.run(t, s, options...)
		if held := costs(log, 4, 20, 0, 1, 4); !slices.Equal(held, want) {
			t.Errorf("after %s, sites were held for %v cycles, want %v", program, held, want)
		}
		if counted := last(log).Values[0]; counted < 100 {
			t.Errorf("after %s, only %d writes were counted", program, counted)
		}
	}
}

// testReadCosts pins the longest that a query for a cell holds a site at which probes are armed.
func testReadCosts(t *testing.T, b *bench) {
	for cell, want := range map[string]uint64{"phd_inputs": 0, "v_writes_test": 2, "v_trace_data": 2, "v_writes_count": 10} {
		s := newScript(t, b.layout, 1)
		s.casp("v_writes_on := 1; v_trace_ring := 1; v_trace_on := 1")
		for range 60 {
			s.read(0, cell)
		}
		if held := costs(b.run(t, s), 4, len(s.requests), 0); slices.Max(held) != want {
			t.Errorf("while %s was read, sites were held for %v cycles, want at most %d", cell, held, want)
		}
	}
}

// testInputCounts ends inputs as fast as a function top can, during the slowest
// queries that there are, and wants each to see the counts as of its own start.
func testInputCounts(t *testing.T, b *bench) {
	s := newScript(t, b.layout, 1)
	emit := func(role layout.Role) wire.Instr {
		return wire.Instr{Op: wire.Emit, Arg: wire.ID(slices.IndexFunc(s.cells, func(c layout.Cell) bool { return c.Role == role }))}
	}
	slow := slices.Repeat([]wire.Instr{{Op: wire.Negate}}, 507) // -0 carries through every byte
	for range 8 {
		program := slices.Concat([]wire.Instr{emit(layout.Inputs)}, slow, []wire.Instr{emit(layout.Inputs), emit(layout.Faults)})
		s.send(s.encode(wire.Request{Kind: wire.Query, Program: program}))
	}
	log := b.run(t, s, "+hurries")
	starts := slices.DeleteFunc(slices.Clone(log), func(e event) bool { return e.name != "execute" })
	for i, r := range replies(log)[1:] {
		const mostLag = 2 // inputs that have ended, but have not reached the cell yet
		if want := starts[i].args[1]; len(r.Values) != 3 || want-r.Values[0] > mostLag || len(slices.Compact(slices.Clone(r.Values))) != 1 {
			t.Errorf("query %d began after %d inputs, and read %v", i, want, r.Values)
		}
	}
	if inputs := last(log).Values[0]; inputs < 1<<17 {
		t.Errorf("only %d inputs ended", inputs)
	}
}

// testSmallProcedures places conditions on either side of the limit in bytes.
func testSmallProcedures(t *testing.T, b *bench) {
	s := newScript(t, b.layout, 1)
	body := slices.Repeat([]wire.Instr{{Op: wire.Load, Arg: wire.Const(1 << 63)}}, layout.SmallProcedure/10)
	for _, last := range []uint64{1, 1 << 8} {
		place := wire.Instr{Op: wire.Place, Arg: wire.ID(0), N: uint8(len(body) + 1)}
		s.send(s.next(0, slices.Concat([]wire.Instr{place}, body, []wire.Instr{{Op: wire.Break, Arg: wire.Const(last)}})))
	}
	s.casp("L_break_test := 8; L_break_on := 1")
	for range 10 {
		s.read(0, "phd_probe")
	}
	all := replies(agreed(t, b, s, "+lockstep"))
	if all[1].Status != wire.OK || all[2].Status != wire.TooLong || all[len(all)-1].Values[0] != 1 {
		t.Errorf("the statuses are %v and %v, and phd_probe is %v", all[1].Status, all[2].Status, all[len(all)-1].Values)
	}
}

// TestLongestCondition places the most bytes that 64 instructions can take, and wants the last to decide.
func TestLongestCondition(t *testing.T) {
	b := icarus(t, oneVariable(labelled(layout.Break, "K", 0, 0), labelled(layout.Break, "L", 0, 0)), control.Options{})
	s := newScript(t, b.layout, 1)
	body := slices.Repeat([]wire.Instr{{Op: wire.Branch, When: wire.Greater, N: 63, Arg: wire.Const(1 << 63)}}, wire.MaxProcedure-1)
	body = append(body, wire.Instr{Op: wire.Break, Arg: wire.Const(1 << 63)})
	s.send(s.next(0, append([]wire.Instr{{Op: wire.Place, Arg: wire.ID(1), N: wire.MaxProcedure}}, body...)))
	s.casp("L_break_test := 8; L_break_on := 1")
	for range 3 {
		s.read(0, "phd_probe")
	}
	if got := last(agreed(t, b, s, "+lockstep")).Values; !slices.Equal(got, []uint64{2}) {
		t.Errorf("phd_probe is %v, want 2", got)
	}
}

// testSlowConditions parks requests while conditions run for longer than a request waits for the program.
func testSlowConditions(t *testing.T, b *bench) {
	s := newScript(t, b.layout, 1)
	body := slices.Repeat([]wire.Instr{{Op: wire.Negate}}, wire.MaxProcedure) // -0 carries through every byte
	for _, probe := range []int{1, 4, 7} {
		s.send(s.next(0, append([]wire.Instr{{Op: wire.Place, Arg: wire.ID(probe), N: wire.MaxProcedure}}, body...)))
	}
	s.casp("v_watch_test := 8; v_watch_on := 1; v_trace_test := 8; v_trace_on := 1; v_writes_test := 8; v_writes_on := 1")
	for range 20 {
		s.read(wire.Park, "v")
	}
	log := b.run(t, s)
	if held := costs(log, 0, len(s.requests), 1); len(held) == 0 || slices.Max(held) < 3*4096 {
		t.Fatalf("the conditions took only %v cycles", held)
	}
	for i, r := range replies(log) {
		if r.Status != wire.OK {
			t.Errorf("request %d: %v", i, r.Status)
		}
	}
}

// testPlaced pins the cost of the paper's count and trace.
func testPlaced(t *testing.T, b *bench) {
	for program, want := range map[string]uint64{
		`@L:{if L_c0 > L_c1 then break else {inc L_c0; continue}}`:                             4,
		`@L:{if L_c0 < L_c1 then {L_a[L_c0] := v; inc L_c0; continue} else {inc L_c2; break}}`: 6,
		`@L:{continue}`: 0,
	} {
		s := newScript(t, b.layout, 1)
		s.casp("L_c1 := 6;" + program)
		for range 30 {
			s.read(0, "L_c0")
		}
		if held := costs(agreed(t, b, s, "+lockstep"), 2, len(s.requests), 0); !slices.Equal(held, []uint64{want}) {
			t.Errorf("%s costs %v cycles, want %d", program, held, want)
		}
	}
}

// testIndependent arms several probes of one variable in hardware, and wants
// each to do what it does in a model where the other commands were never given.
func testIndependent(t *testing.T, b *bench) {
	commands := [][]string{ // each with the cells that show what it did
		{`v_watch_operand := 3; v_watch_test := 2; v_watch_on := 1`, "v_watch_on"}, // and the replay misses no stop
		{`v_trace_every := 2; v_trace_ring := 1; v_trace_on := 1`, "v_trace_data", "v_trace_head"},
		{`@#8:{if v < big then break}; v_writes_max := 20; v_writes_test := 8; v_writes_on := 1`, "v_writes_count"},
		{`@#11:{if v = 1 then {L_a[2] := L_c0; break} else inc L_c0}`, "L_c0", "L_a"},
	}
	s := newScript(t, b.layout, 1)
	owners := []int{none}
	for i, c := range commands {
		s.casp(c[0])
		owners = append(owners, i)
	}
	for range 100 {
		for i, c := range commands {
			s.read(wire.Steady, c[1:]...)
			owners = append(owners, i)
		}
		s.casp("continue")
		owners = append(owners, none)
	}
	log := agreed(t, b, s)
	for alone := range commands {
		replay(t, s, log, func(w *world) oracle { return &solo{newModel(w), alone, owners} })
	}
}

// solo is an oracle that hears only the requests of one owner, and those of none.
type solo struct {
	oracle
	owner  int
	owners []int // of the requests to come
}

func (s *solo) check(r request, parked bool, reply []byte) error {
	owner := s.owners[0]
	s.owners = s.owners[1:]
	switch owner {
	case s.owner:
		return s.oracle.check(r, parked, reply)
	case none:
		_ = s.oracle.check(r, parked, reply) // continue gives the label of a stop that it may not have made
	}
	return nil
}

func testLimits(t *testing.T, b *bench) {
	s := newScript(t, b.layout, 1)
	var want []wire.Status
	try := func(status wire.Status, packet []byte) { s.send(packet); want = append(want, status) }
	for n, status := range []wire.Status{wire.OK, wire.TooLong} {
		emits := slices.Repeat([]wire.Instr{{Op: wire.Emit, Arg: wire.ID(0)}}, wire.MaxValues+n)
		try(status, s.encode(wire.Request{Kind: wire.Query, Program: emits}))
		body := slices.Repeat([]wire.Instr{{Op: wire.Load}}, wire.MaxProcedure+n)
		try(status, s.next(0, append([]wire.Instr{{Op: wire.Place, Arg: wire.ID(11), N: uint8(len(body))}}, body...)))
	}
	longest := append(slices.Repeat([]wire.Instr{{Op: wire.Load}}, 510), wire.Instr{Op: wire.Load, Arg: wire.Const(9)})
	try(wire.OK, s.next(0, longest))
	longest[0] = wire.Instr{Op: wire.Branch, When: wire.Always, N: 255}
	try(wire.OK, s.next(0, longest[:258]))
	for i, r := range replies(agreed(t, b, s, "+lockstep"))[1:] {
		if r.Status != want[i] {
			t.Errorf("request %d: %v, want %v", i, r.Status, want[i])
		}
	}
}

// testSessions repeats a request while other directors come, until its slot is given away.
func testSessions(t *testing.T, b *bench) {
	s := newScript(t, b.layout, 1)
	s.casp("dec L_c0")
	first := s.requests[1].packet
	for range wire.Slots {
		s.send(first)
		s.attach()
		s.casp("dec L_c0")
	}
	s.send(first)
	all := replies(agreed(t, b, s, "+lockstep"))
	for i := range wire.Slots {
		if again, fresh := all[2+3*i].Value().String(), all[4+3*i].Value().String(); again != "-1" || fresh != fmt.Sprint(-2-i) {
			t.Fatalf("round %d: the repeat gave %s and the new request %s", i, again, fresh)
		}
	}
	if status := all[len(all)-1].Status; status != wire.Stale {
		t.Errorf("a director that lost its slot is told %q", status)
	}
}

func testReset(t *testing.T, b *bench) {
	s := newScript(t, b.layout, 1)
	cells := []string{"L_a", "L_c0", "v_writes_max", "v_writes_on", "F_calls_on", "phd_interrupt", "phd_probe"}
	s.read(0, cells...)
	s.casp(`L_a[0] := 1; L_a[5] := 2; v_writes_max := 0; v_writes_on := 1; F_calls_on := 0; @L:{inc L_c0}; break`)
	s.casp(`phd_interrupt := 1`)
	s.send(nil)
	for range 10 {
		s.read(0, cells...)
	}
	log := b.run(t, s, "+lockstep")
	if before, after := replies(log)[1].Values, last(log).Values; !slices.Equal(before, after) {
		t.Errorf("at power-up %v, after a reset %v", before, after)
	}
}
