// Package bitstream takes a function top through Yosys, nextpnr and icepack, to a
// file for an iCE40 board. The board needs only a clock and a serial line, since a
// director makes the calls.
package bitstream

import (
	"context"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/verilog"
)

// Tools are the programs that [Build] runs.
var Tools = []string{"yosys", "nextpnr-ice40", "icepack"}

// Design is a function top that was compiled with a serial link.
type Design struct {
	Top     layout.Top
	Layout  *layout.Layout
	Verilog []byte
	Period  float64 // the clock period that it was scheduled for, in ns
}

// Result is a bitstream, and what place and route said of it.
type Result struct {
	Bits []byte
	Report
}

// The files in the directory in which the tools run.
const (
	sourceFile  = "chip.v"
	pinFile     = "chip.pcf"
	netlistFile = "chip.json"
	logFile     = "nextpnr.log"
	routedFile  = "chip.asc"
	bitsFile    = "chip.bin"
)

type step struct {
	doing   string
	command []string
}

func (b *Board) steps(module string) []step {
	return []step{
		{"synthesising", []string{"yosys", "-q", "-p", "read_verilog " + sourceFile + "; " + tool.ICE40Script(module, netlistFile)}},
		{"placing and routing", []string{"nextpnr-ice40", "--quiet", "--" + b.Device, "--package", b.Package, "--freq", fmt.Sprint(b.Clock.MHz),
			"--timing-allow-fail", "--seed", "1", "--pcf", pinFile, "--json", netlistFile, "--asc", routedFile, "--log", logFile}},
		{"packing", []string{"icepack", routedFile, bitsFile}},
	}
}

// Build makes a bitstream, unless the cache has it, and tells progress of each tool
// that it runs. A design that does not fit, or is too slow, is an error.
func Build(ctx context.Context, d Design, b *Board, progress io.Writer) (*Result, error) {
	stamp, err := tool.Stamp(Tools...)
	if err != nil {
		return nil, err
	}
	chip := b.chip(d.Top)
	files := map[string]string{sourceFile: string(verilog.File(chip)) + string(d.Verilog), pinFile: b.constraints()}
	steps := b.steps(chip.Name)
	dir, err := cache.Entry(ctx, "bitstream", cache.Sum(stamp, files[sourceFile], files[pinFile], fmt.Sprint(steps)), func(dir string) error {
		for name, text := range files {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
				return err
			}
		}
		for _, s := range steps {
			if err := s.run(ctx, dir, progress); err != nil {
				if report, _ := readReport(dir); !report.fits() && ctx.Err() == nil {
					return report.tooLarge(d, b)
				}
				return err
			}
		}
		return removeAll(dir, append(slices.Collect(maps.Keys(files)), netlistFile, routedFile))
	})
	if err != nil {
		return nil, err
	}
	r := new(Result)
	if r.Report, err = readReport(dir); err != nil {
		return nil, err
	}
	if r.MHz < b.Clock.MHz {
		return nil, r.tooSlow(d, b)
	}
	r.Bits, err = os.ReadFile(filepath.Join(dir, bitsFile))
	return r, err
}

// progressInterval is how often a tool that is still running is mentioned.
const progressInterval = 20 * time.Second

func (s step) run(ctx context.Context, dir string, progress io.Writer) error {
	fmt.Fprintf(progress, "%s with %s...\n", s.doing, s.command[0])
	done := make(chan error, 1)
	go func() {
		_, err := tool.Run(ctx, dir, s.command[0], s.command[1:]...)
		done <- err
	}()
	for waited := progressInterval; ; waited += progressInterval {
		select {
		case err := <-done:
			return err
		case <-time.After(progressInterval):
			fmt.Fprintf(progress, "still %s after %v...\n", s.doing, waited)
		}
	}
}

func removeAll(dir string, names []string) error {
	for _, name := range names {
		if err := os.Remove(filepath.Join(dir, name)); err != nil {
			return err
		}
	}
	return nil
}
