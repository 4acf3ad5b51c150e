// Package sim runs emitted Verilog in Verilator or Icarus, as an
// [instance.Instance].
//
// Both simulators run one bench, harness/phd_sim_bench.v, which touches only the top's
// own ports. It advances in lock step with the caller, so the same calls give
// the same events on the same edges, in either simulator.
package sim

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"

	"github.com/phd-hls/phd/internal/base/cache"
	"github.com/phd-hls/phd/internal/base/tool"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// The simulators.
const (
	Verilator = "verilator"
	Icarus    = "icarus"
)

// Options describes one top to simulate.
type Options struct {
	Simulator string
	Verilog   []byte
	Top       layout.Top
	Directed  bool      // the top has a controller
	Wave      string    // if set, the VCD file to write on Close
	Progress  io.Writer // if set, is told of a slow build or a long reset
}

// Start builds a top, unless the cache has it, and starts it from reset. It
// returns once the top is ready for an input.
func Start(ctx context.Context, o Options) (instance.Instance, error) {
	model, err := Build(ctx, BuildOptions{
		Simulator: o.Simulator,
		Designs:   []Design{{Verilog: o.Verilog, Top: o.Top, Directed: o.Directed}},
		Waves:     o.Wave != "",
		Progress:  o.Progress,
	})
	if err != nil {
		return nil, err
	}
	in, err := model.start(ctx, 0, o.Wave)
	if err != nil {
		return nil, err
	}
	if err := in.awaitRestore(ctx, o.Progress); err != nil {
		in.Close()
		return nil, err
	}
	return in, nil
}

// Design is one top and the Verilog that defines it.
type Design struct {
	Verilog  []byte
	Top      layout.Top
	Directed bool // the top has a controller
}

// BuildOptions describes a simulator build.
type BuildOptions struct {
	Simulator string
	// Designs share the cost of the build. Their tops' names must differ.
	Designs []Design
	// Brief says that the model will run for few cycles, so that optimising it
	// would cost more than it saves.
	Brief bool
	// Watch names the signals for [Instance.Activity], and needs a single design. Each is a
	// one-bit signal inside it, as core.state1, or a conjunction, as core.run&!core.idle.
	// It is only for profiles, since a director must use nothing but the top's ports.
	Watch    []string
	Waves    bool
	Progress io.Writer
	// Dir, if set, is an empty directory to build in instead of the cache, for a model that is used once.
	Dir string
}

// Model is a built simulator, from which any number of instances can start.
type Model struct {
	designs     []Design
	watched     int      // the number of signals in BuildOptions.Watch
	commandLine []string // starts the simulator
	// sliceEdges is the most clock edges between two checks of the context. They take a few
	// milliseconds. It trades round trips against how soon an interrupt is noticed.
	sliceEdges int
}

// Build compiles designs for a simulator, unless the cache has them.
func Build(ctx context.Context, o BuildOptions) (*Model, error) {
	if len(o.Designs) == 0 {
		return nil, errors.New("no top to simulate")
	}
	if o.Progress == nil {
		o.Progress = io.Discard
	}
	model := &Model{designs: o.Designs, watched: len(o.Watch)}
	var err error
	switch o.Simulator {
	case Verilator:
		model.sliceEdges = 2048
		model.commandLine, err = buildVerilator(ctx, o)
	case Icarus:
		model.sliceEdges = 128
		model.commandLine, err = buildIcarus(ctx, o)
	default:
		err = fmt.Errorf("unknown simulator %q; use %s or %s", o.Simulator, Verilator, Icarus)
	}
	if err != nil {
		return nil, err
	}
	return model, nil
}

// Start starts one of the designs from reset, in a process of its own.
func (m *Model) Start(ctx context.Context, design int) (*Instance, error) {
	return m.start(ctx, design, "")
}

// defines returns the macros of the bench, as both simulators take them.
func (o BuildOptions) defines() []string {
	defines := []string{fmt.Sprint("-DBITS=", wordBits(o.Designs))}
	if o.Waves {
		defines = append(defines, "-DWAVES")
	}
	return defines
}

// source returns the bench, the device and the designs as one file.
func (o BuildOptions) source() string {
	source := watchMacros(o.Watch) + benchSource + string(device(o.Designs))
	for _, d := range o.Designs {
		source += string(d.Verilog) + "\n"
	}
	return source
}

// directory returns the directory that holds a build. It calls build to fill it, unless the cache has it.
func (o BuildOptions) directory(ctx context.Context, kind string, key []string, build func(dir string) error) (string, error) {
	if o.Dir != "" {
		return o.Dir, build(o.Dir)
	}
	return cache.Entry(ctx, kind, cache.Sum(key...), build)
}

// recentTools holds the stamps of the simulators that were found to be recent enough.
var recentTools sync.Map

// require is [tool.Require], but asks a program only once. Asking costs as much as a small build.
func require(ctx context.Context, name, stamp string) error {
	if _, known := recentTools.Load(stamp); known {
		return nil
	}
	err := tool.Require(ctx, name)
	if err == nil {
		recentTools.Store(stamp, true)
	}
	return err
}

func write(dir, name, text string) error {
	return os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666)
}
