package fuzz

import (
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// compiled is a case as Verilog.
type compiled struct {
	*Case
	sim.Design
	manifest *manifest.Manifest
}

// Hardware is the backend that runs the emitted Verilog.
type Hardware struct {
	Simulator string
	PerBuild  int // how many programs share one build of the simulator
	// Tamper, if set, changes each design. It shows that a fault would be noticed.
	Tamper func(verilog []byte) []byte
}

// Run is a [Backend].
func (h Hardware) Run(ctx context.Context, cases []*Case) error {
	designs, err := h.compile(ctx, cases)
	for group := range slices.Chunk(designs, h.PerBuild) {
		simulate(ctx, h.Simulator, group)
	}
	return errors.Join(err, ctx.Err())
}

func (h Hardware) compile(ctx context.Context, cases []*Case) (designs []compiled, err error) {
	results, programs := map[string]*generate.Result{}, map[string]*hls.Program{}
	for _, c := range cases {
		if results[c.Dir] == nil {
			r, err := generate.Build(ctx, generate.Options{Dir: c.Dir, SkipHardware: true})
			if err != nil {
				return nil, err
			}
			results[c.Dir] = r
			programs[c.Dir], err = hls.Load(ctx, hls.Source{
				Dir: c.Dir, Pattern: ".", Overlay: r.Overlay, BuildFlags: r.BuildFlags, Root: r.ModuleDir, CacheDir: filepath.Join(r.ModuleDir, "_cache"),
			})
			if err != nil {
				return nil, err
			}
		}
		m := results[c.Dir].Manifest
		top := m.Tops[slices.IndexFunc(m.Tops, func(top layout.Top) bool { return top.Name == c.Top })]
		c.Try(func() error {
			design, err := programs[c.Dir].Compile(ctx, top, &m.Layout, hls.Options{Period: c.Period, Width: c.Width, Stages: c.Stages})
			if err != nil {
				return err
			}
			if c.verilog = design.Verilog; h.Tamper != nil {
				c.verilog = h.Tamper(c.verilog)
			}
			designs = append(designs, compiled{c, sim.Design{Verilog: c.verilog, Top: top, Directed: m.Layout.Directed()}, m})
			return nil
		})
	}
	return designs, nil
}

// simulate halves a group that does not build, to find the design at fault.
func simulate(ctx context.Context, simulator string, group []compiled) {
	options := sim.BuildOptions{Simulator: simulator, Brief: true}
	for _, c := range group {
		options.Designs = append(options.Designs, c.Design)
	}
	model, err := sim.Build(ctx, options)
	if half := len(group) / 2; err != nil && half > 0 {
		simulate(ctx, simulator, group[:half])
		simulate(ctx, simulator, group[half:])
		return
	}
	for i, c := range group {
		c.Try(func() error {
			if err != nil {
				return err
			}
			in, err := model.Start(ctx, i)
			if err != nil {
				return err
			}
			defer in.Close()
			return c.drive(ctx, in)
		})
	}
}
