package synth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/phd-hls/phd/internal/base/tool"
)

// Routed is what placing and routing on an iCE40 HX8K gives.
type Routed struct {
	MHz        float64 `json:"mhz"`
	LogicCells int     `json:"logic_cells"`
	BlockRAMs  int     `json:"block_rams"` // of 4 Kbit
}

// ICE40 places and routes a design with one clock, whose ports all become pins.
func ICE40(ctx context.Context, d Design) (*Routed, error) {
	files, err := d.run(ctx, [][]string{
		yosys(d.read() + "; " + tool.ICE40Script(d.Top, "netlist.json")),
		{"nextpnr-ice40", "--quiet", "--hx8k", "--package", "ct256", "--seed", "1", "--timing-allow-fail", "--json", "netlist.json", "--report", "report.json"},
	}, "report.json")
	if err != nil {
		return nil, err
	}
	var report struct {
		Fmax        map[string]struct{ Achieved float64 }
		Utilization map[string]struct{ Used int }
	}
	if err := json.Unmarshal([]byte(files["report.json"]), &report); err != nil {
		return nil, fmt.Errorf("reading nextpnr's report: %w", err)
	}
	if len(report.Fmax) != 1 {
		return nil, errors.New("nextpnr did not find exactly one clock")
	}
	r := &Routed{LogicCells: report.Utilization["ICESTORM_LC"].Used, BlockRAMs: report.Utilization["ICESTORM_RAM"].Used}
	for _, clock := range report.Fmax {
		r.MHz = clock.Achieved
	}
	return r, nil
}
