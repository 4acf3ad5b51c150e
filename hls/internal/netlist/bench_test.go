package netlist_test

import (
	"fmt"
	"strings"

	"github.com/phd-hls/phd/runtime/phd/layout"
	v "github.com/phd-hls/phd/verilog"
)

// bench returns a module that plays the shell and the controller to a core, and
// prints what trial.expect says it should.
func (tr *trial) bench() string {
	var b strings.Builder
	say := func(format string, args ...any) { fmt.Fprintf(&b, format+"\n", args...) }
	say("module %s_bench(input go, output reg finished = 0);\ninteger i, points = 0, cycles;", tr.core.Name)
	var conns []string
	for _, p := range tr.core.Ports {
		if p.Dir == v.In {
			say("reg [%d:0] %s = 0;", p.Bits-1, p.Name)
		} else {
			say("wire [%d:0] %s;", p.Bits-1, p.Name)
		}
		conns = append(conns, fmt.Sprintf(".%s(%[1]s)", p.Name))
	}
	say("%s core(%s);", tr.core.Name, strings.Join(conns, ", "))
	say("task tick; begin #1 clk = 1; #1 clk = 0; #1; end endtask")

	// At a point, every visible scalar is printed. Two times in three the core is
	// then held, an element of each array printed, and each settable cell changed.
	say("task point; begin\npoints = points + 1; $write(\"at %%0d\", $clog2(at));")
	for id, cell := range tr.cells {
		if cell.Role == layout.Value && !cell.Array {
			say("$write(\" %%0d\", cell%d);", id)
		}
	}
	say("if (points %% 3 != 0) begin\nhold = 1; tick;")
	for id, cell := range tr.cells {
		if cell.Role != layout.Value {
			continue
		}
		say("cell_index = points %% %d; tick; $write(\" %%0d\", cell%d);", min(cell.Len, probed), id)
		if cell.Writable {
			say("cell_wdata = points * 64'd%d; cell%d_we = 1; tick; cell%[2]d_we = 0;", uint64(scramble), id)
		}
	}
	say("hold = 0; #1;\nend\n$display;\nend endtask")

	say("task call; begin\nwhile (ready !== 1) tick;\nstart = 1; tick; start = 0; {arg0, arg1, arg2} = ~{arg0, arg1, arg2}; #1;")
	say("for (cycles = 0; cycles < 50000; cycles = cycles + 1) begin\nif (at !== 0) point;\nif (done !== 0) begin")
	say("if (fault) $display(\"fault %%0d\", fault_pos); else $display(\"return %%0d %%0d\", ret0, ret1);\ncycles = 50000;\nend")
	say("tick;\nend\nend endtask")

	say("initial begin\nsite_armed = ~0; wait (go); $display(\"%s\");", tr.core.Name)
	for n, args := range tr.calls {
		if n%resetEvery == 0 {
			say("rst_n = 0; tick; rst_n = 1; #1;")
		}
		say("arg0 = 64'd%d; arg1 = 64'd%d; arg2 = 64'd%d; call;", args[0], args[1], args[2])
	}
	say("finished = 1;\nend\nendmodule")
	return b.String()
}
