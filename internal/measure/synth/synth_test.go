package synth

import (
	"slices"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
)

// The slow path runs through lines 8, 9 and 10. Line 11 is deeper in cells, but fast.
const sample = `module inner(input clk, input [31:0] a, output reg [31:0] slow, output reg fast, output [7:0] q);
    reg [31:0] x, y;
    reg [7:0] ram [0:63];
    wire [31:0] sum, mixed, total;
    wire bits;
    always @(posedge clk) {x, y, slow, fast} <= {a, x, total, bits};
    always @(posedge clk) ram[x[5:0]] <= y[7:0];
    assign sum = x + y;
    assign mixed = {sum[0], sum[31:1]} ^ {sum[30:0], sum[31]};
    assign total = mixed - {y[0], y[31:1]};
    assign bits = ~(~(~(~(~(~(~(~(~(~(~(~(x[0] & y[1]))))))))))));
    assign q = ram[y[5:0]];
endmodule
module top(input clk, input open, input [31:0] a, output [31:0] slow, output fast, output [7:0] q, output reg held);
    inner core(.clk(clk), .a(a), .slow(slow), .fast(fast), .q(q));
    always @* if (open) held = a[0];
endmodule
`

func TestXilinx(t *testing.T) {
	testenv.Need(t, "yosys")
	d := Design{Verilog: []byte(sample), Top: "top"}
	r, err := Xilinx(t.Context(), d)
	if err != nil {
		t.Fatal(err)
	}
	const ramLUTs, adderLUTs = 12, 64
	if r.Latches != 1 || r.FlipFlops != 97 || r.LUTs < ramLUTs+adderLUTs || r.Delay < 2 || r.Delay > 6 {
		t.Errorf("got %+v", r)
	}
	if end := r.Path[len(r.Path)-1]; end != "core.slow" {
		t.Errorf("the path ends at %s", end)
	}
	lines, err := Trace(t.Context(), d, r.Path)
	if err != nil || !slices.Equal(lines, []int{8, 9, 10}) {
		t.Errorf("the path %q runs through lines %v (error %v)", r.Path, lines, err)
	}
}

func TestParseArea(t *testing.T) {
	got := parseArea("   Number of cells: 9\n     CARRY4  7\n     INV  1\n     LUT6  20\n     RAM64M  100\n     RAMB18E1  3\n     2   RAMB36E1\n     FDSE 5\n")
	if want := (Area{LUTs: 421, FlipFlops: 5, BlockRAMs: 3.5}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
}

func TestICE40(t *testing.T) {
	testenv.Need(t, "yosys", "nextpnr-ice40")
	const counter = "module top(input clk, output reg [15:0] n); always @(posedge clk) n <= n + 1; endmodule"
	r, err := ICE40(t.Context(), Design{Verilog: []byte(counter), Top: "top"})
	if err != nil || r.MHz < 100 || r.MHz > 500 || r.LogicCells < 16 {
		t.Errorf("got %+v, %v", r, err)
	}
}
