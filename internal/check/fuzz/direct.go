package fuzz

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/phd-hls/phd/internal/check/fuzz/oracle"
	"github.com/phd-hls/phd/internal/instance"
	"github.com/phd-hls/phd/runtime/phd/casp"
	"github.com/phd-hls/phd/runtime/phd/layout"
	"github.com/phd-hls/phd/runtime/phd/wire"
)

// director repeats, through direction packets, what the oracle's director did,
// and checks that it sees the same at each stop.
type director struct {
	*driver
	cellTable
	ids      []int          // the layout's number for each of the case's probes
	stops    int            // how many have been handled
	heldBack []oracle.Input // to follow the next direction packet
}

// attach arms the probes of a core that has just been reset.
func (d *driver) attach(ctx context.Context) (*director, error) {
	dir := &director{driver: d, cellTable: cellTable{d.layout, d.layout.Cells()}}
	var programs []casp.Program
	for _, probe := range d.probes {
		id := dir.probe(probe)
		if dir.ids = append(dir.ids, id); probe.Kind != layout.Assert { // an assert is armed from reset
			programs = append(programs, dir.arm(id, probe)...)
		}
	}
	// This many programs fit one packet: an assignment takes at most 14 bytes, and the few
	// stored conditions not many more.
	for part := range slices.Chunk(programs, 32) {
		if err := dir.do(ctx, part...); err != nil {
			return nil, fmt.Errorf("arming %+v: %w", d.probes, err)
		}
	}
	return dir, nil
}

// arm returns the programs that give a probe its settings, where those differ from a reset's.
func (d *director) arm(id int, p oracle.Probe) (programs []casp.Program) {
	set := func(role layout.Role, n uint64) {
		switch e := d.cell(id, role); n {
		case d.cells[e.cell].Reset:
		case d.cells[e.cell].Reset + 1:
			programs = append(programs, casp.Inc{To: e.ref()}) // one instruction, where an assignment is two
		default:
			programs = append(programs, e.assign(n))
		}
	}
	switch len(p.If) {
	case 0:
	case 1:
		c := p.If[0]
		if set(layout.Test, uint64(c.When)); c.Var == p.Name {
			set(layout.Operand, c.Value.Bits)
		} else {
			subject := slices.Index(layout.Scalars(d.cells), d.elements(c.Var)[0].cell)
			programs = append(programs, d.cell(id, layout.Subject).assign(uint64(subject)))
			set(layout.Comparand, c.Value.Bits)
		}
	default:
		programs = append(programs, casp.Place{Label: casp.ID(id), Body: d.storedCondition(p.If)})
		set(layout.Test, layout.Stored)
	}
	if p.Max > 0 {
		set(layout.Max, p.Max)
	}
	if p.Every > 1 {
		set(layout.Every, p.Every-1)
	}
	if p.Ring {
		set(layout.Ring, 1)
	}
	set(layout.On, 1)
	return programs
}

var operators = map[wire.Relation]casp.Op{
	wire.Less: casp.Lt, wire.Less | wire.Equal: casp.Le, wire.Equal: casp.Eq,
	wire.Greater: casp.Gt, wire.Greater | wire.Equal: casp.Ge, wire.Less | wire.Greater: casp.Ne,
}

func (d *director) storedCondition(all []oracle.Comparison) casp.Program {
	var procedure casp.Program = casp.Break{}
	for _, c := range all {
		constant := casp.Uint(c.Value.Bits)
		if c.Value.Signed {
			constant = casp.Int(int64(c.Value.Bits))
		}
		procedure = casp.If{Cond: casp.Compare{Op: operators[c.When], X: d.elements(c.Var)[0].ref(), Y: constant}, Then: procedure}
	}
	return procedure
}

func (d *driver) runDirected(ctx context.Context) error {
	dir, err := d.attach(ctx)
	for first := 0; err == nil && first < len(d.Inputs); first = d.burstEnd(first) {
		if err = dir.offerBurst(ctx, d.Inputs[first:d.burstEnd(first)]); err == nil {
			err = dir.finish(ctx, d.burstEnd(first))
		}
	}
	if err != nil && dir != nil {
		return fmt.Errorf("after %d stops, under the probes %+v:\n%w", dir.stops, d.probes, err)
	}
	return err
}

// offerBurst offers inputs, and the request for the one job that may be among them. If
// there is none, it may disturb the core in the middle of them.
func (d *director) offerBurst(ctx context.Context, inputs []oracle.Input) error {
	if job := slices.IndexFunc(inputs, oracle.Input.IsJob); job >= 0 {
		if err := d.offer(ctx, inputs[:job]); err != nil {
			return err
		}
		if err := d.requestJob(ctx, inputs[job]); err != nil {
			return err
		}
		return d.offer(ctx, inputs[job+1:])
	}
	if len(inputs) == 1 || d.random.IntN(5) >= 2 {
		return d.offer(ctx, inputs)
	}
	cut := 1 + d.random.IntN(len(inputs)-1)
	if err := d.offer(ctx, inputs[:cut]); err != nil {
		return err
	}
	d.heldBack = inputs[cut:]
	return d.disturb(ctx)
}

