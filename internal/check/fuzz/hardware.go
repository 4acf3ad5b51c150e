package fuzz

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/phd-hls/phd/hls"
	"github.com/phd-hls/phd/internal/build/generate"
	"github.com/phd-hls/phd/internal/build/manifest"
	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
	"github.com/phd-hls/phd/runtime/phd/layout"
)

// compiled is a case as Verilog.
type compiled struct {
	*Case
	sim.Design
	manifest *manifest.Manifest
}

// Simulate returns the backend that runs the emitted Verilog, perBuild programs to a build of the simulator.
func Simulate(simulator string, perBuild int) Backend {
	return func(ctx context.Context, cases []*Case) error {
		designs, err := compile(ctx, cases)
		for group := range slices.Chunk(designs, perBuild) {
			simulate(ctx, simulator, group)
		}
		return errors.Join(err, ctx.Err())
	}
}

func compile(ctx context.Context, cases []*Case) (designs []compiled, err error) {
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
			design, err := programs[c.Dir].Compile(ctx, top, &m.Layout, hls.Options{Period: c.Period})
			if err == nil {
				designs = append(designs, compiled{c, sim.Design{Verilog: design.Verilog, Top: top, Directed: m.Layout.Directed()}, m})
			}
			return err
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
			if c.Design.Directed {
				return c.direct(ctx, in)
			}
			defer in.Close()
			if c.Frame {
				return c.sendFrames(ctx, in)
			}
			return c.call(ctx, in)
		})
	}
}

// await returns the next n events.
func await(ctx context.Context, in *sim.Instance, n int) (events []instance.Event, err error) {
	const patience = 200_000 // edges
	for deadline := in.Now() + patience; len(events) < n; {
		more, err := in.Poll(ctx)
		if err != nil {
			return nil, err
		}
		if events = append(events, more...); in.Now() > deadline {
			return nil, fmt.Errorf("it %w: %d of %d outputs came", errDiffers, len(events), n)
		}
	}
	return events, nil
}

func (c *Case) call(ctx context.Context, in *sim.Instance) error {
	for i, input := range c.Inputs {
		if err := in.Call(input.Args); err != nil {
			return err
		}
		events, err := await(ctx, in, 1)
		if err != nil {
			return err
		}
		got := oracle.Outcome{Faulted: events[0].Kind == instance.Faulted}
		if !got.Faulted {
			got.Results = events[0].Results
		}
		if err := c.Compare(i, got); err != nil {
			return err
		}
	}
	return nil
}

// sendFrames sends them back to back. Without a controller a fault looks like a
// drop; the last frame is always answered, so none can come too late to be seen.
func (c *Case) sendFrames(ctx context.Context, in *sim.Instance) error {
	var answered []int
	for i, input := range c.Inputs {
		if err := in.Send(instance.Frame{Data: input.Frame, Src: input.Src}); err != nil {
			return err
		}
		if c.Want.Outcomes[i].Frame != nil {
			answered = append(answered, i)
		}
	}
	events, err := await(ctx, in, len(answered))
	for k := 0; err == nil && k < len(answered); k++ {
		err = c.Compare(answered[k], oracle.Outcome{Frame: events[k].Frame.Data, Dst: events[k].Frame.Dst})
	}
	return err
}
