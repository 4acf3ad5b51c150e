package netlist_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/phd-hls/phd/hls/internal/interp"
	"github.com/phd-hls/phd/hls/internal/ir"
	"github.com/phd-hls/phd/hls/internal/irtest"
	"github.com/phd-hls/phd/hls/internal/netlist"
	"github.com/phd-hls/phd/hls/internal/opt"
	"github.com/phd-hls/phd/hls/internal/sched"
	"github.com/phd-hls/phd/hls/internal/stages"
	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

var (
	firstSeed = flag.Uint64("seed", 0, "the first random design")
	designs   = flag.Uint64("designs", 100, "how many random designs to simulate")
)

const (
	resetEvery = 4                  // calls
	probed     = 5                  // elements of each array that the bench reads and sets
	scramble   = 0x9e3779b97f4a7c15 // makes the values that the bench sets
)

// trial is a random design, its core, and what it should print under the bench.
type trial struct {
	core   *v.Module
	cells  []layout.Cell
	calls  [][]uint64
	expect string
}

func newTrial(t *testing.T, seed uint64) *trial {
	tr := &trial{}
	f := irtest.Random(seed, false)
	showLocals(f, rand.New(rand.NewPCG(seed, 3)))
	l := expose(f)
	tr.cells = l.Cells()
	random := rand.New(rand.NewPCG(seed, 2))
	for range 6 {
		var args []uint64
		for _, width := range f.Params {
			args = append(args, random.Uint64()>>random.IntN(64)&ir.Mask(width))
		}
		tr.calls = append(tr.calls, args)
	}
	tr.interpret(t, f)

	verify := func(pass string, f *ir.Func) {
		if err := ir.Verify(f); err != nil {
			t.Fatalf("seed %d, after %s: %v", seed, pass, err)
		}
	}
	if seed%2 == 0 {
		opt.Run(f, opt.Options{After: verify})
	} else {
		opt.Simplify(f)
	}
	period := []float64{1, 3, 4, 5, 5, 8, 30}[seed%7]
	schedule := sched.Run(f, sched.Options{Period: period, Overlap: seed%3 == 0, Extension: []bool{true, true}}, verify)
	if err := sched.Verify(schedule); err != nil {
		t.Fatalf("seed %d: %v", seed, err)
	}
	tr.core = netlist.Build(stages.Cut(schedule, stages.Options{}), netlist.Options{
		Name: f.Name, Directed: true, Layout: l,
		Locate: func(p *ir.Pos) (layout.Pos, bool) { return layout.Pos{Line: p.Line}, true },
		Where:  func(*ir.Pos) string { return "" },
	}).Module
	return tr
}

// showLocals makes some of the locals that f sets first visible, as lowering does. One that
// can be set is its own register. Any other gets a second memory, which is never loaded.
func showLocals(f *ir.Func, random *rand.Rand) {
	const setFirst = 6
	copies := map[*ir.Memory]*ir.Memory{}
	for _, m := range f.Mems[:setFirst] {
		switch random.IntN(5) {
		case 0:
			m.Visible, m.Settable = true, true
		case 1, 2:
			copies[m] = f.AddMemory(&ir.Memory{Name: "shown", Width: m.Width, Len: 1, Visible: true})
		}
	}
	for _, b := range f.Blocks {
		values := b.Values
		b.Values = nil
		for _, value := range values {
			if b.Values = append(b.Values, value); value.Op == ir.Store && copies[value.Mem] != nil {
				b.Append(value.Pos, ir.Store, 0, slices.Clone(value.Args)...).Mem = copies[value.Mem]
			}
		}
	}
}

// expose makes a variable of each visible memory.
func expose(f *ir.Func) *layout.Layout {
	l := &layout.Layout{Files: []string{"random.go"}, Sites: make([]layout.Site, irtest.Sites)}
	var exposed []*ir.Memory
	for _, m := range f.Mems {
		if !m.Visible {
			continue
		}
		typ := layout.Type{Bits: m.Width}
		if m.Len > 1 {
			typ = layout.Type{Len: m.Len, Elem: &layout.Type{Bits: m.Width}}
		}
		l.Vars = append(l.Vars, layout.Var{Name: m.Name, Func: layout.None, Type: typ, Settable: m.Settable})
		exposed = append(exposed, m)
	}
	for id, cell := range l.Cells() {
		if cell.Role == layout.Value {
			f.Exposed[id] = exposed[cell.Owner]
		}
	}
	return l
}

