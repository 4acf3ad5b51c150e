package bitstream

import (
	"fmt"
	"io"
	"os"
	"strings"
	"testing"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

func TestBuiltInBoards(t *testing.T) {
	for name, want := range map[string]string{
		"icebreaker":    "up5k 104 set_io clk 35\nset_io -pullup yes uart_rx 6\nset_io uart_tx 9\n",
		"ice40hx8k-evn": "hx8k 104 set_io clk J3\nset_io -pullup yes uart_rx B10\nset_io uart_tx B12\n",
	} {
		b, err := FindBoard(name)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprintf("%s %d %s", b.Device, b.clocksPerBit(), b.constraints()); got != want {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
	if _, err := FindBoard("icebraker"); !strings.Contains(fmt.Sprint(err), "did you mean icebreaker?") {
		t.Errorf("got %v", err)
	}
}

func TestBoardFiles(t *testing.T) {
	t.Chdir(t.TempDir())
	const good = "device: HX1K\npackage: tq144\nclock: {pin: 21, mhz: 12}\nuart: {rx: 9, tx: 8, baud: 1000000}\n"
	for change, want := range map[[2]string]string{
		{"\n", "\r\n"}:         "serial:PORT@1000000",
		{good, ""}:             "b.yaml: the clock's pin must be",
		{"package", "pakage"}:  "b.yaml: line 2: unknown key pakage",
		{"HX1K", "ecp5"}:       "b.yaml: the device must be one of",
		{"tq144", "--help"}:    "b.yaml: the package must be",
		{"tx: 8", "tx: 9"}:     "b.yaml: pin 9 is used twice",
		{"12}", "fast}"}:       "b.yaml: line 3: cannot unmarshal",
		{"12}", ".nan}"}:       "b.yaml: the clock's mhz must be",
		{"1000000", "2e6"}:     "b.yaml: a clock of 12 MHz cannot make 2000000 baud",
		{"1000000", "1400000"}: "b.yaml: a clock of 12 MHz cannot make 1400000 baud",
	} {
		if err := os.WriteFile("b.yaml", []byte(strings.ReplaceAll(good, change[0], change[1])), 0o666); err != nil {
			t.Fatal(err)
		}
		b, err := FindBoard("b.yaml")
		got := fmt.Sprint(err)
		if err == nil {
			got = b.Address()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("with %q: got %s, want %s", change[1], got, want)
		}
	}
}

// A delay line stands in for a compiled top, which would take the tools a minute.
func TestTheToolsOnASmallDesign(t *testing.T) {
	testenv.Need(t, Tools...)
	const source = `module F #(parameter CLOCKS_PER_BIT = 0) (input wire clk, rst_n, start, uart_rx, output wire uart_tx);
    reg [%d:0] line;
    always @(posedge clk) if (rst_n) line <= {line, uart_rx};
    assign uart_tx = line[%[1]d];
endmodule`
	for _, c := range []struct {
		cells, mhz int
		want       string
	}{
		{8, 12, "32220 bytes, 1280 cells"},
		{8, 900, "F misses the clock of small"},
		{1400, 12, "F does not fit small: it needs 14"},
	} {
		b, err := parseBoard("small", fmt.Sprintf("{device: hx1k, package: tq144, clock: {pin: 21, mhz: %d}, uart: {rx: 9, tx: 8}}", c.mhz))
		if err != nil {
			t.Fatal(err)
		}
		d := Design{Top: layout.Top{Name: "F"}, Layout: new(layout.Layout), Verilog: fmt.Appendf(nil, source, c.cells-1), Period: 5}
		r, err := Build(t.Context(), d, b, io.Discard)
		got := fmt.Sprint(err)
		if err == nil {
			got = fmt.Sprintf("%d bytes, %d cells", len(r.Bits), r.LogicCells.Available)
		}
		if !strings.HasPrefix(got, c.want) {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestAdvice(t *testing.T) {
	r, err := parseLog(`Info: 	         ICESTORM_LC:  2000/ 5280    37%
Info: 	        ICESTORM_RAM:    41/   30   136%
Info: Max frequency for clock 'clk$SB_IO_IN_$glb_clk': 9.50 MHz (FAIL at 12.00 MHz)
Warning: Max frequency for clock 'clk$SB_IO_IN_$glb_clk': 8.00 MHz (FAIL at 12.00 MHz)`)
	if want := (Report{Usage{2000, 5280}, Usage{41, 30}, 8}); err != nil || r != want || r.fits() {
		t.Fatalf("got %+v, %v", r, err)
	}
	b, _ := FindBoard("icebreaker")
	d := Design{Top: layout.Top{Name: "F"}, Period: 10, Layout: &layout.Layout{
		Files: []string{"f.go"}, Probes: []layout.Probe{{Kind: layout.Trace, Pos: layout.Pos{Line: 7}, Depth: 4096}},
	}}
	if got := r.tooLarge(d, b).Error(); !strings.Contains(got, "f.go:7: or lower this trace's depth of 4096") || strings.Contains(got, "fewer logic cells") {
		t.Errorf("got %s", got)
	}
	if got := r.tooSlow(d, b).Error(); !strings.Contains(got, "-period 6.0") {
		t.Errorf("got %s", got)
	}
}
