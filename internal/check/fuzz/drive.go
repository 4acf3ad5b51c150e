package fuzz

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/internal/instance/sim"
)

// maxEdges is how long a core may go without progress before it counts as hung.
// It is several times the slowest input of any program, and a hang costs that much simulation.
const maxEdges = 30_000

// driver gives a simulated core its inputs, and checks its outputs as they come.
type driver struct {
	*Case
	sim    *sim.Instance
	random *rand.Rand

	answered []int    // the inputs that give an output
	outputs  int      // how many have come since reset
	replies  [][]byte // to direction packets, until a director takes them
	runs     uint32   // the sequence number of the latest run request; a reset leaves the core's copy alone
}

// drive runs a case. The streams may stall at random, and a first attempt may be cut short by a reset.
func drive(ctx context.Context, c *Case, in *sim.Instance) error {
	d := &driver{Case: c, sim: in, random: rand.New(rand.NewPCG(c.Seed, 2))}
	for i, outcome := range c.armed.Outcomes {
		if !c.Frame || outcome.Frame != nil {
			d.answered = append(d.answered, i)
		}
	}
	shares := []float64{0, 0, 0, 0.1, 0.5, 0.8}
	input, output := shares[d.random.IntN(len(shares)-1)], shares[d.random.IntN(len(shares))]
	in.Stall(input, output, d.random.Uint32())
	setting := fmt.Sprintf("with stalls of %g in and %g out", input, output)
	if d.random.IntN(4) == 0 {
		if err := d.runUntilReset(ctx); err != nil {
			return fmt.Errorf("%s, before a reset: %w", setting, err)
		}
		setting += ", after a reset"
	}
	if err := d.runAll(ctx); err != nil {
		return fmt.Errorf("%s: %w", setting, err)
	}
	return nil
}

// burstEnd returns the input after the last that is offered together with first.
func (d *driver) burstEnd(first int) int {
	if i := slices.IndexFunc(d.Inputs[first:], func(in oracle.Input) bool { return in.Drain }); i >= 0 {
		return first + i + 1
	}
	return len(d.Inputs)
}

// runUntilReset resets the core in the middle of the first burst.
func (d *driver) runUntilReset(ctx context.Context) error {
	if d.layout.Directed() {
		if _, err := d.attach(ctx); err != nil {
			return err
		}
	}
	burst := d.Inputs[:d.burstEnd(0)]
	if job := slices.IndexFunc(burst, oracle.Input.IsJob); job >= 0 {
		burst = burst[:job]
	}
	if err := d.offer(ctx, burst); err != nil {
		return err
	}
	// The reset comes soon after some output, and so finds the core at work however fast it is.
	outputs := d.random.IntN(1 + d.outputsDue(len(burst)))
	if _, err := d.await(ctx, 100, func() bool { return d.outputs >= outputs }); err != nil {
		return err
	}
	if err := d.run(ctx, d.random.IntN(30)); err != nil {
		return err
	}
	if err := d.sim.Reset(ctx, 1+d.random.IntN(4)); err != nil {
		return err
	}
	err := d.run(ctx, 0) // for an output that ended as the reset began
	d.outputs = 0
	return err
}

func (d *driver) runAll(ctx context.Context) error {
	if d.layout.Directed() {
		return d.runDirected(ctx)
	}
	// Without a controller a fault looks like a drop. The last input is always
	// answered, so no extra output can come too late to be seen.
	if err := d.offer(ctx, d.Inputs); err != nil {
		return err
	}
	return d.awaitOutputs(ctx, len(d.Inputs))
}

// awaitOutputs waits for the outputs of the first n inputs.
func (d *driver) awaitOutputs(ctx context.Context, n int) error {
	all, err := d.await(ctx, maxEdges, func() bool { return d.outputs >= d.outputsDue(n) })
	if err == nil && !all {
		err = fmt.Errorf("it %w: %d of %d outputs came", errDiffers, d.outputs, d.outputsDue(n))
	}
	return err
}

func (d *driver) offer(ctx context.Context, inputs []oracle.Input) (err error) {
	for _, input := range inputs {
		if d.Frame {
			err = d.sim.Send(instance.Frame{Data: input.Frame, Src: input.Src})
		} else {
			err = d.sim.Call(input.Args)
		}
		if err == nil {
			err = d.run(ctx, input.Gap)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// outputsDue returns how many outputs the first n inputs give.
func (d *driver) outputsDue(n int) int {
	count, _ := slices.BinarySearch(d.answered, n)
	return count
}

// await runs until done holds, or until the given edges have passed without an output. It reports whether done holds.
func (d *driver) await(ctx context.Context, edges uint64, done func() bool) (bool, error) {
	for deadline := d.sim.Now() + edges; !done(); {
		before := d.outputs
		if err := d.check(d.sim.RunToOutput(ctx)); err != nil {
			return false, err
		}
		if d.outputs > before {
			deadline = d.sim.Now() + edges
		} else if d.sim.Now() > deadline {
			break
		}
	}
	return done(), nil
}

func (d *driver) run(ctx context.Context, edges int) error { return d.check(d.sim.Run(ctx, edges)) }

// check compares the outputs among events with native Go, and keeps the replies.
func (d *driver) check(events []instance.Event, err error) error {
	for _, e := range events {
		if e.Kind == instance.Reply {
			d.replies = append(d.replies, e.Packet)
			continue
		}
		if d.outputs == len(d.answered) {
			return fmt.Errorf("it %w: there is an extra output, %x", errDiffers, e.Frame.Data)
		}
		input := d.answered[d.outputs]
		d.outputs++
		got := oracle.Outcome{Results: e.Results, Frame: e.Frame.Data, Dst: e.Frame.Dst, Faulted: e.Kind == instance.Faulted}
		if err := d.compare(input, got, d.armed.Outcomes[input]); err != nil {
			return fmt.Errorf("at edge %d, %w", d.sim.Now(), err)
		}
	}
	return err
}
