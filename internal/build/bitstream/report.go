package bitstream

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// Report is what nextpnr found.
type Report struct {
	LogicCells, BlockRAMs Usage
	MHz                   float64 // the fastest clock that the routed design can take
}

// Usage is how much a design takes of one kind of cell.
type Usage struct{ Used, Available int }

func (u Usage) String() string { return fmt.Sprintf("%d of %d", u.Used, u.Available) }

func (u Usage) fits() bool { return u.Used <= u.Available }

var (
	usageLine = regexp.MustCompile(`ICESTORM_(LC|RAM):\s+(\d+)/\s*(\d+)`)
	clockLine = regexp.MustCompile(`Max frequency for clock .*: ([0-9.]+) MHz`)
)

// readReport reads nextpnr's log, since it writes its own report only on success.
// The cells are filled in even if there is an error.
func readReport(dir string) (Report, error) {
	log, err := os.ReadFile(filepath.Join(dir, logFile))
	if err != nil {
		return Report{}, err
	}
	return parseLog(string(log))
}

func parseLog(log string) (r Report, err error) {
	for _, match := range usageLine.FindAllStringSubmatch(log, -1) {
		u := &r.LogicCells
		if match[1] == "RAM" {
			u = &r.BlockRAMs
		}
		u.Used, _ = strconv.Atoi(match[2])
		u.Available, _ = strconv.Atoi(match[3])
	}
	clocks := clockLine.FindAllStringSubmatch(log, -1)
	if clocks == nil {
		return r, errors.New("nextpnr's log gives no clock frequency")
	}
	r.MHz, err = strconv.ParseFloat(clocks[len(clocks)-1][1], 64) // the earlier ones are estimates
	return r, err
}

// maxUtilisation is the share of a part's logic cells above which a failure of nextpnr is
// reported as a design that is too large. It is below 1 because the cells of a tile share
// their enable and reset, so not all can be used. A lower value would hide other failures.
const maxUtilisation = 0.9

func (r Report) fits() bool {
	return r.BlockRAMs.fits() && float64(r.LogicCells.Used) <= maxUtilisation*float64(r.LogicCells.Available)
}

func (r Report) tooLarge(d Design, b *Board) error {
	lines := []string{fmt.Sprintf("%s does not fit %s: it needs %v logic cells and %v block RAMs", d.Top.Name, b.Name, r.LogicCells, r.BlockRAMs)}
	if !r.BlockRAMs.fits() {
		lines = append(lines, "To use fewer block RAMs, of 512 bytes each, shrink the program's arrays and tables.")
		for _, p := range d.Layout.Probes {
			if p.Kind == layout.Trace {
				lines = append(lines, fmt.Sprintf("%s:%d: or lower this trace's depth of %d", d.Layout.Files[p.Pos.File], p.Pos.Line, p.Depth))
			}
		}
	}
	if r.BlockRAMs.fits() || !r.LogicCells.fits() {
		lines = append(lines, "To use fewer logic cells, remove directives that you do not need, use narrower integers, "+
			"and multiply and divide in fewer places. phdctl report shows what the directives cost.")
	}
	return errors.New(strings.Join(lines, "\n"))
}

func (r Report) tooSlow(d Design, b *Board) error {
	// The advised period is shorter than in proportion, since some delay does not shrink with the logic.
	const margin = 0.9
	advice := "Use narrower integers, or a board with a slower clock."
	if period := d.Period * r.MHz / b.Clock.MHz * margin; period >= hls.MinPeriod {
		advice = fmt.Sprintf("Shrink the work in each cycle with -period %.1f, or use narrower integers.", period)
	}
	return fmt.Errorf("%s misses the clock of %s: it reaches %.1f MHz and needs %v\n%s", d.Top.Name, b.Name, r.MHz, b.Clock.MHz, advice)
}
