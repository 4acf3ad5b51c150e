//go:build bitstream

package board

import (
	"bufio"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/phd-hls/phd/internal/base/testenv"
	"github.com/phd-hls/phd/internal/base/tool"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func run(t *testing.T, dir, name string, args ...string) string {
	t.Helper()
	out, err := tool.Run(t.Context(), dir, name, args...)
	check(t, err)
	return out
}

// install puts the tools on PATH, and returns the root of the checkout.
func install(t *testing.T) string {
	testenv.Need(t, "yosys", "nextpnr-ice40", "icepack", "icebox_vlog", "verilator")
	root, err := filepath.Abs("../../..")
	check(t, err)
	bin := t.TempDir()
	run(t, root, "go", "build", "-o", bin, "./cmd/...")
	t.Setenv("PATH", bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	return root
}

// The pins are given again here, so that a mistake in a board's file cannot hide.
func TestGcdOnEachBoard(t *testing.T) {
	root := install(t)
	for _, b := range []struct{ name, pkg, clock, rx, tx string }{
		{"icebreaker", "sg48", "35", "6", "9"},
		{"ice40hx8k-evn", "ct256", "J3", "B10", "B12"},
	} {
		t.Run(b.name, func(t *testing.T) {
			dir, gcd := t.TempDir(), filepath.Join(root, "examples", "gcd")
			said := run(t, gcd, "phdvet", "bitstream", "-board", b.name, "-o", filepath.Join(dir, "gcd.bin"))
			if t.Log(said); !strings.Contains(said, "iceprog "+dir) || !strings.Contains(said, "phdctl attach serial:") {
				t.Error("the next commands are missing")
			}
			pins := fmt.Sprintf("set_io clk %s\nset_io uart_rx %s\nset_io uart_tx %s\n", b.clock, b.rx, b.tx)
			check(t, os.WriteFile(filepath.Join(dir, "pins.pcf"), []byte(pins), 0o666))
			run(t, dir, "icepack", "-u", "gcd.bin", "gcd.asc")
			netlist := run(t, dir, "icebox_vlog", "-s", "-d", b.pkg, "-p", "pins.pcf", "gcd.asc")
			simulator := buildSimulator(t, root, dir, netlist)

			for script, noise := range map[string]int{"trace.yaml": 0, "break.yaml": 0, "report.yaml": 150} {
				t.Run(script, func(t *testing.T) {
					t.Log(run(t, gcd, "phdctl", "run", script, "--attach", "serial:"+plugIn(t, simulator, noise), "--on", "software", "--timeout", "5m"))
				})
			}
		})
	}
}

// buildSimulator returns the path of a program that runs the netlist in line_bench.v.
func buildSimulator(t *testing.T, root, dir, netlist string) string {
	// icebox_vlog declares each port again in the body, which only the older form of header allows.
	header := regexp.MustCompile(`module chip \(.*\);`)
	netlist = header.ReplaceAllLiteralString(netlist, "module chip (clk, uart_rx, uart_tx); input clk, uart_rx; output uart_tx;")
	check(t, os.WriteFile(filepath.Join(dir, "chip.v"), []byte(netlist), 0o666))
	yosys, err := tool.Find("yosys")
	check(t, err)
	cells := filepath.Join(filepath.Dir(yosys), "..", "share", "yosys", "ice40", "cells_sim.v") // for the block RAMs
	run(t, dir, "verilator", "--binary", "--top-module", "line_bench", "-Wno-fatal", "-Wno-lint", "-Wno-style", "--timescale", "1ps/1ps",
		"-MAKEFLAGS", "OPT_FAST=-O1 OPT_GLOBAL=-O0", "--output-split", "0", "--output-split-cfuncs", "2000",
		"-DCLOCKS_PER_BIT=104", "-DNO_ICE40_DEFAULT_ASSIGNMENTS",
		filepath.Join(root, "internal", "instance", "link", "testdata", "line_bench.v"), "chip.v", "-v", cells)
	return filepath.Join(dir, "obj_dir", "Vline_bench")
}

// plugIn starts the simulator, and returns the path of its serial port. If noise is
// not 0, one byte in so many is lost, doubled or altered, in either direction.
func plugIn(t *testing.T, simulator string, noise int) string {
	far, path := testenv.SerialPort(t)
	cmd := exec.Command(simulator)
	orders, err := cmd.StdinPipe()
	check(t, err)
	output, err := cmd.StdoutPipe()
	check(t, errors.Join(err, cmd.Start()))
	t.Cleanup(func() {
		orders.Close()
		cmd.Wait()
	})

	random := rand.New(rand.NewPCG(1, 1))
	garble := func(b byte) []byte {
		if noise == 0 || random.IntN(noise) != 0 {
			return []byte{b}
		}
		return [][]byte{nil, {b, b}, {b ^ 0x10}}[random.IntN(3)]
	}
	go func() {
		const awake = 8 // byte times for which the chip runs on after the line falls silent
		var waiting []byte
		lines, buf := bufio.NewScanner(output), make([]byte, 4096)
		for quiet := 0; ; quiet++ {
			if len(waiting) == 0 && quiet > awake {
				far.SetReadDeadline(time.Now().Add(20 * time.Millisecond))
				n, _ := far.Read(buf)
				for _, b := range buf[:n] {
					waiting = append(waiting, garble(b)...)
				}
			}
			order := 0
			if len(waiting) > 0 {
				order, waiting, quiet = 0x100|int(waiting[0]), waiting[1:], 0
			}
			if fmt.Fprintf(orders, "%03x\n", order); !lines.Scan() {
				return
			}
			if heard, _ := strconv.ParseUint(lines.Text(), 16, 9); heard > 0xff {
				far.Write(garble(byte(heard)))
				quiet = 0
			}
		}
	}()
	return path
}
