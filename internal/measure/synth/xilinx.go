package synth

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Area is what a design takes of a 7-series FPGA.
type Area struct {
	// LUTs counts those inside distributed RAMs and shift registers too.
	LUTs      int     `json:"luts"`
	FlipFlops int     `json:"flip_flops"`
	BlockRAMs float64 `json:"block_rams"` // of 36 Kbit
	DSPs      int     `json:"dsps"`
	Latches   int     `json:"latches"`
}

// Result is what synthesis for a 7-series FPGA gives.
type Result struct {
	Area
	// Delay is the longest path in ns: cells only, with no routing.
	Delay float64
	// Path names what is known of that path, in order: nets, and last the
	// register or memory at which it ends.
	Path []string
}

// Xilinx synthesises a design for a 7-series FPGA and times it.
func Xilinx(ctx context.Context, d Design) (*Result, error) {
	files, err := d.run(ctx, [][]string{yosys(d.read() +
		"; synth_xilinx -family xc7 -flatten -abc9 -noiopad -noclkbuf -top " + d.Top +
		"; tee -q -o stat.txt stat; rename -wire t:FD*" +
		"; read_verilog -lib -specify +/xilinx/cells_sim.v; tee -q -o sta.txt sta")}, "stat.txt", "sta.txt")
	if err != nil {
		return nil, err
	}
	r := &Result{Area: parseArea(files["stat.txt"])}
	r.Delay, r.Path, err = parseTiming(files["sta.txt"])
	return r, err
}

var lutsInCell = map[string]int{
	"LUT1": 1, "LUT2": 1, "LUT3": 1, "LUT4": 1, "LUT5": 1, "LUT6": 1, "INV": 1,
	"SRL16E": 1, "SRLC16E": 1, "SRLC32E": 1,
	"RAM32M": 4, "RAM64M": 4,
	"RAM32X1S": 1, "RAM64X1S": 1, "RAM128X1S": 2, "RAM256X1S": 4,
	"RAM32X1D": 2, "RAM64X1D": 2, "RAM128X1D": 4,
}

// Yosys prints a cell's count after its type; later versions, before.
var cellCount = regexp.MustCompile(`(?m)^ +(?:([A-Z]\w+) +(\d+)|(\d+) +([A-Z]\w+))\r?$`)

func parseArea(stat string) Area {
	var a Area
	for _, m := range cellCount.FindAllStringSubmatch(stat, -1) {
		cell := m[1] + m[4]
		n, _ := strconv.Atoi(m[2] + m[3])
		a.LUTs += n * lutsInCell[cell]
		switch {
		case strings.HasPrefix(cell, "FD"):
			a.FlipFlops += n
		case strings.HasPrefix(cell, "LD"):
			a.Latches += n
		case strings.HasPrefix(cell, "DSP"):
			a.DSPs += n
		case cell == "RAMB36E1":
			a.BlockRAMs += float64(n)
		case cell == "RAMB18E1":
			a.BlockRAMs += float64(n) / 2
		}
	}
	return a
}

var (
	arrival = regexp.MustCompile(`Latest arrival time in '.*' is (\d+):`)
	// Yosys prints a path backwards. Each cell's line begins with its arrival time, and the
	// nets are on the lines between.
	pathEnd = regexp.MustCompile(`^\s+\d+ +\\?([A-Za-z_]\S*?)(?:\[\d+\])?(?:[$\\]\w+|(?:\.\d+)+)? \(`)
	pathNet = regexp.MustCompile(`(?m)^\s+(?:\d+ +)?\\(\S+)`)
)

func parseTiming(sta string) (delay float64, path []string, err error) {
	m := arrival.FindStringSubmatchIndex(sta)
	if m == nil {
		if strings.Contains(sta, "No timing paths") {
			return 0, nil, nil
		}
		return 0, nil, errors.New("cannot find an arrival time in what Yosys printed")
	}
	picoseconds, _ := strconv.Atoi(sta[m[2]:m[3]])
	text, _, _ := strings.Cut(sta[m[1]:], "Arrival histogram")
	if end := pathEnd.FindStringSubmatch(text); end != nil {
		path = append(path, end[1])
	}
	for _, net := range pathNet.FindAllStringSubmatch(text, -1) {
		path = append(path, net[1])
	}
	if strings.Contains(text, ".C->Q)") || strings.Contains(text, "CLK") {
		path = path[:max(0, len(path)-1)] // the clock
	}
	slices.Reverse(path)
	return float64(picoseconds) / 1000, slices.Compact(path), nil
}
