// Package synth measures Verilog with Yosys and nextpnr. What the tools print
// is cached by content, since a run can take minutes.
package synth

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/tool"
)

// Design is a self-contained source file and the module to synthesise.
type Design struct {
	Verilog []byte
	Top     string
	// Inputs names wires inside the design, as core.x, that count as inputs whatever drives them.
	Inputs []string
	// Announce, if set, is called before the tools run. It is not called if the cache has the result.
	Announce func()
}

func (d Design) file() string { return d.Top + ".v" }

// read returns the start of a Yosys script.
func (d Design) read() string {
	script := "read_verilog " + d.file()
	if len(d.Inputs) > 0 {
		script += "; hierarchy -top " + d.Top + "; proc -noopt; flatten; expose -input w:" + strings.Join(d.Inputs, " w:")
	}
	return script
}

// run runs commands on a design, unless the cache has their results, and
// returns the files that they wrote, by name.
func (d Design) run(ctx context.Context, commands [][]string, results ...string) (map[string]string, error) {
	inputs := []string{d.Top, string(d.Verilog)}
	for _, command := range commands {
		stamp, err := tool.Stamp(command[0])
		if err != nil {
			return nil, err
		}
		inputs = append(append(inputs, stamp), command...)
	}
	dir, err := cache.Entry(ctx, "synth", cache.Sum(inputs...), func(dir string) error {
		for _, command := range commands {
			if err := tool.Require(ctx, command[0]); err != nil {
				return err
			}
		}
		if d.Announce != nil {
			d.Announce()
		}
		if err := os.WriteFile(filepath.Join(dir, d.file()), d.Verilog, 0o666); err != nil {
			return err
		}
		for _, command := range commands {
			if _, err := tool.Run(ctx, dir, command[0], command[1:]...); err != nil {
				return fmt.Errorf("synthesising %s: %w", d.Top, err)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	files := map[string]string{}
	for _, name := range results {
		text, err := os.ReadFile(filepath.Join(dir, name))
		if err != nil {
			return nil, err
		}
		files[name] = string(text)
	}
	return files, nil
}

func yosys(script string) []string {
	return []string{"yosys", "-q", "-p", script}
}