// disturb sends requests that must change nothing, wherever they find the program.
func (d *director) disturb(ctx context.Context) (err error) {
	switch d.random.IntN(3) {
	case 0: // the core must roll back, to stand exactly at some point
		_, err = d.exchange(ctx, wire.Request{Kind: wire.Run, Flags: wire.Park * wire.Flags(d.random.IntN(2))})
	case 1: // the controller borrows the ports of memories that frames are using
		_, err = d.query(ctx, d.variables(d.armed.Final))
	default: // an interrupt, which is withdrawn. If a probe has stopped the program meanwhile, it stays stopped
		interrupted := casp.Compare{Op: casp.Eq, X: d.cell(layout.None, layout.StopProbe).ref(), Y: casp.Uint(0)}
		if err = d.do(ctx, casp.Break{}); err == nil {
			err = d.do(ctx, d.cell(layout.None, layout.Interrupt).assign(0), casp.If{Cond: interrupted, Then: casp.Continue{}})
		}
	}
	return err
}

// requestJob posts a call, or moves the time on so that the timer is due.
func (d *director) requestJob(ctx context.Context, job oracle.Input) error {
	if job.Advance > 0 {
		_, err := d.exchange(ctx, wire.Request{Kind: wire.Run, Program: instance.AdvanceProgram(d.Layout, job.Advance)})
		return err
	}
	var programs []casp.Program
	for i, param := range d.Mailbox.Funcs[0].Params {
		programs = append(programs, d.cell(param.Var, layout.Value).assign(job.Args[i]))
	}
	return d.do(ctx, append(programs, d.cell(d.Mailbox.Pending, layout.Value).assign(1))...)
}

// finish handles the stops that come until the first n inputs have finished. After the
// last input it compares the state that the program is left in.
func (d *director) finish(ctx context.Context, n int) error {
	for ; d.stops < len(d.armed.Stops) && d.armed.Stops[d.stops].Input < n; d.stops++ {
		stop := d.armed.Stops[d.stops]
		// Of several probes that ask for a stop, the core names the lowest.
		lowest := len(d.Probes)
		for _, probe := range stop.By {
			lowest = min(lowest, d.ids[probe])
		}
		cause := expectation{d.cell(layout.None, layout.StopProbe), "1 + the probe that stopped it", uint64(1 + lowest)}
		err := d.expect(ctx, layout.Stopped, stop.Input, append(d.expectations(stop.Input, stop.Snapshot), cause))
		if err == nil {
			err = d.resume(ctx, stop)
		}
		if err != nil {
			return fmt.Errorf("at the stop by the probes %v in input %d: %w", stop.By, stop.Input, err)
		}
	}
	switch {
	case n == len(d.Inputs):
		return d.expect(ctx, layout.Idle, n, d.expectations(n, d.armed.Final))
	case d.outputsDue(n) > d.outputsDue(n-1): // the last output says when they have finished
		return d.awaitOutputs(ctx, n)
	}
	return d.expect(ctx, layout.Idle, n, nil)
}

// expect waits until the core is in a state with exactly that many inputs finished, and then compares
// the elements of list. Asking is slow, so it first waits for the outputs that come before.
func (d *director) expect(ctx context.Context, state uint64, inputs int, list []expectation) error {
	// The core is asked once its outputs have come, or none has for quietEdges, and settlingEdges
	// later still. Longer waits simulate idle cycles, and shorter ones waste queries.
	const quietEdges, settlingEdges = 400, 20
	progress := []expectation{
		{d.cell(layout.None, layout.Inputs), "the count of inputs", uint64(inputs)},
		{d.cell(layout.None, layout.State), "the state", state},
	}
	list = slices.Concat(progress, list)
	var finished uint64
	for deadline, asked := d.sim.Now()+maxEdges, list; ; {
		_, err := d.await(ctx, quietEdges, func() bool { return d.outputs >= d.outputsDue(inputs) })
		if err == nil {
			err = d.run(ctx, settlingEdges)
		}
		if err != nil {
			return err
		}
		got, err := d.query(ctx, asked)
		switch {
		case errors.Is(err, wire.OutOfScope) && len(asked) > len(progress) && d.sim.Now() < deadline:
			asked = progress // it may not have come to the stop yet
		case err != nil:
			return err
		case compareValues(progress, got) == nil && len(asked) == len(list):
			return cmp.Or(d.compareOutputCount(inputs), compareValues(list, got))
		case compareValues(progress, got) == nil:
			asked = list
		case got[0] > uint64(inputs) || got[1] == layout.Stopped || d.sim.Now() > deadline:
			return compareValues(progress, got)
		default:
			if asked = progress; got[0] > finished {
				finished, deadline = got[0], d.sim.Now()+maxEdges
			}
		}
	}
}

func (d *director) compareOutputCount(inputs int) error {
	if d.outputs != d.outputsDue(inputs) {
		return fmt.Errorf("it %w: %d inputs have given %d outputs, not %d", errDiffers, inputs, d.outputs, d.outputsDue(inputs))
	}
	return nil
}

func compareValues(list []expectation, got []uint64) error {
	var errs []error
	for i, e := range list {
		if got[i] != e.want {
			errs = append(errs, fmt.Errorf("%s %w: got %#x, want %#x", e.name, errDiffers, got[i], e.want))
		}
	}
	return errors.Join(errs...)
}

// resume does what the oracle's director did at a stop, and continues.
func (d *director) resume(ctx context.Context, stop oracle.Stop) error {
	var programs []casp.Program
	for _, set := range stop.Sets {
		programs = append(programs, d.elements(set.Var)[set.Element].assign(set.Value))
	}
	for _, probe := range stop.Clear {
		programs = append(programs, d.cell(d.ids[probe], layout.Count).assign(0), d.cell(d.ids[probe], layout.Full).assign(0))
	}
	for _, probe := range stop.Disarm {
		programs = append(programs, d.cell(d.ids[probe], layout.On).assign(0))
	}
	return d.do(ctx, append(programs, casp.Continue{})...)
}