func (tr *trial) interpret(t *testing.T, f *ir.Func) {
	var out strings.Builder
	var m *interp.Machine
	points := 0
	point := func(site int) {
		points++
		fmt.Fprint(&out, "at ", site)
		for id, cell := range tr.cells {
			if cell.Role == layout.Value && !cell.Array {
				fmt.Fprint(&out, " ", m.Memory(f.Exposed[id])[0])
			}
		}
		for id, cell := range tr.cells {
			if cell.Role == layout.Value && points%3 != 0 {
				element := &m.Memory(f.Exposed[id])[points%min(cell.Len, probed)]
				fmt.Fprint(&out, " ", *element)
				if cell.Writable {
					*element = uint64(points) * scramble & ir.Mask(cell.Bits)
				}
			}
		}
		fmt.Fprintln(&out)
	}
	for n, args := range tr.calls {
		if n%resetEvery == 0 {
			m = interp.New(f)
			m.OnPoint = point
		}
		outcome, err := m.Call(args...)
		switch {
		case err != nil:
			t.Fatalf("%s: %v", f.Name, err)
		case outcome.Faulted:
			fmt.Fprintln(&out, "fault", outcome.Pos.Line)
			continue
		}
		fmt.Fprintln(&out, "return", outcome.Results[0], outcome.Results[1])
	}
	tr.expect = out.String()
}

func run(t *testing.T, dir string, args ...string) string {
	cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
	cmd.Dir = dir
	out, err := cmd.CombinedOutput()
	if err != nil {
		t.Fatalf("%s: %v\n%s", args[0], err, out[:min(len(out), 3000)])
	}
	return string(out)
}

// The cores of random designs do in Icarus what the interpreter does: results,
// faults, what shows at each point, what a set there changes, and reset.
func TestRandomDesigns(t *testing.T) {
	testenv.Need(t, "iverilog", "verilator")
	const batch = 50
	for first, end := *firstSeed, *firstSeed+*designs; first < end; first += batch {
		var trials []*trial
		var cores []*v.Module
		benches, chain := "", "module all; wire go0 = 1;\n"
		for i := range min(batch, end-first) {
			tr := newTrial(t, first+i)
			trials, cores = append(trials, tr), append(cores, tr.core)
			benches += tr.bench()
			chain += fmt.Sprintf("wire go%d; %s_bench b%[1]d(go%[3]d, go%[1]d);\n", i+1, tr.core.Name, i)
		}
		dir := t.TempDir()
		for name, text := range map[string]string{"cores.v": string(v.File(cores...)), "bench.v": benches + chain + "endmodule\n"} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		run(t, dir, "verilator", "--lint-only", "-Wall", "-Wno-MULTITOP", "cores.v")
		run(t, dir, "iverilog", "-g2005", "-s", "all", "-o", "all.vvp", "cores.v", "bench.v")
		outputs := strings.Split(run(t, dir, "vvp", "-n", "all.vvp"), "random")[1:]
		if len(outputs) != len(trials) {
			t.Fatalf("%d of %d benches ran", len(outputs), len(trials))
		}
		for i, tr := range trials {
			_, got, _ := strings.Cut(outputs[i], "\n")
			gotLines := strings.Split(got, "\n")
			for n, want := range strings.Split(tr.expect, "\n") {
				if n >= len(gotLines) || gotLines[n] != want {
					t.Errorf("%s, line %d:\n got %q\nwant %q", tr.core.Name, n+1, gotLines[min(n, len(gotLines)-1)], want)
					break
				}
			}
		}
	}
}

// Yosys finds a RAM for every memory that asks for one, and infers no latch.
func TestMemoriesMap(t *testing.T) {
	testenv.Need(t, "yosys")
	var core *v.Module
	for seed := uint64(1); core == nil; seed += 2 {
		c := newTrial(t, seed).core
		if text := string(v.File(c)); strings.Contains(text, "_fresh") && strings.Contains(text, `"`+string(v.Logic)+`"`) && len(text) < 60_000 {
			core = c
		}
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "core.v"), v.File(core), 0o644); err != nil {
		t.Fatal(err)
	}
	run(t, dir, "yosys", "-q", "-p", "read_verilog core.v; synth_xilinx -family xc7 -flatten -run :map_ffram -top "+core.Name+"; "+
		"select -assert-any t:RAMB18E1; select -assert-none t:RAMB36E1 t:$dlatch")
}
